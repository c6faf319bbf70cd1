"""Runs that go on in a Ray cluster as jobs."""
