"""Temperature and prices over the course of an episode, and how they differ between islands.

An episode anneals among small groups, then *drains* the pool: prices fall, so that ever larger groups pay.
"""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.debts.memetic.analysis import Analysis

# Pairs are values at the start and the end of annealing. They were tuned together on random ledgers.
TEMPERATURE = (0.055, 0.022)
TYPICAL_WORTH = (0.30, 0.24)  # of a group that the LP would use
PRICE_SPREAD = (0.55, 0.25)  # the part of the LP's price differences that is kept: it speeds mixing, but misleads
SCARCE_PRICE = 0.5  # in a one-sided ledger, a group with two of the scarce side is worthless
DRAINING_SHARE = 0.2
ONE_SIDED_DRAINING_SHARE = 0.7  # most of its groups are large
DRAINED = 0.02  # what is left of prices and temperature at the end
LINGERING = 2.0  # slows the first part of the fall, in which the groups that are next in size form
LOPSIDED = 0.4  # with fewer of the entities than this on one side, both ways of pricing get an island


class IslandProfile(NamedTuple):
    temperature_scale: float
    worth_scale: float  # scales the typical worth: lower keeps a larger pool and smaller groups
    contrary: bool  # prices a lopsided ledger the other way than the analysis suggests


PROFILES = (
    IslandProfile(1.0, 1.0, False),
    IslandProfile(0.9, 0.85, False),
    IslandProfile(1.1, 1.15, False),
    IslandProfile(1.0, 0.9, True),
)


class Conditions(NamedTuple):
    temperature: float
    prices: Array
    draining: bool


class Schedule:
    """One island's cooling schedule."""

    def __init__(self, analysis: Analysis, island: int) -> None:
        self.profile = PROFILES[island % len(PROFILES)]
        entities = analysis.entities
        self.scarce = np.sign(entities.balances[entities.first]) == analysis.scarce_side
        scarce_share = entities.counts[self.scarce].sum() / len(entities.balances)
        self.one_sided = analysis.one_sided != (self.profile.contrary and scarce_share < LOPSIDED)
        self.scarce_per_other = scarce_share / (1 - scarce_share)
        self.mean_price = float(np.average(analysis.prices, weights=entities.counts))
        self.price_spread = analysis.prices - self.mean_price
        self.lingering = 1.0 if self.one_sided else LINGERING
        self.annealing_share = 1 - (ONE_SIDED_DRAINING_SHARE if self.one_sided else DRAINING_SHARE)

    def settled_prices(self) -> Array:
        """Those at the end of annealing."""
        return self.at(0.0, 0.0, np.zeros(len(self.scarce))).prices

    def at(self, progress: float, heat: float, urgency: Array) -> Conditions:
        """At `progress` from 0 to 1 through an episode that skips all but the last `heat` of the annealing."""
        annealing = self.annealing_share if heat else 0.0
        draining = progress >= annealing
        cooled = 1.0 if draining else 1 - heat * (1 - progress / annealing)
        left = DRAINED ** (((progress - annealing) / (1 - annealing)) ** self.lingering) if draining else 1.0
        temperature, worth, spread = (
            first + (last - first) * cooled for first, last in (TEMPERATURE, TYPICAL_WORTH, PRICE_SPREAD)
        )
        worth *= self.profile.worth_scale
        if self.one_sided:
            other_price = (1 - SCARCE_PRICE - worth) * self.scarce_per_other
            prices = np.where(self.scarce, SCARCE_PRICE - urgency, other_price * left)
        else:
            prices = ((1 - worth) * self.mean_price + spread * self.price_spread) * left
        return Conditions(temperature * self.profile.temperature_scale * left, prices, draining)
