"""The largest sum of weights that is not above a target. A cost is the gap that is left."""
