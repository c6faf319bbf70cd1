"""The fewest payments along existing debts: a flow with capacities, in which each arc in use costs one."""
