"""One module for each shape of ledger. Each ends in its `SHAPE`, which `islands.ledger.read` lists."""
