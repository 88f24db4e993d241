"""From a store to the files of its report."""

from __future__ import annotations

import base64
import io
import itertools
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from experiments.reports import tables
from experiments.reports.courses import Courses
from experiments.reports.scores import Contest, contests_of, losses
from experiments.reports.significance import Comparison
from experiments.studies.store import FIELDS, Store, opened
from heuristics import Front, InputError
from heuristics.support.files import FilePath, write_atomically

MOST_DRAWN = 8  # searchers
MOST_FRONTS = 12  # that are drawn
MOST_ROWS = 3000  # of a table on the page
_UNREAD = ("solution", "details", "parameters", "limits")


def report(folder: FilePath) -> Path:
    """Write `report.html`, `runs.csv`, tables, plots and fronts beside a study's store.

    It needs the store alone, and may be called while the study runs. It returns the page's path.
    """
    return write_report(folder)[0]


def write_report(folder: FilePath, *, briefly: bool = False) -> tuple[Path, tables.Table]:
    """The page's path, and the ranking. `briefly` saves the time of PDFs, unless some exist."""
    import jinja2

    with opened(folder) as store:
        out = Path(folder) if Path(folder).is_dir() else Path(folder).parent
        plan, runs = store.plan(), store.records([f for f in FIELDS if f not in _UNREAD])
        contests, older = contests_of(plan, runs), len(store.finished()) - len(runs)
        write_atomically(out / "runs.csv", tables.runs(contests).csv())
        _write_all(out / "fronts", dict(_fronts(contests, store)))
    if errors := [own.error for own in contests if own.error is not None]:
        warnings.warn(
            f"The hypervolumes on {len(errors)} of {len(contests)} instances are estimates, with "
            f"a standard error of up to {max(errors):.2%}; tables/instances.csv says which",
            stacklevel=3,
        )
    names, comparison = [own["name"] for own in plan["searchers"]], Comparison(losses(contests))
    made = {
        "ranking": tables.ranking(contests, names, comparison),
        "tests": tables.tests(names, comparison),
        "summary": tables.summary(contests, names),
        "failures": tables.failures(contests),
        "instances": tables.instances(contests),
        "searchers": tables.parameters(plan),
    }
    files = {f"{name}.csv": own.csv() for name, own in made.items()}
    files |= {f"{name}.tex": own.latex() for name, own in made.items()}
    _write_all(out / "tables", files)
    drawn = sorted(comparison.ranks.argsort(kind="stable")[:MOST_DRAWN].tolist())
    plots = None if briefly and not (out / "plots").exists() else out / "plots"
    pictures = _pictures(plan, contests, [(row, names[row]) for row in drawn], plots)
    template = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    page = (
        jinja2.Environment(autoescape=True)
        .from_string(template)
        .render(
            plan=plan,
            tables=made,
            comparison=comparison,
            pictures=pictures,
            finished=len(runs),
            older=older,
            contests=contests,
            drawn=len(drawn),
            links={
                name: _data("text/plain;charset=utf-8", text.encode())
                for name, text in files.items()
            },
            versions=sorted(
                {", ".join(f"{k} {v}" for k, v in r.versions.items()) for r in runs.values()}
            ),
            most_rows=MOST_ROWS,
        )
    )
    write_atomically(out / "report.html", page)
    return out / "report.html", made["ranking"]


def _fronts(contests: Sequence[Contest], store: Store) -> Iterator[tuple[str, str | bytes]]:
    """Each merged front. Only the runs that have a point on it are read for their solutions."""
    from heuristics.results.front_exports import WRITERS

    for contest, name in zip(contests, _file_names(contests), strict=True):
        if contest.has_front and contest.costs:
            points = [
                (key, k)
                for key in contest.costs
                for k, values in enumerate(contest.runs[key].front)
                if None not in values
            ]
            chosen = [points[row] for row in contest.merged[1]]
            solutions = {key: store.solution(key) for key in {key for key, _ in chosen}}
            values = contest.merged[0] * contest.signs
            front = Front(values, contest.goals, [solutions[key][k] for key, k in chosen])
            yield from ((name + suffix, WRITERS[suffix](front)) for suffix in (".csv", ".json"))


def _pictures(
    plan: Mapping[str, Any],
    contests: list[Contest],
    shown: list[tuple[int, str]],
    folder: Path | None,
) -> dict[str, tuple[str, str]]:
    """Each figure's title, and its address as an SVG. The folder gets it as a PDF."""
    import matplotlib

    from experiments.reports.plots import Painter

    painter, plain = Painter(shown), [own for own in contests if own.runs and not own.has_front]
    courses = (
        Courses(plain, "evaluations" if plan["limits"]["evaluations"] else "seconds")
        if plain
        else None
    )
    figures: dict[str, tuple[str, Callable[[], Any]]] = {}
    if courses is not None:
        figures["convergence"] = "Convergence", lambda: painter.convergence(courses)
        figures["time-to-target"] = "Time to target", lambda: painter.time_to_target(courses)
    if begun := [own for own in contests if own.runs]:
        figures["profiles"] = "Performance profiles", lambda: painter.profiles(begun, courses)
    named = zip(contests, _file_names(contests), strict=True)
    with_fronts = ((own, name) for own, name in named if own.has_front and own.costs)
    for contest, name in itertools.islice(with_fronts, MOST_FRONTS):
        figures[f"attainment-{name}"] = contest.name, lambda own=contest: painter.attainment(own)  # type: ignore[misc]
    settings: Any = {"text.parse_math": False, "text.usetex": False, "font.size": 10}
    settings |= {"svg.fonttype": "none", "pdf.fonttype": 42, "axes.titlesize": 10}
    pictures, files = {}, {}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        for name, (title, draw) in figures.items():
            figure = draw()
            if folder is not None:
                files[f"{name}.pdf"] = _saved(figure, "pdf")
            pictures[name] = title, _data("image/svg+xml", _saved(figure, "svg"))
    if folder is not None:
        _write_all(folder, files)
    return pictures


def _saved(figure: Any, form: str) -> bytes:
    figure.savefig(picture := io.BytesIO(), format=form)
    return picture.getvalue()


def _data(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _file_names(contests: Sequence[Contest]) -> list[str]:
    """Safe on every system, and different even where case is ignored."""
    names = [re.sub(r"[^\w=+-]+", "_", own.name)[:50] for own in contests]
    is_clear = len({name.lower() for name in names}) == len(names)
    return names if is_clear else [f"{k}-{name}" for k, name in enumerate(names, 1)]


def _write_all(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """An earlier report's other files go. They are listed, so that the user's own stay."""
    if not files and not folder.exists():
        return
    listing = folder / ".written"
    try:
        folder.mkdir(exist_ok=True)
        earlier = listing.read_text("utf-8", "replace").split() if listing.exists() else []
        for path in folder.iterdir():
            if path.name in earlier and path.name not in files:
                path.unlink()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    for name, content in {listing.name: "\n".join(files), **files}.items():
        write_atomically(folder / name, content)
