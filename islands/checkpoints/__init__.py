"""Run directories: the checkpoint format, the lease, and the storage beneath them."""
