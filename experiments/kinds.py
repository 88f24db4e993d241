"""From a KIND, its files and its flags to a problem."""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

from experiments.flags import Flags, flag
from experiments.user_code import load_class, names_a_file
from heuristics import InputError, Problem
from heuristics.support.registry import PROBLEMS

Parameter = inspect.Parameter


class Kind(Flags):
    """A problem class. Its `read` takes the files by position, and the flags by keyword."""

    def __init__(self, name: str) -> None:
        self.cls: Any = load_class(name, Problem) if names_a_file(name) else PROBLEMS.load(name)
        super().__init__(name, getattr(self.cls, "read", None), 1)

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
