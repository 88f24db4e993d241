"""Damaged files: a reader gives our own error, or a problem whose every index is in bounds."""

import contextlib
import gzip
import io
import re
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.adapters import FROM_FILES, OPTIONS, command_line
from support.manual import FILES

from experiments import Study
from experiments.kinds import Kind
from heuristics import Front, InputError
from heuristics.engine.binding import Binding
from heuristics.engine.slot import Slot
from heuristics.model.hooks import Hooks
from heuristics.solving.own_solver import SelfSolving
from heuristics.solving.trial import Trial
from mechanisms.files import read_network, read_profiles, read_reports

FORMATS = Path(__file__).parent / "formats"
WORDS = [b"", b"0", b"-1", b"1e999", b"nan", b"inf", b"0.5", b"9" * 25, b"1000000000000", b"7"]
WORDS += [
    b'"',
    b",",
    b";",
    b"\n",
    b"\0",
    b"\xff",
    b"\xc2\xb2",
    b"[]",
    b"{}",
    b"null",
    b"Ash",
    b"1:00",
]
EDITS = st.lists(
    st.tuples(st.sampled_from("wwwilcr"), st.integers(0, 9999), st.sampled_from(WORDS)),
    min_size=1,
    max_size=3,
)


def as_workbook(name):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in (FILES / name).read_text().splitlines():
        book.active.append(line.split(","))
    book.save(file)
    return file.getvalue()


BENCHMARK_FILES = [
    ("tsp", b"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
     b"EDGE_WEIGHT_SECTION\n1 2 3\n4 5\n6\nFIXED_EDGES_SECTION\n1 3\n-1\nEOF\n"),
    ("tsp", (FILES / "km.csv").read_bytes()),
    ("tsp", gzip.compress((FILES / "cities.csv").read_bytes(), mtime=0)),
    ("tsp", as_workbook("cities.csv")),
    ("tsptw", b"3\n0 1 2\n1 0 3\n2 3 0\n0 50\n1 9 # early\n4 20\n"),
    ("pmedian", b"4 4 2\n1 2 5\n2 3 1\n3 4 2\n4 1 7\n"),
    ("uflp", b"2 3\n10 4\n10 6\n1 3 5\n2 4 1\n1 8 2\n"),
    ("uflp", b",S,T,demand\na,1,5,2\nb,4,inf,1\nopening_cost,3,4,\n"),
    ("jobshop", b"# a shop\n3 2\n0 3 1 2\n1 4 0 1\n0 2 1 5\n"),
    ("jobshop", b"2 2 1.5\n2 2 1 3 2 3 1 1 1\n1 1 2 2\n"),
    ("tardiness", b"job,time,due,release,setup,deadline\na,2,9:00,8:00,1,\nb,1,9:30,,0:10,12:00\n"),
    ("flowshop", b"job,saw,mill,setup mill,release\na,2,3,1,4\nb,1,2,,0\n"),
    ("flowshop", b"number of jobs, number of machines\n3 2 1 9 9\n"
     b"processing times :\n1 2 3\n4 5 6\n"),
    ("flowshop", b"3 2\n0 3 1 2\n0 4 1 1\n0 2 1 5\n"),
    ("tardiness", b"3 1 2 2 1 4\n" * 125),
    ("rainbow", b"IheA@GUAo\n"),
    ("rainbow", b"a b\nb c 2\nc a\n"),
    ("rainbow", b'<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault='
     b'"undirected"><node id="a"/><node id="b"/><edge source="a" target="b"/></graph></graphml>'),
]  # fmt: skip
INSTANCES = [
    (kind, [(FILES / name).read_bytes() for name in names]) for kind, names in FROM_FILES.items()
]
INSTANCES += [(kind, [content]) for kind, content in BENCHMARK_FILES]
INSTANCES += [("jobshop", [(FILES / f"{n}.csv").read_bytes() for n in ("workshop", "changeovers")])]


def damaged(data, edits):
    """A word replaced, one inserted, a line dropped, the end cut off, or a line repeated."""
    for how, place, word in edits:
        pattern = {"w": rb"[\w.]+", "l": rb".*\n", "r": rb".*\n"}.get(how, rb"(?s).")
        if matches := list(re.finditer(pattern, data)):
            start, end = (match := matches[place % len(matches)]).span()
            new = {"w": word, "i": word + match[0], "r": 2 * match[0]}.get(how, b"")
            data = data[:start] + new + data[end:] * (how != "c")
    return data


@contextlib.contextmanager
def only_our_error():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            yield
        except InputError as error:
            assert 0 < len(str(error)) < 2000


def walk_as_plain_python(problem):
    """The code that would be compiled, where numpy checks each index."""
    binding = Binding(Hooks(problem), np.random.default_rng(1), exposed=True)
    trial, x = Trial(binding, Slot.run_plain), problem.space.sample(binding.rng)
    trial.load(x)
    values = trial.measure(x)
    for kind, move in enumerate(binding.moves):
        values = trial.step(kind, int(binding.rng.integers(move.size)), values)
    assert not np.isnan(values).any()


@pytest.mark.parametrize(("kind", "contents"), INSTANCES, ids=[kind for kind, _ in INSTANCES])
@settings(max_examples=50)
@given(edits=EDITS)
def test_instances(tmp_path, kind, contents, edits):
    paths = [tmp_path / f"file{k}" for k in range(len(contents))]
    for k, (path, content) in enumerate(zip(paths, contents, strict=True)):
        path.write_bytes(damaged(content, edits) if k == edits[0][1] % len(paths) else content)
    with only_our_error():
        problem = Kind(kind).build(list(map(str, paths)), OPTIONS.get(kind, {}))
        if not isinstance(problem, SelfSolving):
            with np.errstate(all="ignore"):
                walk_as_plain_python(problem)


def homes(path):
    return read_reports(path, read_network(FILES / "roads.csv"), False, "social-cost")


@pytest.mark.parametrize(
    ("read", "file"),
    [
        (read_network, FILES / "roads.csv"),
        (read_profiles, FILES / "profiles.csv"),
        (homes, FILES / "homes.csv"),
        (Study.read, FILES / "study.toml"),
        *((Front.load, FORMATS / f"front-1.{suffix}") for suffix in ("json", "csv", "xlsx")),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
@settings(max_examples=50)
@given(edits=EDITS)
def test_other_files(write, read, file, edits):
    for name in ("regions.gtsp", "towns.csv"):
        write(name, (FILES / name).read_bytes())
    with only_our_error():
        assert read(write("file", damaged(file.read_bytes(), edits))) is not None


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("sample", sorted(FORMATS.glob("solutions/*")), ids=lambda path: path.name)
@settings(max_examples=25)
@given(edits=EDITS)
def test_solutions(stateshift, write, sample, edits):
    kind = sample.stem.removesuffix("-1")
    write("solution", damaged(sample.read_bytes(), edits))
    done = stateshift(f"verify {command_line(kind)} --solution solution")
    assert done.status in (0, 1) or done.err.count("error: ") == 1
