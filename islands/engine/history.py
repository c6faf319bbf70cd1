"""What a run remembers of its progress, for the report. Its size does not grow with the run's length."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from islands_core.host import Report
from islands_core.problem import Cost

MOST_STEPS = 512
MOST_SAMPLES = 256
LEAST_SAMPLES = 16
SAMPLE_BUDGET = 8192  # samples times islands


class Sample(NamedTuple):
    """The islands at one generation, with one value for each."""

    generation: int
    best: list[Cost]
    mean: list[float]
    diversity: list[float]


class Route(NamedTuple):
    """How many migrants went from one island to another, were let in, and set a record there."""

    sent: int = 0
    accepted: int = 0
    improved: int = 0


@dataclass
class History:
    """The history of one part. Each series keeps its first and its latest point."""

    costs: list[tuple[int, Cost]] = field(default_factory=list)  # (generation, best cost from then on)
    bounds: list[tuple[int, Cost]] = field(default_factory=list)
    samples: list[Sample] = field(default_factory=list)
    operators: dict[str, int] = field(default_factory=dict)  # improvements, over all islands
    routes: dict[tuple[int, int], Route] = field(default_factory=dict)  # by (source, target)
    stride: int = 1  # the least distance between samples, in generations

    def note_cost(self, generation: int, cost: Cost) -> None:
        _add_step(self.costs, generation, cost)

    def note_bound(self, generation: int, bound: Cost) -> None:
        _add_step(self.bounds, generation, bound)

    def note_islands(self, generation: int, reports: Sequence[Report], operators: Sequence[str]) -> None:
        self.operators = {name: sum(report.credit[at] for report in reports) for at, name in enumerate(operators)}
        samples = self.samples
        while samples and samples[-1].generation >= generation:
            samples.pop()
        if len(samples) > 1 and samples[-1].generation - samples[-2].generation < self.stride:
            samples.pop()
        best, mean = [report.best_cost for report in reports], [report.mean_cost for report in reports]
        samples.append(Sample(generation, best, mean, [float(report.diversity) for report in reports]))
        most = min(MOST_SAMPLES, max(LEAST_SAMPLES, SAMPLE_BUDGET // len(reports)))
        if len(samples) > most:
            samples[:-1] = samples[:-1:2]
            self.stride = max(self.stride, 2 * generation // most)

    def note_migration(self, origins: Mapping[int, Sequence[int]], reports: Sequence[Report]) -> None:
        for target, sources in origins.items():
            report = reports[target]
            for position, source in enumerate(sources):
                sent, accepted, improved = self.routes.get((source, target), Route())
                self.routes[source, target] = Route(
                    sent + 1, accepted + (position in report.accepted), improved + (position == report.improved_by)
                )

    def to_json(self) -> dict[str, Any]:
        """A copy that later notes leave alone."""
        return {
            "costs": list(self.costs),
            "bounds": list(self.bounds),
            "samples": list(self.samples),
            "operators": dict(self.operators),
            "routes": [[*ends, *route] for ends, route in self.routes.items()],
            "stride": self.stride,
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(
            costs=[(generation, cost) for generation, cost in stored["costs"]],
            bounds=[(generation, bound) for generation, bound in stored["bounds"]],
            samples=[Sample(*sample) for sample in stored["samples"]],
            operators=dict(stored["operators"]),
            routes={(source, target): Route(*counts) for source, target, *counts in stored["routes"]},
            stride=int(stored["stride"]),
        )


def _add_step(steps: list[tuple[int, Cost]], generation: int, value: Cost) -> None:
    steps.append((max(generation, steps[-1][0]) if steps else generation, value))
    if len(steps) > MOST_STEPS:
        steps[:-1] = steps[:-1:2]
