"""The cheapest flow through a network whose arcs have concave piecewise-linear costs."""
