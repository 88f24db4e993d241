import math
import re
import sys
import threading
import types
from dataclasses import dataclass
from typing import NamedTuple

import numba
import numpy as np
import pytest
from support.problems import Tour

from heuristics import AdapterError, Binary, Permutation, Problem, check, compiled, solve
from heuristics.engine.binding import Binding
from heuristics.model.hooks import Hooks
from heuristics.solving.safe_calls import SafeCaller
from heuristics.solving.trial import Trial

OFFSET = np.array([1.0])
settings = types.ModuleType("settings")
settings.FACTOR = 1


def helper(value):
    return value + OFFSET[0]


@numba.njit
def jitted(value):
    return 2 * value


def compiled_value(problem):
    """What the search itself saw, before the plain method recomputed it."""
    heard = []
    solve(problem, evaluations=1, start=np.arange(4), callback=heard.append)
    return heard[0].value


class Pair(NamedTuple):
    left: int
    right: float


@dataclass
class Part:
    factor: float

    def times(self, value, extra=1):
        return self.factor * value + extra


class Everything(Problem):
    space = Permutation(4)
    on_class = np.arange(4)

    def __init__(self):
        self.strided = np.arange(32, dtype=np.float32).reshape(4, 8)[:, ::2].T
        self.swapped = np.arange(4, dtype=">i4")
        self.listed, self.mixed, self.pair = [[1, 2], [3, 4]], (1, 2.5), Pair(3, 0.5)
        self.flag, self.nothing, self.mode, self.part = True, None, "fast", Part(2.0)
        self.unused, self.bound, self.moves = {"not": object()}, 7, np.ones(3)

    @property
    def doubled(self):
        return 2 * self.on_class

    def last(self, x):
        return x[self.space.n - 1]

    @compiled
    def objective(self, x):
        total = self.strided[1, 2] + self.swapped[3] + self.listed[1][0] + self.mixed[1]
        if self.flag and self.nothing is None and self.mode == "fast":
            total += self.doubled[2] + self.part.times(self.pair.right, extra=3) + self.bound
        return total + self.last(x) + jitted(math.sqrt(4)) + np.sort(x)[1]


def test_compiled_code_sees_attributes_of_every_usual_kind():
    assert compiled_value(Everything()) == Everything().objective(np.arange(4)) == 49.5


def test_a_changed_global_helper_method_or_attribute_is_never_stale(monkeypatch):
    class Changing(Problem):
        space, number = Permutation(4), 0

        def extra(self):
            return 0

        @compiled
        def objective(self, x):
            return settings.FACTOR * helper(self.number) + self.extra() + closed

    closed, problem, here = 0, Changing(), sys.modules[__name__]
    values = [compiled_value(problem)]
    for change in (
        lambda: monkeypatch.setattr(here, "OFFSET", np.array([2.0])),
        lambda: OFFSET.fill(3),
        lambda: monkeypatch.setattr(settings, "FACTOR", 2),
        lambda: monkeypatch.setattr(here, "helper", lambda value: value + 4),
        lambda: setattr(problem, "number", 0.5),
        lambda: setattr(Changing, "extra", lambda self: 1),
    ):
        change()
        values.append(compiled_value(problem))
    closed = 1
    assert [*values, compiled_value(problem)] == [1, 2, 3, 6, 8, 9, 10, 11]


EDITED = """
import sys
from heuristics import Binary, Problem, compiled, solve
class Ones(Problem):
    space = Binary(9)
    @compiled
    def objective(self, x):
        return x[0] + {}
solve(Ones(), evaluations=1, start=[0] * 9, callback=lambda now: print(now.value))
print("numba" in sys.modules)
"""


def test_the_disk_cache_serves_only_unchanged_and_undamaged_code(run, write, tmp_path):
    def start(constant):
        script = write("ones.py", EDITED.format(constant))
        done = run("python", script, STATESHIFT_CACHE=str(tmp_path / "cache"))
        assert done.stderr == ""
        return done.stdout.split()[-2:]

    assert start(1) == ["1.0", "True"]
    assert start(1) == ["1.0", "False"]
    assert start(2) == ["2.0", "True"]
    for file in (tmp_path / "cache").iterdir():
        file.write_bytes(file.read_bytes()[:-100])
    assert start(2) == ["2.0", "True"]


