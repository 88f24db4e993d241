"""From a KIND, its files and its flags to a problem."""

from __future__ import annotations

import contextlib
import inspect
import typing
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from experiments.user_code import load_class, names_a_file
from heuristics import InputError, Problem
from heuristics.errors import suggestion
from heuristics.registry import PROBLEMS

Parameter = inspect.Parameter
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


class Kind:
    """A problem class. Its `read` takes the files by position, and the flags by keyword."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.cls: Any = load_class(name, Problem) if names_a_file(name) else PROBLEMS.load(name)
        read = getattr(self.cls, "read", None)
        self._parameters = list(inspect.signature(read).parameters.values()) if read else []
        self._types: dict[str, Any] = {}
        with contextlib.suppress(NameError, TypeError):
            self._types = typing.get_type_hints(read)
        self.options = {
            p.name: p
            for k, p in enumerate(self._parameters)
            if p.kind is Parameter.KEYWORD_ONLY or (k and p.kind is Parameter.POSITIONAL_OR_KEYWORD)
        }

    def parse(
        self, words: Sequence[str], others: Iterable[str]
    ) -> tuple[list[str], dict[str, Any]]:
        """The files and the options among a command's words. `others` are the command's flags."""
        files, options, rest = [], {}, list(words)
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
            options[name] = _convert(text, self.type_of(name), given)
        return files, options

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

    def build(self, files: Sequence[str], options: Mapping[str, Any]) -> Problem:
        if not files and not options and _accepts(self.cls, (), {}):
            return self.cls()
        if not hasattr(self.cls, "read"):
            need = "to read files" if files else "since its constructor needs arguments"
            raise InputError(f"{self.name} needs a class method read(cls, *files), {need}")
        if _accepts(self.cls.read, files, options):
            return self.cls.read(*files, **options)
        for name, parameter in self.options.items():
            is_due = parameter.default is Parameter.empty and name not in options
            if is_due and _accepts(self.cls.read, files, {**options, name: None}):
                is_file = parameter.kind is not Parameter.KEYWORD_ONLY
                raise InputError(
                    f"{self.name} needs {f'a file for {name}, or ' * is_file}{flag(name)}"
                )
        raise InputError(
            f"{self.name} cannot be read from {len(files)} files"
            if files
            else f"{self.name} needs a file"
        )


def _accepts(function: Any, files: Sequence[str], options: Mapping[str, Any]) -> bool:
    try:
        inspect.signature(function).bind(*files, **options)
    except TypeError:
        return False
    return True


def _convert(text: str, kind: type | None, name: str) -> Any:
    """The text as its type. Without one, it is a number if it looks like one."""
    for attempt in (kind,) if kind else (int, float, str):
        with contextlib.suppress(ValueError, KeyError):
            return _TRUTH[text.lower()] if attempt is bool else attempt(text)
    wanted = "a whole number" if kind is int else "a number" if kind is float else "true or false"
    raise InputError(f"{name} must be {wanted}, not {text!r}")
