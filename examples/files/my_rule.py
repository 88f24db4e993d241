"""A rule to audit: stateshift mechanism audit my_rule.py:Rule --agents 4"""

from typing import Any

from mechanisms import Line, Mechanism


class Rule(Mechanism):
    """The mean of the reports, without the two outermost."""

    def place(self, space: Line, reports: list[Any]) -> list[Any]:
        inner = sorted(reports)[1:-1] or reports
        return [sum(inner) / len(inner)]
