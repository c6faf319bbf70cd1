"""A page for each party, which says why it pays or is paid what it does."""
