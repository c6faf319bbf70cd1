"""The jobs of one round, and how their results become the next state."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from islands_core.arrays import Array, Arrays, Rng
from islands_core.debts.lp import most_groups_by_small_sets
from islands_core.debts.memetic.breeding import closed, opened
from islands_core.debts.partition import payments
from islands_core.debts.setpacking import regions
from islands_core.debts.setpacking.catalogue import Batch, Catalogue
from islands_core.debts.setpacking.decimation import FREE
from islands_core.debts.setpacking.descent import Descent, Listing
from islands_core.debts.setpacking.schedule import JOB_WORK, Position, Step
from islands_core.divided import Job
from islands_core.rng import stream, uniform

SHARED = (0, 0)  # the key of a random stream that is the same for all jobs of a round, so that they take about as long
ENOUGH = (2.0, 12.0)  # the range of the sets for each entity after which a stage lists no larger size
FULL = 0.85  # of its budget, after which a job begins no further try
MOST_PACKERS = 8
SMALLEST_REGION = 40
PROOF_WORK = 300  # look-ups for each entity of each set
REGION_WORK = 20  # look-ups for each entity of the ledger, to choose a region


@dataclass(frozen=True)
class Ledger:
    balances: Array  # reduced
    catalogue: Catalogue
    plentiful: int  # the smallest size of which each entity has many sets
    pairs: int  # that reduction cancelled


class Round:
    def __init__(self, ledger: Ledger, state: Arrays) -> None:
        self._ledger, self._state = ledger, state
        self._entities = len(ledger.balances)
        self._position = Position.of(state["position"])
        if self._position.step == Step.LIST and self._batch is None:
            self._position = self._position._replace(step=Step.PACK)

    def jobs(self) -> list[Job]:
        position = self._position
        match position.step:
            case Step.LIST:
                assert self._batch
                jobs = min(position.jobs, self._batch.stop - self._batch.first)
                return [partial(self._ledger.catalogue.list, self._batch, job, jobs) for job in range(jobs)]
            case Step.PACK:
                proving = len(self._ledger.catalogue.whole_sizes(self._state)) > position.proven_sizes
                return [self._prove] * proving + [partial(self._pack, job) for job in range(self._packers - proving)]
            case Step.BANDS:
                tries = max(1, position.rivals // len(self._bands))
                return [partial(self._group_band, band, job) for job, band in enumerate(self._bands * tries)]
        return [partial(self._polish, job) for job in range(position.rivals)]

    def combine(self, results: Sequence[Arrays]) -> Arrays:
        position = self._position.counting(sum(int(result["work"]) for result in results))
        if position.step == Step.LIST:
            assert self._batch
            position = position._replace(left=position.left - self._batch.work)
            return self._ledger.catalogue.added(self._state, self._batch, results) | {"position": position.array()}
        for result in results:
            if "most_groups" in result:
                sizes = len(self._ledger.catalogue.whole_sizes(self._state))
                position = position._replace(proven_sizes=sizes, most_groups=int(result["most_groups"]))
        proposals = [result for result in results if "region" in result]
        packing = regions.applied(self._packing, proposals)
        leader = closed(packing)
        pool = int(np.count_nonzero(packing == FREE))
        given = sum(map(len, self._bands)) if position.step == Step.BANDS else len(self._pool)
        following = position.after(given, len(self._pool) - pool, pool)
        changes = {"members": leader[None], "costs": np.array([self._cost(leader)]), "position": following.array()}
        return changes | self._record(leader, proposals)

    def _record(self, leader: Array, proposals: Sequence[Arrays]) -> Arrays:
        """The plan with the fewest payments is kept apart, since the leader is chosen by its small groups."""
        plans = [leader]
        if most := max(proposals, key=lambda offer: offer["groups_gained"], default=None):
            plans.append(closed(regions.applied(self._packing, [most | {"gain": np.array(0.0)}])))
        best = min(plans, key=self._cost)
        if self._cost(best) >= self._state["best_cost"][0]:
            return {}
        credit = self._state["credit"] + (np.arange(Step.PACK, len(Step)) == self._position.step)
        generation = np.array([self._position.generation + 1])
        return {
            "best": best,
            "best_cost": np.array([self._cost(best)]),
            "best_generation": generation,
            "credit": credit,
        }

    def _cost(self, partition: Array) -> int:
        return self._ledger.pairs + payments(partition)

    def _rng(self, *key: int) -> Rng:
        return stream(int(self._state["rng"][0]), self._position.generation, *key)

    @cached_property
    def _batch(self) -> Batch | None:
        position = self._position
        if position.left <= 0:
            return None
        most = position.most_catalogued(self._entities)
        return self._ledger.catalogue.next_batch(self._state, most, position.jobs * JOB_WORK)

    @cached_property
    def _packing(self) -> Array:
        """An episode begins with nothing."""
        fresh = self._position.step == Step.PACK
        return np.full(self._entities, FREE, np.int32) if fresh else opened(self._state["members"][0])

    @cached_property
    def _pool(self) -> Array:
        return np.flatnonzero(self._packing == FREE)

    @cached_property
    def _bands(self) -> list[Array]:
        return regions.bands(self._pool, self._position.width)[: self._position.jobs]

    @cached_property
    def _listings(self) -> list[Listing]:
        return list(self._ledger.catalogue.listings(self._state))

    @cached_property
    def _packers(self) -> int:
        """Fewer for a large catalogue, so that the round does not take much longer than the others."""
        sets = sum(map(len, self._listings[-1].sets)) if self._listings else 0
        most = min(self._position.rivals, MOST_PACKERS)
        return max(2, min(most, 2 * most * self._position.effort.sets // (sets + 1)))

    @cached_property
    def _region_size(self) -> int:
        """The same for all jobs, so that they take the same time. Each scale is as likely as another."""
        most = min(self._position.width, self._entities)
        if self._position.step == Step.FINISH:
            return max(SMALLEST_REGION, len(self._pool))
        return round(SMALLEST_REGION * (most / SMALLEST_REGION) ** uniform(self._rng()))

    def _prove(self) -> Arrays:
        catalogue = self._ledger.catalogue
        sets = [catalogue.sets(self._state, size) for size in catalogue.whole_sizes(self._state)]
        most = most_groups_by_small_sets(catalogue.kinds, sets, self._position.most_groups, highs=False)
        return {"most_groups": np.array(most), "work": np.array(PROOF_WORK * sum(rows.size for rows in sets))}

    def _pack(self, job: int) -> Arrays:
        rng = self._rng(job)
        wanted = _enough(rng)
        descent = Descent(self._ledger.balances, self._position.effort, wanted, rng)
        enough = wanted * self._entities if self._entities <= self._position.width else np.inf
        for listing in self._listings:
            if listing is self._listings[-1] or sum(rows.size for rows in listing.sets) >= enough:
                # Bands have no sets of an odd size, so nothing is left to them that the catalogue can place.
                odd = listing.sets[-1].shape[1] % 2 and self._entities > self._position.width
                descent.take(self._ledger.catalogue.kinds, listing._replace(share=1.0) if odd else listing)
                break
        if self._entities <= self._position.width or len(descent.pool) <= self._position.width // 2:
            descent.finish()
        return self._proposal(np.arange(self._entities), descent.labels) | {"work": np.array(descent.work)}

    def _group_band(self, band: Array, job: int) -> Arrays:
        return self._best_try(band, Descent.first_sizes_only, self._rng(job))

    def _polish(self, job: int) -> Arrays:
        rng = self._rng(job)
        return self._best_try(regions.around_pool(self._packing, self._region_size, rng), Descent.finish, rng)

    def _best_try(self, region: Array, descend: Callable[[Descent], None], rng: Rng) -> Arrays:
        """Of as many as fit a job. All jobs of a round do about the same work, so that no worker waits long."""
        position, enough = self._position, _enough(self._rng(*SHARED))
        budget, work = position.job_work(len(region)), REGION_WORK * self._entities
        best: Arrays = {}
        while not best or (position.step == Step.POLISH and work < FULL * budget):
            descent = Descent(self._ledger.balances[region], position.effort, enough, rng, budget - work * bool(best))
            descend(descent)
            offer, work = self._proposal(region, descent.labels), work + descent.work
            best = best if best and best["gain"] >= offer["gain"] else offer
        return best | {"work": np.array(work)}

    def _proposal(self, region: Array, labels: Array) -> Arrays:
        if not (labels == FREE).any() and np.count_nonzero(self._packing[region] == FREE) == len(self._pool):
            labels = opened(labels)  # the pool counts as a group already
        before, plentiful = self._packing[region], self._ledger.plentiful
        offer = regions.proposal(
            region, labels, round(regions.score(labels, plentiful) - regions.score(before, plentiful), 6)
        )
        gained = np.count_nonzero(offer["groups"] == region) - np.count_nonzero(before == region)
        return offer | {"groups_gained": np.array(gained)}


def _enough(rng: Rng) -> float:
    least, most = ENOUGH
    return least * (most / least) ** uniform(rng)
