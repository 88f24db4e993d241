"""What an audit returns."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from heuristics.support.files import FilePath, require_suffix
from mechanisms.exports import FORMAT, plain, save_json
from mechanisms.numerals import Number, show
from mechanisms.placement import run
from mechanisms.setting import Setting

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Manipulation:
    """A lie by which all the `liars`, counted from 0, gain at least `gain`.

    `honest` and `lying` are their costs, or utilities, without and with it. `error` bounds the
    rounding in them, and is 0 if they are exact.
    """

    truth: tuple[Any, ...]
    reports: tuple[Any, ...]
    liars: tuple[int, ...]
    gain: Number
    honest: tuple[Number, ...]
    lying: tuple[Number, ...]
    error: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Audit:
    """The findings of an audit. `print` shows them; docs/mechanisms.md describes each field."""

    mechanism: str
    objective: str
    agents: int
    coalition: int
    manipulation: Manipulation | None
    worst_ratio: Number
    worst_profile: tuple[Any, ...]
    ratio_bound: Number | None
    optimum_proved: bool
    searched: str
    stopped_by: str
    evaluations: int
    seconds: float
    compile_seconds: float
    seed: int
    _setting: Setting = field(compare=False)

    def __repr__(self) -> str:
        return "\n".join(f"{title:<14}{text}" for title, text in self._rows())

    def _rows(self) -> list[tuple[str, str]]:
        setting, witness = self._setting, self.manipulation
        who = "one agent" if self.coalition == 1 else f"up to {self.coalition} agents"
        rows = [("mechanism", f"{self.mechanism}, for {self.agents} agents on {setting.space}")]
        if witness is None:
            rows += [("manipulation", f"none found by {who}; this is evidence, and no proof")]
        else:
            how = f"to within {witness.error:.1g}" if witness.error else "in exact arithmetic"
            rows += [("manipulation", f"found, and replayed {how}")]
            rows += [("  truth", setting.show(witness.truth))]
            rows += [("  reports", setting.show(witness.reports))]
            noun = "utility" if setting.game.obnoxious else "cost"
            for liar, before, after in zip(
                witness.liars, witness.honest, witness.lying, strict=True
            ):
                truth, lie = (
                    setting.show_report(p[liar]) for p in (witness.truth, witness.reports)
                )
                change = f"her {noun} goes from {show(before)} to {show(after)}"
                rows += [("", f"the agent at {truth} reports {lie}: {change}")]
        ratio = "infinite" if self.worst_ratio == math.inf else show(self.worst_ratio)
        ratio = f"{'' if self.optimum_proved else 'at least '}{ratio} for {self.objective}"
        if self.ratio_bound is not None:
            is_broken = self.worst_ratio > self.ratio_bound
            ratio += (
                f", {'ABOVE' if is_broken else 'within'} its guarantee of {show(self.ratio_bound)}"
            )
        rows += [("worst ratio", ratio), ("  at", setting.show(self.worst_profile))]
        return [*rows, ("searched", f"{self.searched}; seed {self.seed}, {self.seconds:.2f} s")]

    def to_dict(self) -> dict[str, Any]:
        """As JSON's types. Numbers become floats, and `exact` has the findings' as text."""
        content = {key: value for key, value in vars(self).items() if not key.startswith("_")}
        content["manipulation"] = self.manipulation and asdict(self.manipulation)
        heading = {"format": FORMAT, "kind": "mechanism-audit", "space": str(self._setting.space)}
        findings = {key: content[key] for key in ("manipulation", "worst_ratio", "worst_profile")}
        return plain({**heading, **content}, findings)

    def save(self, path: FilePath) -> None:
        require_suffix(path, (".json",))
        save_json(path, self.to_dict())

    def plot(self, path: FilePath | None = None) -> Figure:
        """Draw the first liar's cost against her report; or, with none, the worst profile."""
        setting, witness = self._setting, self.manipulation
        given = setting.rule, setting.space, witness.reports if witness else self.worst_profile
        placement = run(*given, objective=self.objective, truth=witness and witness.truth, seed=0)
        return placement.plot_cost(witness.liars[0], path) if witness else placement.plot(path)
