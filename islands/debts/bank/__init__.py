"""A plan as SEPA credit transfers."""
