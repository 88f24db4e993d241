"""First schedules, by dispatching: the next operation is the one that starts soon and is urgent."""

from __future__ import annotations

import numpy as np

from combinatorial.scheduling.timer import Timer
from combinatorial.scheduling.workshop import Shop
from heuristics.native.entries import prepare
from heuristics.native.marks import compiled
from heuristics.support.arrays import Array

MOST_WORK = 20_000_000  # options looked at; beyond that, only the most urgent jobs compete
TRIES = 6


def dispatched(shop: Shop, goal: str, rng: np.random.Generator) -> Array:
    """The best of a few random blends of haste and urgency: the order, and then the options."""
    n, jobs = len(shop.job), len(shop.release)
    shortest = np.minimum.reduceat(shop.time, shop.first_option[:-1])
    left = np.append(shortest[::-1].cumsum()[::-1], 0)
    left = left[:-1] - left[shop.first_of_job[1:]][shop.job]  # the job's work from here on
    weight = (shop.weight + 1e-9 * shop.weight.max() + 1e-100)[shop.job]
    latest = {
        "makespan": [-left],
        "flowtime": [left],
        "tardiness": [shop.due[shop.job] - left, left * weight.mean() / weight],
    }[goal]
    if (is_bound := np.isfinite(shop.deadline)).any():
        deadline = np.where(is_bound, shop.deadline, shop.deadline[is_bound].max() + left.max())
        latest.append(deadline[shop.job] - left)
    timer, x, urgency = Timer(shop, [goal], 2 * n), np.zeros(2 * n, np.int64), np.zeros(n)
    affordable = MOST_WORK // len(shop.time)  # jobs in the window, over all tries
    tries = int(np.clip(affordable // min(jobs, 4 * shop.machines), 1, TRIES))
    waiting, window = np.arange(jobs), np.array([max(affordable // tries, 4)])
    run = prepare(_dispatch, timer, shortest, urgency, waiting, window, x)
    found = []
    for attempt in range(tries):
        rule = latest[attempt % len(latest)]
        noise = rng.uniform(-0.1, 0.1, jobs)[shop.job] * left
        urgency[:] = (rule + noise) * (10 ** rng.uniform(-2, 0.5) if attempt else 0.1)
        waiting[:] = (shop.release + urgency[shop.first_of_job[:-1]]).argsort(kind="stable")
        run(0)
        found.append((timer.overdue[0], timer.totals[timer.chosen[0]], attempt, x.copy()))
    return min(found)[-1]


@compiled
def _dispatch(
    timer: Timer, shortest: Array, urgency: Array, waiting: Array, window: Array, x: Array
) -> None:
    """The jobs in `waiting` from `done` on are unfinished."""
    shop, done, n = timer.shop, 0, len(shortest)
    timer.clear()
    for k in range(n):
        least, place, chosen = np.inf, done, 0
        for rank in range(done, min(done + window[0], len(waiting))):
            job = waiting[rank]
            op = timer.upcoming[job]
            for option in range(shop.first_option[op], shop.first_option[op + 1]):
                start = timer.start_of(job, option)
                state = timer.state[shop.machine[option]]
                waste = shop.changeover[state, shop.family[job]] + shop.time[option] - shortest[op]
                if start + 2 * waste + urgency[op] < least:
                    least, place, chosen = start + 2 * waste + urgency[op], rank, option
        job = waiting[place]
        op = timer.upcoming[job]
        timer.place(job, chosen)
        x[k], x[n + op], timer.upcoming[job] = op, chosen - shop.first_option[op], op + 1
        if op + 1 == shop.first_of_job[job + 1]:
            waiting[place], waiting[done] = waiting[done], job
            done += 1
    timer.run(x)
