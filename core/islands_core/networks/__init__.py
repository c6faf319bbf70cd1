"""Flows with capacities, for set-off and for `islands flow`: spanning trees, pivots and least costs."""
