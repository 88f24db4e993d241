"""A tabu walk that moves a critical operation to its best place on any machine.

The neighbourhood is that of Mastrolilli and Gambardella (2000). Moves within a machine are
estimated as by Balas and Vazacopoulos (1998), here with set-up times.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from combinatorial.scheduling.disjunctive import BANS, ban_of
from combinatorial.scheduling.flexible_graph import FlexibleGraph
from combinatorial.scheduling.times import lateness
from combinatorial.scheduling.workshop import Shop
from heuristics.native.marks import compiled, inlined, outlined
from heuristics.support.arrays import Array

PATIENCE = 5000  # steps without a better schedule, after which a walk ends
TENURE, MACHINE_TENURE = 5, 10  # the least; a ban lasts up to three times as long
THRIFT = 0.4  # how much the work that a move adds counts beside its estimate


class FlexibleWalk(FlexibleGraph):
    """For the makespan. A job with a deadline gets a tail by which it must beat the best one."""

    def __init__(self, shop: Shop) -> None:
        super().__init__(shop, ["makespan"])
        self.until = np.zeros(BANS, np.int64)  # when one operation may precede another again
        self.closed = np.zeros(len(shop.time), np.int64)  # when an option may be taken again
        self.reach = float(shop.changeover.max())
        self.horizon = float(
            shop.release.max() + (shop.time + shop.setup + self.reach).sum() + 1
        ) + float(shop.deadline[np.isfinite(shop.deadline)].max(initial=0))
        self.has_deadlines = bool(np.isfinite(shop.deadline).any())
        self.chosen, self.spare = np.zeros((2, 4), np.int64)  # operation, option, left, right
        self.steps = self.ties = self.seen = self.work = 0
        self.least = self.shortest = 0.0

    @compiled
    def walk(self, x: Array, budget: Any) -> None:
        """Make the best move that undoes no recent one, and leave the best schedule in `x`."""
        best, idle, jobs = self._standing(), 0, len(self.shop.release)
        self._aim(best)
        self.steps += 3 * MACHINE_TENURE
        while idle < PATIENCE:
            job = self.longest_job(budget.integer(jobs))
            self.shortest = min(self.shortest, self.length_to(job))
            self.trace(job, budget.random())
            if not (budget.spend(2 * self.length) and self._choose(budget)):
                break
            self._step(self.chosen if self.ties else self.spare, budget)
            idle, standing = idle + 1, self._standing()
            if standing < best:
                best, idle = standing, 0
                self.save(x)
                self._aim(best)
        for job in range(jobs):
            self.rest[self.none + 1 + job] = 0.0

    @outlined
    def _standing(self) -> tuple[float, float]:
        overdue = span = 0.0
        for job in range(len(self.shop.release)):
            span = max(span, self.end_of(job))
            overdue += lateness(self.end_of(job), self.shop.deadline[job])
        return overdue, span

    @outlined
    def _aim(self, best: tuple[float, float]) -> None:
        """No path may be longer than the target just if all jobs are in time, and end by then."""
        self.shortest = np.inf
        if self.has_deadlines:
            target = self.horizon if best[0] > 0 else best[1] - self.shop.is_whole
            for job in range(len(self.shop.release)):
                self.rest[self.none + 1 + job] = max(target - self.shop.deadline[job], 0.0)
            self.retime(self.none, self.none - 1)

    @outlined
    def _step(self, move: Array, budget: Any) -> None:
        op, option, left, right = move[0], move[1], move[2], move[3]
        self.steps += 1
        tenure = TENURE if option == self.option[op] else MACHINE_TENURE
        until = self.steps + tenure + budget.integer(2 * tenure)
        if option != self.option[op]:
            self.closed[self.option[op]] = until
        elif left != self.none and self.slot[left] > self.slot[op]:
            for other in self.queue[self.slot[op] + 1 : self.slot[left] + 1]:
                self.until[ban_of(op, other, 1)] = until
        else:
            for other in self.queue[self.slot[right] : self.slot[op]]:
                self.until[ban_of(op, other, -1)] = until
        self.move(op, option, left, right)

    @outlined
    def _choose(self, budget: Any) -> bool:
        """Offer the moves of the path's operations, from a random one on, while work remains."""
        self.least, self.ties, self.seen, self.work = np.inf, 0, 0, 0
        shop, place = self.shop, budget.integer(self.length)
        low = high = -1  # the block runs from path[high] to path[low]
        for _ in range(self.length):
            if not low <= place <= high:
                low = high = place
                while low > 0 and self._is_linked(low - 1):
                    low -= 1
                while high + 1 < self.length and self._is_linked(high):
                    high += 1
            op, is_free = self.path[place], self.reach > 0 or not low < place < high
            if place > low:
                self._offer_later(op, self.path[low], is_free, budget)
            if place < high:
                self._offer_earlier(op, self.path[high], is_free, budget)
            for option in range(shop.first_option[op], shop.first_option[op + 1]):
                if option != self.option[op]:
                    self._offer_machine(op, option, budget)
            if self.work > self.none + 200:
                break
            place = place + 1 if place + 1 < self.length else 0
        return self.seen > 0

    @inlined
    def _is_linked(self, place: int) -> bool:
        return self.before[self.path[place]] == self.path[place + 1]

    @inlined
    def _offer_later(self, op: int, last: int, is_free: bool, budget: Any) -> None:
        """Behind the others of its block up to `last`; unless it `is_free`, only behind all."""
        left, other, is_banned = self.before[op], op, False
        clock, longest = self.end[left], 0.0
        while other != last and self._may_follow(op, self.after[other]):
            other, self.work = self.after[other], self.work + 1
            clock = max(self.ready(other), clock + self.gap_between(left, other)) + self.time[other]
            longest, left = max(longest, clock + self.tail(other)), other
            is_banned |= self.until[ban_of(op, other, -1)] > self.steps
            if is_free or other == last:
                right = self.after[other]
                start = max(self.ready(op), clock + self.gap_between(other, op))
                rest = max(self.tail(op), self.gap_between(op, right) + self.rest[right])
                estimate = max(longest, start + self.time[op] + rest)
                self._offer(estimate, 0.0, is_banned, (op, self.option[op], other, right), budget)

    @inlined
    def _offer_earlier(self, op: int, first: int, is_free: bool, budget: Any) -> None:
        """The mirror image, but without the swap of neighbours, which that has."""
        right, other, is_banned = self.after[op], op, False
        rest, longest = self.rest[right], 0.0
        while other != first and self._may_precede(op, self.before[other]):
            other, self.work = self.before[other], self.work + 1
            rest = max(self.tail(other), rest + self.gap_between(other, right)) + self.time[other]
            longest, right = max(longest, self.ready(other) + rest), other
            is_banned |= self.until[ban_of(op, other, 1)] > self.steps
            if (is_free or other == first) and other != self.before[op]:
                left = self.before[other]
                start = max(self.ready(op), self.end[left] + self.gap_between(left, op))
                after = max(self.tail(op), self.gap_between(op, other) + rest)
                estimate = max(longest, start + self.time[op] + after)
                self._offer(estimate, 0.0, is_banned, (op, self.option[op], left, other), budget)

    @inlined
    def _offer_machine(self, op: int, option: int, budget: Any) -> None:
        """At its best place there. Before the first that is tried, or after the last, is none."""
        shop, ready, tail = self.shop, self.ready(op), self.tail(op)
        time, setup = shop.time[option], shop.setup[option]
        if ready + time + tail > self.least:
            return
        slot = self.first_ending_after(shop.machine[option], ready - self.reach)
        least, found = np.inf, 0
        while True:
            left, right = self.queue[slot - 1], self.queue[slot]
            self.work += 1
            start = max(ready, self.end[left] + setup + self.changeover(left, op))
            if start + time + tail >= least:
                break
            estimate = start + time + max(tail, self.gap_between(op, right) + self.rest[right])
            if estimate < least and self._may_precede(op, right) and self._may_follow(op, left):
                least, found = estimate, slot
            if right == self.none:
                break
            slot += 1
        if found:
            left, right = self.before[op], self.after[op]
            closing = self.end[left] + self.gap_between(left, right) + self.rest[right]
            added = time + setup - self.time[op] - shop.setup[self.option[op]]
            move = op, option, self.queue[found - 1], self.queue[found]
            self._offer(
                max(least, closing),
                added,
                self.closed[option] > self.steps,
                move,
                budget,
            )

    @inlined
    def _detour(self, left: int, op: int, right: int) -> float:
        return self.changeover(left, op) + self.changeover(op, right) - self.changeover(left, right)

    @inlined
    def _may_follow(self, op: int, other: int) -> bool:
        """Whether the times or the order show that no path leads from its job's next to `other`."""
        job = self.job_after[op]
        if job > self.none or other == self.none or self.position[other] < self.position[job]:
            return True
        is_early = self.end[other] < self.end[job] + self.time[other]
        return other != job and (is_early or self.rest[other] + self.time[job] > self.rest[job])

    @inlined
    def _may_precede(self, op: int, other: int) -> bool:
        job = self.job_before[op]
        if job > self.none or other == self.none or self.position[other] > self.position[job]:
            return True
        is_late = self.rest[other] < self.rest[job] + self.time[other]
        return other != job and (is_late or self.end[other] + self.time[job] > self.end[job])

    @inlined
    def _offer(
        self, estimate: float, added: float, is_banned: bool, move: tuple[int, ...], budget: Any
    ) -> None:
        """Keep the best move in `chosen`, and any in `spare`, for when all are banned."""
        self.seen += 1
        if is_banned and estimate >= self.shortest:
            if self.ties == 0 and budget.integer(self.seen) == 0:
                self.spare[0], self.spare[1], self.spare[2], self.spare[3] = move
            return
        if self.reach > 0:
            op = move[0]
            added += self._detour(move[2], op, move[3])
            added -= self._detour(self.before[op], op, self.after[op])
        estimate += THRIFT * added
        if estimate <= self.least:
            self.ties = self.ties + 1 if estimate == self.least else 1
            if self.ties == 1 or budget.integer(self.ties) == 0:
                self.least = estimate
                self.chosen[0], self.chosen[1], self.chosen[2], self.chosen[3] = move
