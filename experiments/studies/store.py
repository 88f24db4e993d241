"""`runs.sqlite`: every run that was ever finished in a folder, and the latest study's plan.

A run's `key` is a digest of its instance, searcher, limits and seed. The plan lists those of the
study as it stands, so runs of a changed instance or searcher are kept, but never read with them.
"""

from __future__ import annotations

import contextlib
import dataclasses
import json
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from experiments.studies.damage import Damage, require_plan, require_run
from experiments.studies.records import FAILED, Record
from heuristics import InputError
from heuristics.support.files import FilePath

FILE = "runs.sqlite"
FORMAT = 1
APPLICATION = 0x53534854

FIELDS = tuple(field.name for field in dataclasses.fields(Record))
AS_JSON = ("solution", "details", "history", "front", "parameters", "limits", "versions")
_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
_SCHEMA = f"""
BEGIN;
CREATE TABLE plan (content TEXT NOT NULL);
CREATE TABLE runs (
    instance_key TEXT NOT NULL, searcher_key TEXT NOT NULL,
    instance TEXT NOT NULL, searcher TEXT NOT NULL, seed INTEGER NOT NULL, status TEXT NOT NULL,
    value NUMERIC, violation NUMERIC, bound NUMERIC, stopped_by TEXT, evaluations INTEGER,
    seconds REAL, compile_seconds REAL, error TEXT, solved_by TEXT, finished_at TEXT,
    instance_hash TEXT, parameters TEXT, limits TEXT, versions TEXT,
    history TEXT, front TEXT, solution TEXT, details TEXT,
    UNIQUE (instance_key, searcher_key, seed)
);
PRAGMA application_id = {APPLICATION};
PRAGMA user_version = {FORMAT};
COMMIT;
"""

Key = tuple[str, str, int]
"""The keys of an instance under its limits and of a searcher, and a seed."""


class Store:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def plan(self) -> dict[str, Any]:
        """Its `instances` and `searchers`, each with a `key` and a `name`, `seeds`, and more."""
        rows = self._connection.execute("SELECT content FROM plan").fetchall()
        if not rows:
            return {}
        require_plan(plan := _parsed(rows[0][0], "its plan"))
        return plan

    def adopt(self, plan: Mapping[str, Any]) -> None:
        with self._connection as connection:
            connection.execute("DELETE FROM plan")
            connection.execute("INSERT INTO plan VALUES (?)", [json.dumps(plan)])

    def finished(self, *, or_failed: bool = True) -> set[Key]:
        query = "SELECT instance_key, searcher_key, seed FROM runs WHERE ? OR status != ?"
        return set(self._connection.execute(query, [or_failed, FAILED]))

    def add(self, runs: Iterable[tuple[Key, Mapping[str, Any]]]) -> None:
        """In one transaction. The fields of `AS_JSON` come as text. A failure may be replaced."""
        names, marks = ", ".join(FIELDS), ", ?" * len(FIELDS)
        query = f"REPLACE INTO runs (instance_key, searcher_key, {names}) VALUES (?, ?{marks})"
        with self._connection as connection:
            connection.executemany(query, ([*key[:2], *map(run.get, FIELDS)] for key, run in runs))

    def records(self, fields: Sequence[str] = FIELDS) -> dict[Key, Record]:
        """The plan's finished runs in its order, under its names, with these fields filled."""
        plan = self.plan()
        instances, searchers = (
            {own["key"]: (place, own["name"]) for place, own in enumerate(plan[part])}
            for part in ("instances", "searchers")
        )
        goals = {own["key"]: len(own["goals"]) for own in plan["instances"]}
        seeds, found = set(plan["seeds"]), {}
        query = f"SELECT instance_key, searcher_key, seed, {', '.join(fields)} FROM runs"
        for instance, searcher, seed, *cells in self._connection.execute(query):
            if instance in instances and searcher in searchers and seed in seeds:
                content = {
                    name: _parsed(cell, f"the {name} of a run") if name in AS_JSON else cell
                    for name, cell in zip(fields, cells, strict=True)
                }
                require_run(content, goals[instance])
                names = {"instance": instances[instance][1], "searcher": searchers[searcher][1]}
                found[instance, searcher, seed] = Record(**{**content, **names, "seed": seed})
        order = sorted(found, key=lambda key: (instances[key[0]], searchers[key[1]], key[2]))
        return {key: found[key] for key in order}

    def solution(self, key: Key) -> Any:
        query = (
            "SELECT solution, front FROM runs WHERE (instance_key, searcher_key, seed) = (?, ?, ?)"
        )
        cells = self._connection.execute(query, key).fetchone()
        solution, front = (_parsed(cell, "the solution of a run") for cell in cells)
        if front is not None and not (isinstance(solution, list) and len(solution) == len(front)):
            raise Damage("the solution of a run cannot be read")
        return solution


def _parsed(cell: Any, what: str) -> Any:
    try:
        return None if cell is None else json.loads(cell)
    except (ValueError, TypeError, RecursionError):
        raise Damage(f"{what} cannot be read") from None


@contextlib.contextmanager
def opened(folder: FilePath, *, create: bool = False) -> Iterator[Store]:
    """The usual journal, not a write-ahead log: a cluster's home is often a network drive."""
    given = Path(folder)
    path = given if given.is_file() and not create else given / FILE
    if not create and not path.is_file():
        raise InputError(f"{folder} holds no {FILE}: give the folder of `stateshift run --out`")
    try:
        with contextlib.closing(sqlite3.connect(path, timeout=600)) as connection:
            if not _has_tables(connection) and create:
                connection.executescript(_SCHEMA)
            application, version = (
                connection.execute(f"PRAGMA {name}").fetchone()[0]
                for name in ("application_id", "user_version")
            )
            if application != APPLICATION:
                raise InputError(f"{path} is not the store of a study")
            if version > FORMAT:
                raise InputError(f"{path} has format {version}: a later stateshift wrote it")
            _require_whole(connection)
            if not create and not Store(connection).plan():
                raise InputError(f"{path} holds no study")
            yield Store(connection)
    except (sqlite3.Error, Damage) as error:
        cause = ascii(str(error).partition(" with text ")[0])[1:-1][:200]  # it may quote a cell
        if getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF not in _DAMAGED:
            raise InputError(f"{path} cannot be used: {cause}") from None
        raise InputError(
            f"{path} is damaged: {cause}. Restore a copy, or move it away to start the study anew"
        ) from None


def _has_tables(connection: sqlite3.Connection) -> bool:
    try:
        return bool(connection.execute("SELECT * FROM sqlite_master").fetchall())
    except UnicodeDecodeError:  # of SQLite's own message, which quotes the damage
        raise Damage("its schema cannot be read") from None


def _require_whole(connection: sqlite3.Connection) -> None:
    """Before any run is added: a damaged index would have runs repeated, or lost."""
    if connection.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
        raise Damage("it fails SQLite's integrity check")


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """SQLite's lock works on every system, and ends with its process however that dies."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = sqlite3.connect(folder / ".lock", timeout=0, isolation_level=None)
    except (OSError, sqlite3.Error) as error:
        raise InputError(
            f"{folder} cannot be written: {getattr(error, 'strerror', error)}"
        ) from None
    with contextlib.closing(lock):
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if "locked" in str(error):
                raise InputError(f"{folder} is in use: another study is running there") from None
            raise InputError(f"{folder} cannot be written: {error}") from None
        yield


def read_runs(folder: FilePath) -> list[Record]:
    """The finished runs of the study that was last started in this folder."""
    with opened(folder) as store:
        return list(store.records().values())
