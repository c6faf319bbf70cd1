"""A cellular genetic algorithm for any cost function on permutations, bit strings and labellings."""
