"""The instances of a study: from its entries to problems, each with a name and a hash."""

from __future__ import annotations

import functools
import glob
import hashlib
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from experiments.kinds import Kind
from experiments.studies.entries import grid, labelled, listed, table
from experiments.studies.fingerprints import fingerprint
from experiments.user_code import names_a_file
from heuristics import InputError, Problem
from heuristics.support.errors import suggestion
from heuristics.support.reading.text import read_bytes
from heuristics.support.registry import PROBLEMS

KEYS = ("kind", "files", "options", "name", "problem", "reference")


@dataclass(frozen=True)
class Instance:
    """`title` is what it calls itself, and `name` what tells it from the others of its study."""

    name: str
    title: str
    kind: str
    files: tuple[Path, ...]
    options: Mapping[str, Any]
    reference: Any
    load: Callable[[], tuple[Problem, str]]  # the problem, and its hash


def instances_of(given: Any, folder: Path) -> list[Instance]:
    if isinstance(given, Mapping) and all(isinstance(own, Problem) for own in given.values()):
        given = [{"name": str(name), "problem": problem} for name, problem in given.items()]
    kinds = functools.cache(lambda name: Kind(str(folder / name) if names_a_file(name) else name))
    found: dict[object, Instance] = {}
    for number, entry in enumerate(listed(given), 1):
        entry = {"problem": entry} if isinstance(entry, Problem) else entry
        entry = table(entry, f"Entry {number} of instances", KEYS)
        for own in [_of_object(entry)] if "problem" in entry else _of_kind(entry, kinds, folder):
            found.setdefault(
                number if "problem" in entry else (own.kind, own.files, own.title), own
            )
    if not found:
        raise InputError("A study needs at least one entry of instances")
    return _told_apart(list(found.values()))


def _of_object(entry: Mapping[str, Any]) -> Instance:
    problem = table(entry, "An entry with a problem", ("problem", "name", "reference"))["problem"]
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a Problem, not {problem!r:.60}")
    kind = PROBLEMS.name_of(type(problem)) or type(problem).__name__
    name = str(entry.get("name", kind))
    return Instance(
        name, name, kind, (), {}, entry.get("reference"), lambda: (problem, fingerprint(problem))
    )


def _of_kind(
    entry: Mapping[str, Any], kinds: Callable[[str], Kind], folder: Path
) -> Iterator[Instance]:
    if not isinstance(name := entry.get("kind"), str):
        raise InputError('Each entry of instances needs a kind, as in kind = "tsp"')
    kind = kinds(name)
    combinations = [kind.checked(options) for options in grid(entry.get("options", {}), name)]
    groups = [group for item in listed(entry.get("files", ())) for group in _groups(item, folder)]
    if "files" in entry and not groups:
        raise InputError(f"The files of {name} are an empty list")
    for files in groups or [()]:
        stem = "+".join(map(_stem, files)) or name.rpartition(":")[2]
        if "name" in entry:
            stem = str(entry["name"]) + f" {stem}" * (len(groups) > 1)
        for options in combinations:
            load = functools.partial(_load, kind, files, options, folder)
            title = labelled(stem, options)
            yield Instance(title, title, name, files, options, entry.get("reference"), load)


def _load(
    kind: Kind, files: Sequence[Path], options: Mapping[str, Any], folder: Path
) -> tuple[Problem, str]:
    """Without files, the data can only be told by what the problem has made of it."""
    named = getattr(kind.cls, "_file_options", ())
    more = {name: str(folder / str(options[name])) for name in named if name in options}
    contents = [
        hashlib.sha256(read_bytes(file)).digest() for file in (*files, *map(Path, more.values()))
    ]
    problem = kind.build(list(map(str, files)), {**options, **more})
    return problem, fingerprint(kind.cls, sorted(options.items()), contents or problem)


def _groups(item: Any, folder: Path) -> list[tuple[Path, ...]]:
    """A pattern gives an instance for each file, and a list one instance of all of its files."""
    if isinstance(item, list | tuple):
        return [tuple(file for pattern in item for file in _matches(pattern, folder))]
    return [(file,) for file in _matches(item, folder)]


def _matches(pattern: object, folder: Path) -> list[Path]:
    if not isinstance(pattern, str | os.PathLike):
        raise InputError(f"A file must be a path or a pattern, not {pattern!r:.60}")
    text = os.path.expanduser(pattern)  # noqa: PTH111
    if (folder / text).is_file():
        return [folder / text]
    names = sorted(glob.glob(text, root_dir=folder, recursive=True))  # noqa: PTH207
    if files := [folder / name for name in names if (folder / name).is_file()]:
        return files
    raise InputError(f"No file matches {pattern}; {_nearest(Path(text), folder)}")


def _nearest(pattern: Path, folder: Path) -> str:
    """At the first part of the path that leads nowhere."""
    here = folder
    for part in pattern.parts:
        if not (here / part).is_dir():
            break
        here /= part
    else:
        return f"that is a folder: write {pattern}/*"
    names = [path.name for path in here.iterdir()]
    if part.startswith("*."):
        names = [f"*{Path(name).suffix}" for name in names]
    hint = suggestion(part, set(names))
    return f"in {here}, {hint if len(hint) < 300 else f'nothing is like {part}'}"


def _stem(file: Path) -> str:
    return Path(file.name.removesuffix(".gz")).stem


def _told_apart(instances: list[Instance]) -> list[Instance]:
    """Those of one title get their kind, folder or file as well: the first that differs."""
    titles = Counter(own.title for own in instances)
    tags: list[Callable[[Instance], str]] = [
        lambda own: own.kind,
        lambda own: " ".join(file.name for file in own.files),
        lambda own: " ".join(file.parent.name for file in own.files),
        lambda own: " ".join([own.kind, *map(str, own.files)]),
    ]
    for title in (title for title, count in titles.items() if count > 1):
        places = [k for k, own in enumerate(instances) if own.title == title]
        tag = next((t for t in tags if len({t(instances[k]) for k in places}) == len(places)), None)
        if tag is None:
            raise InputError(f"{len(places)} instances are named {title}: give each a name")
        for k in places:
            instances[k] = replace(instances[k], name=f"{title} ({tag(instances[k])})")
    return instances
