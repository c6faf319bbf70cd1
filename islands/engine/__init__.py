"""One run: the epoch loop, migration, stopping, where the islands live, and bounds."""
