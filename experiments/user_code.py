"""Classes that users name as `path/to/file.py:Class`, and the errors that their code raises."""

from __future__ import annotations

import functools
import linecache
import sys
import sysconfig
import traceback
import types
from pathlib import Path
from typing import TypeVar

from heuristics.support.errors import InputError, suggestion
from heuristics.support.reading.text import fault, read_bytes

Base = TypeVar("Base")

_TOP = Path(__file__).parent.parent
_NOT_THE_USERS = (
    *(str(_TOP / name) for name in ("heuristics", "combinatorial", "mechanisms", "experiments")),
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib", "scripts")),
    "<frozen",
)
_FOLDERS, _SIBLINGS = set[str](), set[str]()  # of the files that were loaded, and their modules


def names_a_file(name: str) -> bool:
    return name.endswith(".py") or ".py:" in name


def is_users(file: object) -> bool:
    """Whether code from this file is the user's own, and no library's. A notebook's cell is."""
    if (
        not isinstance(file, str)
        or file.startswith(_NOT_THE_USERS)
        or file.endswith((".so", ".pyd"))
    ):
        return False
    return not any(file.startswith(path) and _holds_libraries(path) for path in map(str, sys.path))


@functools.cache
def _holds_libraries(folder: str) -> bool:
    return bool(folder) and any(Path(folder).glob("*.dist-info"))


def _enter(folder: Path) -> None:
    """Let a file import those beside it, afresh, and not their namesakes beside an earlier file."""
    for name in _SIBLINGS:
        sys.modules.pop(name, None)
    _SIBLINGS.clear()
    _FOLDERS.add(str(folder))
    if str(folder) not in sys.path or sys.path.index(str(folder)) > 0:
        others = [path for path in sys.path if path != str(folder)]
        # After all else, so that a folder named experiments hides nothing.
        place = next((k for k, path in enumerate(others) if k and path in _FOLDERS), len(others))
        sys.path[:] = [*others[:place], str(folder), *others[place:]]


def load_class(name: str, base: type[Base]) -> type[Base]:
    """Run the file, and take the class from it. The name can be left out if there is only one."""
    file, _, wanted = (f"{name}:" if name.endswith(".py") else name).rpartition(":")
    path = Path(file).resolve()
    module = types.ModuleType(f"stateshift_user_{path.stem}")
    module.__file__ = str(path)
    try:  # from the source, never from bytecode, whose time stamp can miss a quick edit
        code = compile(read_bytes(file), path, "exec", dont_inherit=True)
    except (SyntaxError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise fault(
            file, getattr(error, "lineno", None), getattr(error, "msg", str(error))
        ) from None
    sys.modules[module.__name__] = module
    _enter(path.parent)
    known = set(sys.modules)
    exec(code, vars(module))
    files = {key: getattr(sys.modules[key], "__file__", None) for key in set(sys.modules) - known}
    _SIBLINGS.update(
        key for key, own in files.items() if is_users(own) and path.parent in Path(str(own)).parents
    )
    classes = {
        key: value
        for key, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, base)
    }
    own = [key for key, value in classes.items() if value.__module__ == module.__name__]
    wanted = own[0] if not wanted and len(own) == 1 else wanted
    if wanted not in classes:
        what = f"there is no {base.__name__} named {wanted}" if wanted else "add :Class to its name"
        raise fault(file, None, f"{what}; {suggestion(wanted, own)}")
    return classes[wanted]


def users_lines(error: BaseException | None) -> list[str]:
    """The part of an exception's traceback that lies in the user's own files."""
    lines = []
    for frame, line in traceback.walk_tb(error.__traceback__ if error else None):
        file = frame.f_code.co_filename
        if file.startswith("<dynamic"):  # code that was sent to a worker has lost the name
            file = frame.f_globals.get("__file__", file)
        if not file.startswith(_NOT_THE_USERS):
            text = linecache.getline(file, line).strip()
            lines.append(f"  {file}, line {line}, in {frame.f_code.co_name}: {text}")
    return lines[-8:]
