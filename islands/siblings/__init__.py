"""Equal piles, subset sum and concave-cost flow as tasks for the islands."""
