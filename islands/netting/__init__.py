"""The terms of a netting run: rates, a centre, and who settles for whom."""
