"""A function's keywords as flags of the command line."""

from __future__ import annotations

import contextlib
import inspect
import typing
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from heuristics import InputError
from heuristics.support.errors import suggestion

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


class Flags:
    """The parameters of `function`, but for the `first` few, which are given by position."""

    def __init__(self, name: str, function: Any, first: int) -> None:
        self.name = name
        self._parameters = list(inspect.signature(function).parameters.values()) if function else []
        self._types: dict[str, Any] = {}
        with contextlib.suppress(NameError, TypeError):
            self._types = typing.get_type_hints(function)
        self.options = {
            p.name: p
            for k, p in enumerate(self._parameters)
            if p.kind is p.KEYWORD_ONLY or (k >= first and p.kind is p.POSITIONAL_OR_KEYWORD)
        }

    def parse(
        self, words: Sequence[str], others: Iterable[str]
    ) -> tuple[list[str], dict[str, Any]]:
        """The files and the options among a command's words. `others` are the command's flags."""
        files, options, rest = [], dict[str, Any](), list(words)
        while rest:
            if not (word := rest.pop(0)).startswith("--"):
                files.append(word)
                continue
            given, has_value, text = word.partition("=")
            name = given[2:].replace("-", "_")
            if not self.takes(name):
                known = [*map(flag, self.options), *others]
                raise InputError(f"{self.name} has no option {given}; {suggestion(given, known)}")
            if not has_value and self.type_of(name) is bool:
                text = "true"
            elif not has_value:
                if not rest or rest[0].startswith("--"):
                    raise InputError(f"{given} needs a value")
                text = rest.pop(0)
            value = _convert(text, self.type_of(name), given)
            if options.get(name, value) != value:
                warnings.warn(
                    f"{given} is given more than once, and only {text} counts", stacklevel=2
                )
            options[name] = value
        return files, options

    def checked(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Options that come with types of their own, as in a study."""
        for name in (name for name in options if not self.takes(name)):
            raise InputError(f"{self.name} has no option {name}; {suggestion(name, self.options)}")
        return {
            name: _convert(value, kind, name) if isinstance(value, str) and kind else value
            for name, value in options.items()
            for kind in [self.type_of(name)]
        }

    def takes(self, option: str) -> bool:
        return option in self.options or any(p.kind is p.VAR_KEYWORD for p in self._parameters)

    def type_of(self, option: str) -> type | None:
        """An option's type, by its annotation or else its default, if it is a simple one."""
        hint = self._types.get(option)
        default = self.options[option].default if option in self.options else None
        named = [t for t in (*typing.get_args(hint), hint) if t in (bool, int, float, str)]
        if named:
            return named[0]
        return type(default) if isinstance(default, bool | str) else None

    def usage(self) -> str:
        return ", ".join(
            flag(name) + f" {name.upper()}" * (self.type_of(name) is not bool)
            for name in self.options
        )


def _convert(text: str, kind: type | None, name: str) -> Any:
    """The text as its type. Without one, it is a number if it looks like one."""
    for attempt in (kind,) if kind else (int, float, str):
        with contextlib.suppress(ValueError, KeyError):
            return _TRUTH[text.lower()] if attempt is bool else attempt(text)
    wanted = "a whole number" if kind is int else "a number" if kind is float else "true or false"
    raise InputError(f"{name} must be {wanted}, not {text!r}")
