"""Equal piles, subset sum, concave-cost flow and problems of your own, as tasks for the islands."""
