import numpy as np
import pytest

from islands.config import TOPOLOGIES
from islands.engine.history import MOST_SAMPLES, MOST_STEPS, History
from islands.engine.migration import migrate
from islands.engine.topology import MOST_SOURCES, sources
from islands_core.host import Report


def report(island, cost=0):
    return Report(island, cost, 0, None, 0.0, 0.0, (), (), None, np.full((2, 3), island))


@pytest.mark.parametrize(
    ("topology", "count", "expected"),
    [
        ("ring", 4, [3]),
        ("torus", 9, [1, 2, 3, 6]),
        ("torus", 4, [1, 2]),
        ("torus", 5, [1, 4]),
        ("complete", 4, [1, 2, 3]),
        ("none", 4, []),
    ],
)
def test_neighbours_of_the_first_island(topology, count, expected):
    assert sources(topology, 0, range(count)) == expected


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_a_lone_island_has_no_neighbours(topology):
    assert sources(topology, 0, [0]) == []


def test_a_large_complete_topology_hears_the_best():
    migration = migrate("complete", [report(island, cost=-island) for island in range(50)])
    assert migration.origins[0] == [island for island in range(50 - MOST_SOURCES, 50) for _ in range(2)]
    assert migration.arrivals[0][:, 0].tolist() == migration.origins[0]


def test_history_stays_bounded_and_covers_the_whole_run():
    history = History()
    for generation in range(0, 200_001, 10):
        history.note_cost(generation, -generation)
        history.note_islands(generation, [report(0)], ())
    generations = [sample.generation for sample in history.samples]
    assert len(history.costs) <= MOST_STEPS
    assert (history.costs[0], history.costs[-1]) == ((0, 0), (200_000, -200_000))
    assert len(generations) <= MOST_SAMPLES
    assert (generations[0], generations[-1]) == (0, 200_000)
    assert np.diff(generations).max() < 200_000 / 25
    assert History.from_json(history.to_json()) == history
