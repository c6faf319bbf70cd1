"""An actor's copy of a shared state. It is kept up to date with the changes of each round, from the object store."""

from collections.abc import Sequence
from functools import cached_property

from islands_cluster.patches import from_patches
from islands_core.arrays import Arrays
from islands_core.divided import DividedProblem, Job


class Replica:
    """The state after some round."""

    def __init__(self, problem: DividedProblem, state: Arrays) -> None:
        self.problem, self.state = problem, state

    @cached_property
    def jobs(self) -> Sequence[Job]:
        return self.problem.jobs(self.state)

    def updated(self, afresh: bool, updates: Sequence[bytes]) -> "Replica":
        """With `afresh`, the first update is a whole state."""
        if not updates:
            return self
        state = {} if afresh else dict(self.state)
        for update in updates:
            state |= from_patches(update, state)
        return Replica(self.problem, state)
