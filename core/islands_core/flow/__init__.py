"""The cheapest flow through a network without capacities, whose arcs have concave piecewise-linear costs."""
