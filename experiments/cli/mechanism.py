"""`stateshift mechanism run`, `audit` and `design`."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import math
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import mechanisms
from experiments.cli.arguments import (
    AsJson,
    Evaluations,
    Plot,
    Seconds,
    Seed,
    own_flags,
    require_no_input,
)
from experiments.cli.delivery import deliver
from experiments.cli.output import MOST_POINTS, MOST_SHOWN, number, table
from experiments.flags import Flags
from experiments.user_code import load_class, names_a_file
from heuristics import Archive, InputError, Result
from heuristics.results.front import SUFFIXES as FRONT_SUFFIXES
from heuristics.solving.progress import announcing_compilation
from heuristics.support.files import PICTURES, require_suffix
from heuristics.support.registry import MECHANISMS
from mechanisms import Circle, Euclidean, Line, Mechanism, Placement, Tree
from mechanisms.catalogue import build, need, objectives_of
from mechanisms.files import parse_report, read_network, read_profiles, read_reports
from mechanisms.games import as_game
from mechanisms.numerals import show
from mechanisms.placement import SUFFIXES
from mechanisms.spaces.base import MetricSpace

Name = Annotated[
    str,
    typer.Argument(metavar="MECHANISM", help="A name from `stateshift list`, or file.py:Class."),
]
Interval = Annotated[
    tuple[str, str] | None, typer.Option(metavar="LOW HIGH", help="A line's ends, or a box's.")
]
Round = Annotated[str | None, typer.Option("--circle", metavar="LENGTH", help="A circle.")]
Edges = Annotated[Path | None, typer.Option("--network", help="A table of u, v and length.")]
Dimensions = Annotated[int | None, typer.Option(help="Euclidean space.")]
Objective = Annotated[str | None, typer.Option(help="social-cost, max-cost or social-welfare.")]
Out = Annotated[list[Path] | None, typer.Option(help="Write a file. Repeatable.")]


def run(
    context: typer.Context,
    name: Name,
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="REPORT... | FILE", help="The reports, and the rule's own flags."),
    ] = None,
    interval: Interval = None,
    circle: Round = None,
    network: Edges = None,
    dimensions: Dimensions = None,
    objective: Objective = None,
    seed: Seed = None,
    as_json: AsJson = False,
    out: Out = None,
    plot: Plot = None,
    plot_agent: Annotated[
        int | None, typer.Option(min=1, help="Draw this agent's cost against her report; from 1.")
    ] = None,
) -> None:
    """Run a mechanism on reports: 0.5, 1/3, coordinates 1,2, a vertex, or a:b:0.5 on an edge."""
    with contextlib.redirect_stdout(sys.stderr), announcing_compilation():
        rule, given = _load(context, name, words)
        if not given:
            raise InputError(
                "Give the reports, or a file of them: stateshift mechanism run median 0 1 5"
            )
        _require_outputs(out, SUFFIXES, plot, [*given[:1], *[network] * bool(network)])
        if plot_agent is not None and plot is None:
            raise InputError("--plot-agent needs --plot FILE")
        usual = [Line(), Line(0), Line(0, 1), Euclidean(max(given[0].count(","), 1) + 1)]
        space = _space(interval, circle, network, dimensions) or _first_fit(rule, usual, len(given))
        several = as_game(rule.game).several_locations
        is_file = Path(given[0][:250]).is_file() or re.search(r"\.(csv|xlsx|txt)$", given[0], re.I)
        if len(given) == 1 and is_file:
            reports = read_reports(given[0], space, several, objective or objectives_of(rule)[0])
        else:
            reports = [parse_report(word, space, several) for word in given]
        if plot_agent is not None and plot_agent > len(reports):
            raise InputError(f"There is no agent {plot_agent}, only {len(reports):,}")
        placement = mechanisms.run(rule, space, reports, objective=objective, seed=seed)
        text = _describe(placement, rule)
    draw = None if plot_agent is None else functools.partial(placement.plot_cost, plot_agent - 1)
    deliver(placement, lambda: text, as_json, out, plot, draw)


def audit(
    context: typer.Context,
    name: Name,
    words: Annotated[list[str] | None, typer.Argument(metavar="[THE RULE'S FLAGS]")] = None,
    agents: Annotated[int | None, typer.Option(help="3, unless --locations says.")] = None,
    coalition: Annotated[int, typer.Option(help="The most that lie together.")] = 1,
    locations: Annotated[str | None, typer.Option(help="Each agent's count, as in 2,4.")] = None,
    interval: Interval = None,
    circle: Round = None,
    network: Edges = None,
    dimensions: Dimensions = None,
    objective: Objective = None,
    searcher: Annotated[str | None, typer.Option(help="A name from `stateshift list`.")] = None,
    seconds: Seconds = None,
    evaluations: Evaluations = None,
    seed: Seed = None,
    as_json: AsJson = False,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """Search for a lie that pays, and for the worst ratio. Left out, the space is a small one."""
    import networkx

    with contextlib.redirect_stdout(sys.stderr), announcing_compilation():
        rule, extra = _load(context, name, words)
        if extra:
            raise InputError(f"An audit chooses the reports itself, so {extra[0]} is not needed")
        _require_outputs(out, (".json",), plot, [network] * bool(network))
        if locations is not None and not re.fullmatch(r"\d{1,9}(,\d{1,9})*", locations):
            raise InputError(f"--locations must be counts such as 2,4, not {locations!r}")
        counts = None if locations is None else list(map(int, locations.split(",")))
        agents = len(counts or range(3)) if agents is None else agents
        usual = [Line(0, 1), Line(0), Circle(12), Tree(networkx.star_graph(3)), Euclidean(2, 0, 1)]
        report = mechanisms.audit(
            rule,
            _space(interval, circle, network, dimensions) or _first_fit(rule, usual, agents),
            agents=agents,
            objective=objective,
            coalition=coalition,
            locations=counts,
            searcher=searcher,
            seconds=seconds,
            evaluations=evaluations,
            seed=seed,
        )
    deliver(report, report.__repr__, as_json, out, plot)


def design(
    file: Annotated[Path, typer.Argument(help="A row for each profile, or for each report.")],
    family: Annotated[str | None, typer.Option(help="generalized-median or percentile.")] = None,
    facilities: Annotated[int, typer.Option(help="More than 1 needs percentile.")] = 1,
    interval: Interval = None,
    searcher: Annotated[str | None, typer.Option(help="A name from `stateshift list`.")] = None,
    seconds: Seconds = None,
    evaluations: Evaluations = None,
    seed: Seed = None,
    front_size: Annotated[int, typer.Option(help="Keep at most this many points.")] = 100,
    as_json: AsJson = False,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """Find the truthful rules that trade social cost against max cost best on your profiles."""
    _require_outputs(out, FRONT_SUFFIXES, plot, [file])
    with announcing_compilation():
        result = mechanisms.design(
            read_profiles(file),
            Line(*interval or ()),
            family=family,
            facilities=facilities,
            searcher=searcher,
            seconds=seconds,
            evaluations=evaluations,
            seed=seed,
            archive=Archive(size=front_size),
            progress=sys.stderr.isatty(),
        )
    result = dataclasses.replace(result, _kind="mechanism-design")
    deliver(result, lambda: _rules(result), as_json, out, plot)


def _load(
    context: typer.Context, name: str, words: list[str] | None
) -> tuple[Mechanism, list[str]]:
    cls = load_class(name, Mechanism) if names_a_file(name) else MECHANISMS.load(name)
    rest, parameters = Flags(name, cls, 0).parse(words or [], own_flags(context))
    return build(cls, name, parameters), rest


def _require_outputs(
    out: list[Path] | None, suffixes: Sequence[str], plot: Path | None, inputs: list[Any]
) -> None:
    for path in out or []:
        require_suffix(path, suffixes)
        require_no_input(path, inputs)
    if plot is not None:
        require_suffix(plot, PICTURES)


def _space(
    interval: tuple[str, str] | None,
    circle: str | None,
    network: Path | None,
    dimensions: int | None,
) -> MetricSpace | None:
    is_flat = interval is not None or dimensions is not None
    if is_flat + (circle is not None) + (network is not None) > 1:
        raise InputError("Give one space: --interval or --dimensions, --circle, or --network")
    if dimensions is not None:
        return Euclidean(dimensions, *interval or ())
    if network is not None:
        return read_network(network)
    return Circle(circle) if circle is not None else Line(*interval) if interval else None


def _first_fit(rule: Mechanism, spaces: list[MetricSpace], agents: int) -> MetricSpace:
    return next((space for space in spaces if not need(rule, space, None, agents)), spaces[0])


def _describe(placement: Placement, rule: Mechanism) -> str:
    setting, lottery, optimum = placement._setting, placement.lottery, placement.optimum

    def listed(points: Sequence[Any]) -> str:
        shown = ", ".join(map(setting.space.show, points[:MOST_SHOWN]))
        return shown + f", and {len(points) - MOST_SHOWN:,} more" * (len(points) > MOST_SHOWN)

    def outcome(own: mechanisms.Outcome) -> str:
        bound = ", ".join(str(agent + 1) for agent in list(own.bindings)[:MOST_SHOWN])
        return listed(own.facilities) + f"; bound agents: {bound}" * bool(bound)

    rows = [
        ("mechanism", f"{placement.mechanism}, on {setting.space}"),
        ("guarantee", rule.guarantee),
    ]
    pairs = list(lottery) if lottery.is_listed else []
    drawn = f" (drawn with seed {placement.seed})" * (len(pairs) != 1)
    rows += [("facilities", outcome(placement.outcome) + drawn)]
    for k, (own, chance) in enumerate(pairs[:MOST_POINTS] if len(pairs) > 1 else ()):
        rows += [("" if k else "lottery", f"{outcome(own)} with probability {show(chance)}")]
    if len(pairs) > MOST_POINTS:
        rows += [("", f"and {len(pairs) - MOST_POINTS:,} more (--out or --json gives all)")]
    note = " in expectation" if placement.is_expected else " of this draw: the lottery is too large"
    rows += [(placement.objective.replace("-", " "), show(placement.value) + note * bool(drawn))]
    proof = "proved" if optimum.proved else "the best found, not proved"
    rows += [("optimum", f"{show(optimum.value)} at {listed(optimum.facilities)} ({proof})")]
    ratio = "infinite" if placement.ratio == math.inf else show(placement.ratio)
    return table([*rows, ("ratio", "at least " * (not optimum.proved) + ratio)])


def _rules(result: Result) -> str:
    """Each rule as the words that run it."""
    front = result.front.thinned(MOST_POINTS)
    rows = [[*(goal.name for goal in front.goals), "rule"]]
    for point in front:
        (_, name), (key, values) = point.solution.items()
        rows += [[*map(number, point.values), f"{name} --{key} {','.join(map(str, values))}"]]
    proof = "all of the family's front" if result.status == "optimal" else "not proved to be all"
    shown = f"{len(front)} of {len(result.front)} strategy-proof rules ({proof})"
    return f"{table(rows)}\n\n{shown}; the costs are means over the profiles; seed {result.seed}"
