"""The shortest schedule of a job shop, from a JSPLIB file: a line for each job, of machines and times."""

from typing import Any

import numpy as np
from numba import njit
from numpy import ndarray

import islands

STEPS, TENURE = 20, 8  # of tabu search, for each operation; the least steps for which a swap is not undone


def read(text: str) -> tuple[ndarray, ndarray]:
    words = [int(word) for line in text.splitlines() for word in line.partition("#")[0].split()]
    jobs, steps = [*words, 0, 0][:2]
    if min(jobs, steps) < 1 or len(words) != 2 + 2 * jobs * steps or min(words) < 0:
        raise ValueError("it must have the numbers of jobs and machines, then a machine and a time for each operation")
    machines, times = np.array(words[2:], np.int64).reshape(jobs, steps, 2).transpose(2, 0, 1)
    if (np.sort(machines) != np.arange(steps)).any():
        raise ValueError("each job must visit each machine once, and machines count from 0")
    return machines, times


@njit
def schedule(order: ndarray, machines: ndarray, times: ndarray) -> tuple[int, ndarray]:
    """Each item stands for its job's next operation, which starts as early as it can after those before it."""
    jobs, steps = times.shape
    done, job_free, machine_free = np.zeros(jobs, np.int64), np.zeros(jobs, np.int64), np.zeros(steps, np.int64)
    starts, end = np.zeros((jobs, steps), np.int64), 0
    for item in order:
        job = item // steps
        step, machine = done[job], machines[job, done[job]]
        starts[job, step], done[job] = max(job_free[job], machine_free[machine]), step + 1
        job_free[job] = machine_free[machine] = starts[job, step] + times[job, step]
        end = max(end, job_free[job])
    return end, starts


@njit
def makespan(order: ndarray, machines: ndarray, times: ndarray) -> int:
    return schedule(order, machines, times)[0]


@njit
def tabu_search(order: ndarray, machines: ndarray, times: ndarray) -> None:
    """Swap two operations at an end of a run on one machine of a longest path, as Nowicki and Smutnicki do."""
    (jobs, steps), none = times.shape, len(order)
    rows = np.zeros((10, none + 1), np.int64)
    work, time, head, tail, path, held = rows[0], rows[1], rows[2], rows[3], rows[4], rows[5]
    job_before, job_after, before, after = rows[6], rows[7], rows[8], rows[9]  # the last two are on the machine
    done, last, tabu = np.zeros(jobs, np.int64), np.full(steps, none), np.zeros((none, jobs), np.int64)
    for at in range(none):
        job = order[at] // steps
        op, machine = job * steps + done[job], machines[job, done[job]]
        work[at], time[op], done[job] = op, times[job, done[job]], done[job] + 1
        job_before[op], job_after[op] = op - 1 if op % steps else none, op + 1 if (op + 1) % steps else none
        before[op], after[op], after[last[machine]], last[machine] = last[machine], none, op, op
    least = 2**62
    for step in range(1, STEPS * none):
        span, op = -1, 0  # heads and tails both include the operation itself
        for at in range(none):
            early, late = work[at], work[none - 1 - at]
            head[early] = time[early] + max(head[job_before[early]], head[before[early]])
            tail[late] = time[late] + max(tail[job_after[late]], tail[after[late]])
            if head[early] > span:
                span, op = head[early], early
        if span <= least:
            least = span
            for at in range(none):
                order[at] = work[at]
        count = 0
        while op != none:
            path[count], count = op, count + 1
            lead = head[job_before[op]] - head[before[op]]
            op = job_before[op] if lead > 0 or (lead == 0 and np.random.random() < 0.5) else before[op]
        best, u, v = np.inf, none, none
        for at in range(count - 1):
            second, first = path[at], path[at + 1]
            opens = at + 2 < count and path[at + 2] != before[first]
            closes = at > 0 and path[at - 1] != after[second]
            if before[second] == first and (opens or closes):
                early = max(head[job_before[second]], head[before[first]]) + time[second]
                late = max(tail[job_after[first]], tail[after[second]]) + time[first]
                guess = max(early + max(tail[job_after[second]], late), late + max(head[job_before[first]], early))
                forbidden = tabu[second, first // steps] > step and guess >= least
                score = span * (2 + np.random.random()) if forbidden else guess + np.random.random()
                if score < best:
                    best, u, v = score, first, second
        if u == none:
            return
        at, count = 0, 0
        while work[at] != u:
            at += 1
        while work[at] != v:  # u and what waits for it go behind v
            op = work[at]
            if op == u or head[job_before[op]] < 0 or head[before[op]] < 0:
                held[count], head[op], count = op, -1, count + 1
            else:
                work[at - count] = op
            at += 1
        if head[job_before[v]] < 0:  # operations that take no time have closed a circle
            return
        work[at - count] = v
        for each in range(count):
            work[at - count + 1 + each] = held[each]
        after[before[u]], before[after[v]] = v, u
        before[v], after[u], after[v], before[u] = before[u], after[v], u, v
        tabu[u, v // steps] = step + TENURE + np.random.randint(TENURE)


def solve(machines: ndarray, times: ndarray, **settings: Any) -> tuple[float, list[list[int]]]:
    """For each job, the start of each of its operations."""
    bound = max(times.sum(axis=1).max(), np.bincount(machines.ravel(), times.ravel()).max())
    genome = islands.Permutation(times.size, makespan, data=(machines, times), local_search=tabu_search, bound=bound)
    result = islands.evolve(genome, **settings)
    return result.cost, schedule(result.best, machines, times)[1].tolist()


if __name__ == "__main__":
    from command import run

    run(read, solve)
