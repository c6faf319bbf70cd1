"""How many generations to put in an epoch."""

# Long enough that a round trip to the actors is cheap, short enough that a signal is answered soon.
EPOCH_SECONDS = 0.25
GROWTH = 4  # an epoch is at most this many times the longest so far, since early generations can mislead


class Pace:
    """The speed of one part's islands."""

    def __init__(self, first: int) -> None:
        self.first = first  # the generation at which this command took the part up
        self.turns = 0
        self._generations = 0.0
        self._seconds = 0.0
        self._longest = 0

    @property
    def seconds_each(self) -> float:
        """Zero until it is known."""
        return self._seconds / self._generations if self._generations else 0.0

    def note(self, generations: int, seconds: float) -> None:
        if not generations:
            return
        # Half of the past is forgotten for each epoch's worth of time. The first epoch built caches: all of it is.
        memory = 0.5 ** (seconds / EPOCH_SECONDS) if self.turns > 1 else 0.0
        self._generations = self._generations * memory + generations
        self._seconds = self._seconds * memory + max(seconds, 1e-6)
        self._longest = max(self._longest, generations)
        self.turns += 1

    def chunk(self, seconds_left: float, generations_left: float) -> int:
        if not self.seconds_each:
            return 1
        fitting = min(EPOCH_SECONDS, seconds_left) / self.seconds_each
        return max(1, int(min(fitting, GROWTH * self._longest, generations_left)))
