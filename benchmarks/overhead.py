"""What coordination and checkpoints cost a default run, and how many cores one driver could feed."""

import os
import pickle
import tempfile
import time
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from unittest import mock

import islands
from benchmarks.common import heading, named, table
from islands.config import Settings
from islands.engine.initial import initial_part
from islands.engine.migration import migrate
from islands.engine.scheduler import EPOCH_SECONDS
from islands_cluster import workers
from islands_cluster.actor import IslandHost, pack
from islands_cluster.pool import ActorPool
from islands_cluster.session import ray_session
from islands_core.debts import generators
from islands_core.debts.algorithms import debt_problem
from islands_core.host import Epoch
from islands_core.problem import Defaults

BALANCES = generators.ledger(1000, 300_000, 1).balances
TIMES = "ISLANDS_BENCHMARK_TIMES"  # the folder in which actors note their epochs
SHARE = 0.05
CALLS = 256


class TimedHost(IslandHost):
    """Counts only `evolve` as search. Accepting and picking migrants, and reporting, are coordination."""

    def advance(self, epoch: bytes) -> bytes:
        order = pickle.loads(epoch)
        problem, began, spent = self._problems[order.part], time.monotonic(), []

        def evolve(*arguments: object) -> None:
            start = time.monotonic()
            type(problem).evolve(problem, *arguments)
            spent.append(time.monotonic() - start)

        problem.evolve = evolve
        answer = super().advance(epoch)
        del problem.evolve
        with Path(os.environ[TIMES], f"{os.getpid()}.times").open("a") as file:
            print(order.done, began, sum(spent), file=file)
        return answer


def main(seconds: float = 75, counts: tuple[int, ...] = (4, 64, 512), epochs: int = 20) -> None:
    islands.solve(named(BALANCES), generations=20, workers=0)  # compiles
    generation_seconds = _whole_run(seconds)
    defaults = debt_problem(BALANCES, None, {}).defaults
    epoch_seconds = min(EPOCH_SECONDS, defaults.migrate_every * generation_seconds)
    heading(
        "The driver's work per epoch",
        "Its CPU time, with a migration in every epoch and the islands on two actors. The projection gives each island "
        f"an actor of its own, adds the measured cost of a call for each, and takes a default epoch of "
        f"{1000 * epoch_seconds:.0f} ms. It leaves out the network and checkpoints.",
    )
    rows = []
    with ray_session(None, 2), closing(ActorPool(2)) as pool:
        for count, population in [
            *((count, defaults.population) for count in counts),
            (counts[1], 4 * defaults.population),
        ]:
            epoch, call = _driver_seconds(pool, count, population, epochs)
            each = max(0.0, epoch - 2 * call) / count + call
            cores = [int(share * epoch_seconds / each) for share in (SHARE, 1.0)]
            rows.append((count, population, 1e3 * epoch, round(1e6 * call), *cores))
    projected = [f"Projected cores, driver at {SHARE:.0%} of an epoch", "Driver as long as an epoch"]
    table(["Islands", "Population", "ms an epoch", "µs a call", *projected], rows)


def _whole_run(seconds: float) -> float:
    """Print the share of a run that is not search, and return the seconds of one island's generation."""
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.dict(os.environ, {TIMES: folder}),
        mock.patch.object(workers, "IslandHost", TimedHost),
    ):
        islands.solve(named(BALANCES), workers=2, time_limit=seconds, run_dir=Path(folder, "run"))
        noted = defaultdict(list)
        for file in Path(folder).glob("*.times"):
            for done, began, spent in map(str.split, file.read_text().splitlines()):
                noted[int(done)].append((float(began), float(spent)))
    *epochs, end = sorted(noted)[2:]  # without the warm-up
    wall = min(noted[end])[0] - min(noted[epochs[0]])[0]
    searches = [[spent for _, spent in noted[done]] for done in epochs]
    slowest, total = sum(map(max, searches)), sum(map(sum, searches))
    heading(
        "Coordination and checkpoints",
        "A default run of 1,000 entities on two workers, with a run directory, from when it is on Ray. Coordination is "
        "all the time in which even the slower worker is not evolving. Imbalance is the faster one's wait for it.",
    )
    shares = [f"{1 - slowest / wall:.1%}", f"{(slowest - total / 2) / wall:.1%}"]
    table(["Seconds", "Epochs", "Coordination and checkpoints", "Imbalance"], [(wall, len(epochs), *shares)])
    return total / (end - epochs[0]) / Defaults().islands


def _driver_seconds(pool: ActorPool, count: int, population: int, epochs: int) -> tuple[float, float]:
    """CPU seconds of an epoch, and of one more call to an actor."""
    settings = Settings(islands=count, population=population, migrate_every=1, generations=10**9)
    part = initial_part("debts", debt_problem(BALANCES, None, {}), settings)
    pool.add(part.name, part.problem, part.snapshot.islands)
    spent = []
    for most in (0, 1, *[1] * epochs):
        began, epoch = time.process_time(), part.next_epoch(most)
        reports = pool.advance(epoch)
        part.record(epoch, reports, migrate(settings.topology, reports))
        spent.append(time.process_time() - began)
    idle, actor = pack(Epoch(part.name, 0, 0, {}, 0, 0)), pool._group.serving[0].actor
    pool.add(part.name, part.problem, {0: part.snapshot.islands[0]})
    began = time.process_time()
    pool._group.gather({call: actor.advance.remote(idle) for call in range(CALLS)})
    return sorted(spent[2:])[epochs // 2], (time.process_time() - began) / CALLS