def test_a_cache_that_cannot_be_written_only_costs_time(monkeypatch, write):
    class Fresh(Problem):
        space = Permutation(4)

        @compiled
        def objective(self, x):
            return x[1] + stamp

    stamp = hash(path := write("file", "")) % 10**9
    compiled_value(Tour(4))
    monkeypatch.setenv("STATESHIFT_CACHE", str(path / "below"))
    assert compiled_value(Fresh()) == stamp + 1


class Printing(Problem):
    space = Permutation(4)

    @compiled
    def objective(self, x):
        print("seen", x[3])
        return x[3]


def test_a_compiled_method_can_print(capsys):
    assert compiled_value(Printing()) == 3
    assert capsys.readouterr().out.count("seen 3") >= 2


class UsesFile(Problem):
    space, table = Binary(9), (threading.Lock(), {0: 1})

    @compiled
    def objective(self, x):
        first = x[0]
        return self.table[1][0] + first


class Sorts(Tour):
    @compiled
    def objective(self, x):
        return len(re.findall("1+", str(x[0])))


class Catches(Tour):
    @compiled
    def objective(self, x):
        try:
            return x[x[0] + 1]
        except IndexError:
            return 0


class Iterates(Tour):
    @compiled
    def objective(self, x):
        items = iter(x)
        return sum(a * b for a, b in zip(items, items, strict=False))


class Mixes(Tour):
    @compiled
    def objective(self, x):
        found = [0]
        found.append((x[0], x[1]))
        return len(found)


class ChangesData(Tour):
    seen = dict.fromkeys(range(3), 0)

    @compiled
    def objective(self, x):
        self.seen[x[0]] = 1
        return x[0]


class Counts(Tour):
    calls = 0

    @compiled
    def objective(self, x):
        self.calls += 1
        return x[0]


class CallsPython(Tour):
    def inner(self, x):
        return len(f"{x!r:>10}")

    @compiled
    def objective(self, x):
        return self.inner(x)


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (UsesFile(), r"table cannot be used: .* lock.*\n.*line \d+: return self.table\[1\]"),
        (Sorts(), r"findall is from re, .*\n.*line \d+: return len.*\n.*in __init__"),
        (Catches(), r"`try` cannot be compiled\n.*line \d+: try:\nTest for the case with if"),
        (Iterates(), r"iterator items is read in two places\n.*\nMake it a list"),
        (Mixes(), r"a number and a tuple meet in one list.*\n.*line \d+: found.append"),
        (ChangesData(), r"own lists, dicts and sets cannot change\n.*\nWork on a copy"),
        (Counts(), r"cannot assign to calls.*\n.*line \d+: self.calls \+= 1"),
        (CallsPython(), r"CallsPython.inner cannot be compiled.*\n.*line \d+: return len"),
    ],
)
def test_what_cannot_be_compiled_gets_a_short_message_with_the_line(problem, cause):
    with pytest.raises(AdapterError, match=cause) as caught:
        solve(problem, evaluations=10)
    assert len(str(caught.value).splitlines()) == 3


class OffByOne(Tour):
    @compiled
    def objective(self, x):
        total = 0
        for _ in range(self.rounds):
            for i in range(len(x) - 1):
                total += self.d[x[i], x[i + 1]]
        return total + self.d[0, len(x)]


@pytest.mark.parametrize("call", [lambda p: solve(p, evaluations=10), check])
def test_a_bad_index_is_caught_before_compiled_code_runs(call):
    problem = OffByOne()
    problem.rounds = 1
    with pytest.raises(AdapterError, match="objective raised IndexError"):
        call(problem)


def test_a_method_too_slow_to_try_plainly_is_tried_compiled_with_checks():
    class Slow(Tour):
        @compiled
        def objective(self, x):
            total = 0
            for _ in range(10**15):  # which the optimiser folds, and Python would never finish
                total += 1
            return total + x[0]

    trial = Trial(Binding(Hooks(Slow()), np.random.default_rng(0)), SafeCaller(patience=0.01))
    assert trial.measure(np.arange(12)[::-1].copy())[0] == 10**15 + 11
