"""A study: searchers by instances by seeds, checked as a whole and run into a folder."""

from __future__ import annotations

import contextlib
import inspect
import json
import os
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from experiments.studies import pools
from experiments.studies.best_known import best_known as look_up
from experiments.studies.contenders import DEFAULT, contenders_of
from experiments.studies.entries import table
from experiments.studies.fingerprints import fingerprint
from experiments.studies.instances import Instance, instances_of
from experiments.studies.jobs import Job
from experiments.studies.packing import pack
from experiments.studies.records import Record
from experiments.studies.store import Key, Store, locked, opened, read_runs
from heuristics import InputError, Problem
from heuristics.model.hooks import Hooks
from heuristics.model.limits import Limits
from heuristics.pareto.indicators import as_points
from heuristics.searchers.choice import choose_searcher
from heuristics.solving.own_solver import SelfSolving
from heuristics.support.arrays import jsonable, real_number, whole_number
from heuristics.support.files import FilePath
from heuristics.support.reading.text import fault, read_text

MOST_RUNS = 10_000_000
MOST_KEPT = 1 << 28  # bytes of problems that wait for their runs; others are read again


class Study:
    """Every searcher on every instance with every seed. docs/studies.md describes the arguments.

    They are the keys of a study file. Searchers may also be objects, and `instances` a dict of
    names and problems. Everything is read and checked here, before any run.
    """

    def __init__(
        self,
        *,
        instances: Any,
        searchers: Any = DEFAULT,
        seeds: int | Iterable[int] = 10,
        seconds: float | None = None,
        evaluations: int | None = None,
        best_known: FilePath | Mapping[str, float] | None = None,
        stop_at_best_known: bool = False,
        tolerance: float = 1e-9,
        random_start: bool = False,
        timeout: float | None = None,
        relative_to: FilePath = ".",
    ) -> None:
        limits, base = Limits.of(seconds, evaluations, None), Path(relative_to).absolute()
        self._limits = {"seconds": limits.seconds, "evaluations": limits.evaluations}
        for name, value in (
            ("stop_at_best_known", stop_at_best_known),
            ("random_start", random_start),
        ):
            if not isinstance(value, bool):
                raise InputError(f"{name} must be true or false, not {value!r}")
        if stop_at_best_known and best_known is None:
            raise InputError("stop_at_best_known needs best_known")
        self._timeout = None if timeout is None else real_number("timeout", timeout, 1e-3)
        self._tolerance, self._seeds = real_number("tolerance", tolerance, 0), _seeds(seeds)
        self._stops, self._random_start = stop_at_best_known, random_start
        self._contenders = contenders_of(searchers, base)
        self._searchers = [pack(own.searcher, own.name) for own in self._contenders]
        self._instances = instances_of(instances, base)
        if len(self._instances) * len(self._contenders) * len(self._seeds) > MOST_RUNS:
            raise InputError(f"A study can have up to {MOST_RUNS:,} runs")
        self._packed: dict[str, bytes] = {}
        bests = look_up(best_known, self._instances, base)
        self._entries = list(map(self._checked, self._instances, bests))

    @classmethod
    def read(cls, path: FilePath) -> Self:
        """From a TOML file. Its paths are relative to it."""
        try:
            content = tomllib.loads(read_text(path))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise fault(path, None, f"is not TOML: {error}") from None
        keys = inspect.signature(cls).parameters.keys() - {"instances", "relative_to"}
        try:
            table(content, "The file", ("study", "instances"), ("study", "instances"))
            settings = table(content["study"], "[study]", keys)
            return cls(**settings, instances=content["instances"], relative_to=Path(path).parent)
        except InputError as error:
            raise fault(path, None, str(error)) from None

    def __len__(self) -> int:
        """Its runs."""
        return len(self._entries) * len(self._contenders) * len(self._seeds)

    def run(
        self,
        folder: FilePath,
        *,
        workers: int | None = None,
        scheduler: str | None = None,
        retry_failed: bool = False,
        progress: bool = False,
    ) -> list[Record]:
        """Do the runs that `folder` does not hold yet, and return all of the study's.

        Args:
            workers: How many local processes. Left out, one for each core.
            scheduler: The address of a Dask scheduler, whose workers then do the runs.
            retry_failed: Whether runs that failed are tried again.
        """
        with self._running(folder, workers, scheduler, retry_failed, progress):
            return read_runs(folder)

    @contextlib.contextmanager
    def _running(
        self, out: FilePath, workers: int | None, scheduler: str | None, retry: bool, progress: bool
    ) -> Iterator[int]:
        """Gives the count of new runs once they are done, while the folder is still locked."""
        if workers is not None and scheduler is not None:
            raise InputError("Give workers or a scheduler, not both")
        workers = _cores() if workers is None else whole_number("workers", workers, 1, 1024)
        with contextlib.ExitStack() as stack:
            client = scheduler and stack.enter_context(pools.connected(scheduler))
            stack.enter_context(locked(Path(out)))
            store = stack.enter_context(opened(out, create=True))
            store.adopt(self._plan())
            done = store.finished(or_failed=not retry)
            due = [key for key in self._keys() if key not in done]
            orders, workers = self._orders(due), min(workers, len(due))
            batches = pools.on_cluster(orders, client) if client else pools.locally(orders, workers)
            with contextlib.closing(batches), _bar(len(self), len(due), progress) as advance:
                self._keep(batches, store, advance)
            yield len(due)

    def _keep(self, batches: pools.Batches, store: Store, advance: Callable[[Any], None]) -> None:
        of_instance = {
            own["key"]: {
                "instance": own["name"],
                "instance_hash": own["hash"],
                "limits": json.dumps(own["limits"]),
            }
            for own in self._entries
        }
        of_searcher = {
            own.hash: {"searcher": own.name, "parameters": json.dumps(own.parameters)}
            for own in self._contenders
        }
        for batch in batches:
            store.add(
                (key, {**run, **of_instance[key[0]], **of_searcher[key[1]], "seed": key[2]})
                for key, run in batch
            )
            advance([run["status"] for _, run in batch])

    def _keys(self) -> Iterator[Key]:
        for entry in self._entries:
            yield from (
                (entry["key"], own.hash, s) for s in self._seeds for own in self._contenders
            )

    def _orders(self, keys: Sequence[Key]) -> Iterator[pools.Order]:
        places = {entry["key"]: place for place, entry in enumerate(self._entries)}
        searchers = dict(zip((own.hash for own in self._contenders), self._searchers, strict=True))
        last, packed = None, b""
        for key in keys:
            entry = self._entries[places[key[0]]]
            if entry is not last:
                last, packed = entry, self._packed.get(key[0]) or self._reread(places[key[0]])
            yield key, packed, Job(searchers[key[1]], key[2], entry["limits"], self._timeout)

    def _reread(self, place: int) -> bytes:
        instance = self._instances[place]
        problem, digest = instance.load()
        if digest != self._entries[place]["hash"]:
            raise InputError(f"{instance.name} has changed since the study began: start it again")
        return pack(problem, instance.name)

    def _checked(self, instance: Instance, best: float | None) -> dict[str, Any]:
        """An instance as the plan has it. None of its objective is run here."""
        try:
            problem, digest = instance.load()
            hooks = Hooks(problem)
            self._require_fit(problem, hooks)
            reference = instance.reference
            if reference is not None:
                reference = as_points([reference], "reference", len(hooks.goals))[0].tolist()
        except InputError as error:
            raise InputError(f"{instance.name}: {error}") from None
        limits = {
            **self._limits,
            "target": best if self._stops and len(hooks.goals) == 1 else None,
            "random_start": (self._random_start and not isinstance(problem, SelfSolving)) or None,
        }
        limits = {name: value for name, value in limits.items() if value is not None}
        key, packed = fingerprint(digest, instance.title, limits), pack(problem, instance.name)
        if key in self._packed:
            raise InputError(f"{instance.name} is listed twice, with the same content")
        is_kept = sum(map(len, self._packed.values())) + len(packed) <= MOST_KEPT
        self._packed[key] = packed if is_kept else b""
        return {
            "key": key,
            "name": instance.name,
            "hash": digest,
            "kind": instance.kind,
            "files": [file.name for file in instance.files],
            "options": jsonable(instance.options),
            "goals": [{"name": goal.name, "sense": goal.sense} for goal in hooks.goals],
            "limits": limits,
            "best_known": best,
            "reference": reference,
        }

    def _require_fit(self, problem: Problem, hooks: Hooks) -> None:
        for contender in self._contenders:
            if not isinstance(problem, SelfSolving):
                choose_searcher(contender.searcher, hooks)
            elif contender.searcher is not None:
                raise InputError(f"It is solved by {problem._solver}: name the searcher {DEFAULT}")

    def _plan(self) -> dict[str, Any]:
        return {
            "instances": self._entries,
            "searchers": [
                {"key": own.hash, "name": own.name, "parameters": own.parameters}
                for own in self._contenders
            ],
            "seeds": self._seeds,
            "limits": self._limits,
            "tolerance": self._tolerance,
        }


def _seeds(given: Any) -> list[int]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return list(range(1, whole_number("seeds", given, 1, MOST_RUNS) + 1))
    if not (seeds := sorted({whole_number("A seed", seed, 0, 2**62) for seed in given})):
        raise InputError("seeds must be a count, or a list that is not empty")
    return seeds


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def _bar(total: int, due: int, is_shown: bool) -> Iterator[Callable[[list[str]], None]]:
    """Gives a function that takes the statuses of runs that have ended."""
    from rich import progress as bars
    from rich.console import Console

    columns = bars.BarColumn(), bars.MofNCompleteColumn(), "runs, {task.fields[failed]} failed"
    with bars.Progress(
        *columns, bars.TimeRemainingColumn(), console=Console(stderr=True), disable=not is_shown
    ) as bar:
        task = bar.add_task("", total=total, completed=total - due, failed=0)

        def advance(statuses: list[str]) -> None:
            failed = bar.tasks[0].fields["failed"] + statuses.count("failed")
            bar.update(task, advance=len(statuses), failed=failed)

        yield advance
