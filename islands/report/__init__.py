"""Showing a run: progress on the terminal, and the HTML report."""
