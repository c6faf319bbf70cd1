"""The default search: annealing over groups, inside a population on each island."""
