"""The `islands` command. A command's module loads when it is named, and loads heavy things only when it runs."""

import time

# The time limit counts from here. Until now the process did little but compute, unless it began as another program.
STARTED = time.monotonic() - min(time.process_time(), 0.2)


def main() -> None:
    from islands.cli.app import run_and_exit

    run_and_exit()
