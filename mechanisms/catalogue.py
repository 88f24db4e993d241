"""Mechanisms by name, and which of them fit a setting."""

from __future__ import annotations

import contextlib
import inspect
from typing import Any

from heuristics import InputError
from heuristics.support.errors import suggestion
from heuristics.support.registry import MECHANISMS
from mechanisms.games import as_game
from mechanisms.rules.base import MANIPULABLE, Mechanism
from mechanisms.spaces.base import MetricSpace


def mechanism(name: str, **parameters: Any) -> Mechanism:
    """A built-in mechanism or a plugin's, with its parameters."""
    return build(MECHANISMS.load(name), name, parameters)


def build(cls: Any, name: str, parameters: dict[str, Any]) -> Mechanism:
    signature = inspect.signature(cls)
    try:
        signature.bind(**parameters)
    except TypeError as error:
        for key in (key for key in parameters if key not in signature.parameters):
            hint = suggestion(key, signature.parameters)
            raise InputError(f"{name} has no parameter {key}; {hint}") from None
        raise InputError(f"{name} cannot be made: {error}") from None
    return cls(**parameters)


def as_mechanism(given: object) -> Mechanism:
    if isinstance(given, str):
        given = mechanism(given)
    elif isinstance(given, type) and issubclass(given, Mechanism):
        given = build(given, given.__name__, {})
    if not isinstance(given, Mechanism):
        raise InputError(f"A mechanism must be a name or a Mechanism, not {given!r:.60}")
    if getattr(given.place, "__func__", None) is Mechanism.place:
        raise InputError(f"{given.name} needs a method place(self, space, reports)")
    return given


def objectives_of(rule: Mechanism) -> tuple[str, ...]:
    possible = as_game(rule.game).objectives
    return tuple(name for name in rule.objectives if name in possible) or possible


def need(rule: Mechanism, space: MetricSpace, objective: str | None, agents: int) -> str | None:
    """What the rule needs, and this setting lacks."""
    if not isinstance(space, rule.spaces):
        return " or ".join(f"a {kind._noun}" for kind in rule.spaces) + f", not {space}"
    if objective is not None and objective not in objectives_of(rule):
        return f"the objective {' or '.join(objectives_of(rule))}, not {objective}"
    lack = rule.refusal(space, agents)
    return lack and f"{lack}; here there are {agents:,} on {space}" if agents > 1 else lack


def those_that_fit(space: MetricSpace, objective: str, agents: int, several: bool) -> str:
    """A sentence that names the truthful rules for this setting."""
    names = []
    for name in MECHANISMS.names():
        with contextlib.suppress(InputError):
            rule = mechanism(name)
            is_alike = as_game(rule.game).several_locations == several
            is_fit = is_alike and not need(rule, space, objective, agents)
            if is_fit and rule.incentive != MANIPULABLE:
                names.append(name)
    setting = f"{objective} on {space}{', with several locations an agent' * several}"
    if not names:
        return f"No built-in rule is for {setting}"
    return f"These rules are for {setting}: {', '.join(names)}"
