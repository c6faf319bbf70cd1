"""The search of ledgers whose zero-sum sets are too rare to meet by chance: list them, pack them, repeat."""
