"""A roster that covers each shift and keeps each nurse's rules: an adapter with a shape."""

from typing import Any, NamedTuple

import numpy as np

from heuristics import Integers, Minimize, Problem, compiled, solve


class Contract(NamedTuple):
    """A nurse's rules. Shift 0 is a day off."""

    most: Any  # times of each shift
    holidays: Any  # a 1 for each day that she has off
    most_minutes: int
    least_minutes: int
    longest_run: int  # of working days
    shortest_run: int
    shortest_rest: int
    weekends: int


class Roster(Problem):
    """`wishes[nurse, day, shift]` is a cost. `cover[day, shift]` holds the nurses that are needed,
    and the costs of one too few and of one too many. `banned[a, b]` is 1 if b may not follow a."""

    goals = (Minimize("penalty"),)

    def __init__(
        self, wishes: Any, cover: Any, minutes: Any, banned: Any, staff: list[Contract]
    ) -> None:
        self.space = Integers(0, len(minutes) - 1, shape=wishes.shape[:2])
        self.wishes, self.cover, self.staff = wishes, cover, staff
        self.minutes, self.banned = minutes, banned

    @compiled
    def objective(self, x: Any) -> int:
        total, short = 0, self.cover[:, :, 0].copy()
        for nurse, row in enumerate(x):
            for day, shift in enumerate(row):
                total += self.wishes[nurse, day, shift]
                short[day, shift] -= 1
        return total + np.maximum(short * self.cover[:, :, 1], -short * self.cover[:, :, 2]).sum()

    @compiled
    def violation(self, x: Any) -> float:
        return sum(self.broken(x[nurse], self.staff[nurse]) for nurse in range(len(x)))

    def broken(self, row: Any, rules: Contract) -> float:
        minutes, begun = self.minutes[row].sum(), 0
        total = max(minutes - rules.most_minutes, rules.least_minutes - minutes, 0) / 480
        total += (rules.holidays * (row > 0)).sum() + self.banned[row[:-1], row[1:]].sum()
        total += max((row[5::7] + row[6::7] > 0).sum() - rules.weekends, 0)
        for shift in range(1, len(rules.most)):
            total += max((row == shift).sum() - rules.most[shift], 0)
        for end in range(1, len(row) + 1):
            works = row[end - 1] > 0
            if end == len(row) or works != (row[end] > 0):
                shortest = rules.shortest_run if works else rules.shortest_rest
                total += works * max(end - begun - rules.longest_run, 0)
                total += (begun > 0 and end < len(row)) * max(shortest - (end - begun), 0)
                begun = end
        return total


if __name__ == "__main__":
    contract = Contract(np.full(3, 14), np.zeros(14, int), 4800, 3360, 5, 2, 2, 1)
    cover = np.tile([[0, 0, 0], [2, 100, 1], [2, 100, 1]], (14, 1, 1))
    wishes, late_then_early = (
        np.random.default_rng(1).integers(3, size=(8, 14, 3)),
        np.zeros((3, 3), int),
    )
    late_then_early[2, 1] = 1
    problem = Roster(wishes, cover, np.array([0, 480, 480]), late_then_early, [contract] * 8)
    result = solve(problem, evaluations=500_000, seed=1)
    print(result.value, *("".join(".EL"[shift] for shift in row) for row in result.x), sep="\n")
