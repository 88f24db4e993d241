"""The searchers of a study: from its entries to configured objects, each with a name."""

from __future__ import annotations

import inspect
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from experiments.studies.entries import grid, labelled, listed, table
from experiments.studies.fingerprints import fingerprint
from experiments.user_code import load_class, names_a_file
from heuristics import InputError, Searcher
from heuristics.searchers.choice import as_searcher
from heuristics.support.arrays import jsonable
from heuristics.support.errors import suggestion
from heuristics.support.registry import SEARCHERS

DEFAULT = "default"  # whatever `solve` would choose for each instance


class Contender(NamedTuple):
    name: str
    searcher: Searcher | None
    parameters: dict[str, Any]
    hash: str


def contenders_of(given: Any, folder: Path) -> list[Contender]:
    found: dict[str, Contender] = {}
    for entry in listed(given):
        for name, searcher in _variants(entry, folder):
            parameters = _parameters(searcher)
            digest = fingerprint(type(searcher), sorted(parameters.items()))
            found.setdefault(digest, Contender(name, searcher, jsonable(parameters), digest))
    if not found:
        raise InputError("A study needs at least one searcher")
    for name, count in Counter(own.name for own in found.values()).items():
        if count > 1:
            raise InputError(f"{count} different searchers are named {name}: give each a label")
    return list(found.values())


def _variants(entry: Any, folder: Path) -> Iterator[tuple[str, Searcher | None]]:
    if not isinstance(entry, Mapping):
        entry = {"name": entry}
    try:
        entry = table(entry, "A searcher", ("name", "options", "label"), ("name",))
    except InputError as error:
        hint = '{ name = "tabu", options = { tenure = [5, 10] } }'
        raise InputError(f"{error} (as in {hint})") from None
    name, combinations = entry["name"], grid(entry.get("options", {}), str(entry["name"]))
    if not isinstance(name, str | type) or name == DEFAULT:
        if combinations != [{}]:
            raise InputError(f"{name} takes no options")
        searcher = None if name in (DEFAULT, None) else as_searcher(name)
        own = DEFAULT if searcher is None else labelled(searcher.name, _changed(searcher))
        yield str(entry.get("label", own)), searcher
        return
    cls = _class_of(name, folder)
    known = inspect.signature(cls).parameters
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in known.values())
    for options in combinations:
        for key in (key for key in options if key not in known and not takes_any):
            raise InputError(f"{name} has no option {key}; {suggestion(key, known)}")
        try:
            searcher = as_searcher(cls(**options))
        except (InputError, TypeError) as error:
            raise InputError(f"{labelled(str(name), options)}: {error}") from None
        shown = options if len(combinations) > 1 or "label" not in entry else {}
        yield labelled(str(entry.get("label", searcher.name)), shown), searcher


def _class_of(name: str | type, folder: Path) -> Any:
    if isinstance(name, type):
        return name
    if names_a_file(name):
        return load_class(str(folder / name), Searcher)
    if name not in SEARCHERS.names():
        hint = suggestion(name, [*SEARCHERS.names(), DEFAULT])
        raise InputError(f"There is no searcher {name!r}; {hint}")
    return SEARCHERS.load(name)


def _parameters(searcher: Searcher | None) -> dict[str, Any]:
    """Without those that are None, which stands for a setting that is left out."""
    state: Any = object.__getstate__(searcher)  # its dict, or that and its slots
    parts = filter(None, state if isinstance(state, tuple) else [state])
    return {key: value for part in parts for key, value in part.items() if value is not None}


def _changed(searcher: Searcher) -> dict[str, Any]:
    defaults = {
        key: own.default for key, own in inspect.signature(type(searcher)).parameters.items()
    }
    return {
        key: value.name if isinstance(value, Searcher) else value
        for key, value in _parameters(searcher).items()
        if isinstance(value, bool | int | float | str | Searcher) and value != defaults.get(key)
    }
