"""Rewritten code against the plain Python from which it came."""

import linecache
import warnings

import cloudpickle
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support.forms import expressions, statements
from support.forms.data import problem_of

from heuristics import Binary, Permutation, Problem, Reals, compiled, explain, solve
from heuristics.engine import walk
from heuristics.engine.binding import Binding
from heuristics.model.hooks import Hooks

FORMS = [*expressions.ARRAYS, *expressions.SEQUENCES, *expressions.DATA, *statements.STATEMENTS]


def title(form):
    line = linecache.getline(form.__code__.co_filename, form.__code__.co_firstlineno)
    return line.partition(": ")[2][:40].strip() or form.__name__


def compiled_value(problem, x=None, *, checked=False):
    """None after an exception."""
    slot = Binding(Hooks(problem), np.random.default_rng(0)).slots[walk.OBJECTIVE]

    def value(x):
        slot.x[:] = x
        answer = slot.compilable.checked(0) if checked else slot.run_compiled(0)
        return answer and slot.out[0]

    return value if x is None else value(x)


@pytest.mark.parametrize("form", FORMS, ids=title)
def test_a_form_gives_what_python_gives_and_fails_where_python_fails(form):
    problem, values = problem_of(form), []
    value = compiled_value(problem, checked=True)

    @settings(max_examples=25, derandomize=True, deadline=None, database=None)
    @given(st.lists(st.integers(0, 5), min_size=6, max_size=6))
    @example([0] * 6)
    @example([5] * 6)
    @example([2, 2, 4, 0, 3, 1])
    @example([1, 0, 4, 5, 3, 2])
    def compare(x):
        try:
            with warnings.catch_warnings(action="ignore"):
                values.append(problem.objective(np.array(x)))
        except (LookupError, ValueError, TypeError, AssertionError, RuntimeError):
            assert value(x) is None
        else:
            assert value(x) == pytest.approx(values[-1], rel=1e-7)

    compare()
    assert values


class Fit(Problem):
    space, times = Reals([0], [5]), np.arange(4.0)

    @compiled
    def objective(self, x):
        return ((self.times * x - 2 * self.times) ** 2).sum()


def test_one_variable_is_broadcast():
    assert compiled_value(Fit(), [3.0]) == 14


COSTS = {"a": [1, 2]}


class Reads(Problem):
    space = Binary(2)

    @compiled
    def objective(self, x):
        return sum(cost * bit for cost, bit in zip(COSTS["a"], x, strict=True))


def test_global_data_is_read_anew_for_each_search(monkeypatch):
    assert compiled_value(Reads(), [1, 1]) == 3
    monkeypatch.setitem(COSTS, "a", [5, 7])
    assert compiled_value(Reads(), [1, 1]) == 12


SCRIPT = """
import numba, numpy as np
from heuristics import Binary, Problem, compiled
@numba.njit
def twice(value):
    return 2 * value
class Own(Problem):
    space, w = Binary(3), np.array([1.0, 2.0, 4.0])
    @compiled
    def objective(self, x):
        return {}
"""


def defined(path, text):
    scope = {"__name__": "elsewhere"}
    exec(compile(text, str(path), "exec"), scope)
    return scope["Own"]()


def test_without_its_text_a_method_is_compiled_as_it_stands():
    assert (
        compiled_value(defined("<stdin>", SCRIPT.format("twice((self.w * x).sum())")), [1] * 3)
        == 14
    )
    report = explain(defined("<stdin>", SCRIPT.format("sum(v for v in x)")))
    assert "NOT COMPILED" in report and "in a file" in report


def test_a_file_that_was_edited_since_it_was_run_is_not_believed(write):
    path = write("own.py", SCRIPT.format("x[0] + 100"))
    assert compiled_value(defined(path, SCRIPT.format("x[0] + 200")), [1, 0, 0]) == 201


def test_the_text_goes_with_a_pickled_class(write):
    path = write("own.py", text := SCRIPT.format("sum(twice(v) for v in self.w * x)"))
    data = cloudpickle.dumps(defined(path, text))
    path.unlink()
    assert compiled_value(cloudpickle.loads(data), [1, 1, 0]) == 6


def test_a_second_start_compiles_neither_a_product_nor_a_jitted_helper(run, write):
    path = write("own.py", SCRIPT.format("twice(np.dot(self.w, x) + self.w @ x)"))
    search = "stateshift", "solve", path, "--evaluations", "5"
    assert "Compiling" in run(*search).stderr
    assert "Compiling" not in run(*search).stderr


class Mixed(Problem):
    space, w = Permutation(5), np.arange(5)

    @compiled
    def objective(self, x):
        return np.maximum(self.w * x - 3, 0).sum()

    def violation(self, x):
        return x[0]

    def swap_delta(self, x, i, j):
        return len(f"{x!r}")


def test_explain_says_what_is_compiled_and_shows_the_loops():
    report = explain(Mixed(), code=True)
    assert "Mixed.objective: compiled\n" in report
    assert "Mixed.violation: plain Python. With @compiled it would compile" in report
    assert "Mixed.swap_delta: plain Python. @compiled would fail" in report
    assert report.count("for ") - report.count("for x") >= 1
    assert "self.w[i] * x[i] - 3" in report and "empty(" not in report


def test_the_command_explains(run, write):
    done = run("stateshift", "explain", write("own.py", SCRIPT.format("x @ self.w")), "--code")
    assert done.stdout.startswith("Own.objective: compiled\n") and "def objective" in done.stdout


def test_workers_share_converted_data():
    class Labelled(Problem):
        space, km = Permutation(6), {(a, b): abs(a - b) for a in range(6) for b in range(6)}

        @compiled
        def objective(self, x):
            return sum(self.km[x[k - 1], x[k]] for k in range(6))

    assert solve(Labelled(), "annealing", evaluations=4000, seed=1, workers=2).value == 10
