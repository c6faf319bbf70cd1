"""Equal piles. A cost is the summed deviation from the mean pile, times the number of piles: a whole number."""
