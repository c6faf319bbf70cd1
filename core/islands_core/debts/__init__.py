"""Debt clearing: split balances into the most zero-sum groups."""
