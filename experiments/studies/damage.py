"""Whether a store's content has the shape that was written. SQLite checks only its own pages."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from experiments.studies.records import FAILED

_NUMBER = int | float
_STATUSES = {"optimal", "feasible", "infeasible", "unknown", FAILED}

# A shape is a type, a set of the allowed words, a list of the items' shape, or a dict of shapes.
_PLAN = {
    "instances": [
        {
            **dict.fromkeys(("key", "name", "hash", "kind"), str),
            "goals": [{"name": str, "sense": {"minimize", "maximize"}}],
            "best_known": _NUMBER | None,
            "reference": list | None,
        }
    ],
    "searchers": [{"key": str, "name": str, "parameters": dict}],
    "seeds": [int],
    "limits": {"seconds": _NUMBER | None, "evaluations": int | None},
    "tolerance": _NUMBER,
}
_RUN = {
    **dict.fromkeys(("value", "violation", "bound", "seconds", "compile_seconds"), _NUMBER),
    **dict.fromkeys(("stopped_by", "error", "solved_by", "finished_at", "instance_hash"), str),
    **dict.fromkeys(("parameters", "limits", "versions"), dict),
    "status": _STATUSES,
    "evaluations": int,
}


class Damage(Exception):
    """Says what is damaged."""


def require_plan(plan: Any) -> None:
    if not (_fits(plan, _PLAN) and plan["instances"] and plan["searchers"] and plan["seeds"]):
        raise Damage("its plan cannot be read")
    for entry in plan["instances"]:
        goals, reference = len(entry["goals"]), entry["reference"]
        if not goals or not (reference is None or _are_rows([reference], goals, _NUMBER)):
            raise Damage("its plan cannot be read")


def require_run(run: Mapping[str, Any], goals: int) -> None:
    """`run` has only the fields that were asked for."""
    for name, cell in run.items():
        if cell is None:
            is_sound = name not in ("status", "versions")
        elif name == "history":
            is_sound = _are_rows(cell, 3, _NUMBER)
        elif name == "front":
            is_sound = _are_rows(cell, goals, _NUMBER | None)
        else:
            is_sound = _fits(cell, _RUN.get(name, object))
        if not is_sound:
            raise Damage(f"the {name} of a run cannot be read")


def _are_rows(rows: Any, width: int, kind: Any) -> bool:
    return (
        isinstance(rows, list)
        and all(isinstance(row, list) and len(row) == width for row in rows)
        and all(issubclass(own, kind) for own in {type(cell) for row in rows for cell in row})
    )


def _fits(value: Any, shape: Any) -> bool:
    if isinstance(shape, dict):
        return isinstance(value, dict) and all(
            key in value and _fits(value[key], own) for key, own in shape.items()
        )
    if isinstance(shape, list):
        return isinstance(value, list) and all(_fits(item, shape[0]) for item in value)
    if isinstance(shape, set):
        return isinstance(value, str) and value in shape
    return isinstance(value, shape)
