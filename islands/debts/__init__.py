"""Debt clearing as a task for the islands: from books to a checked plan."""
