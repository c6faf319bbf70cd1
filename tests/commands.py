"""Run the command in this process."""

import json
from pathlib import Path

from click.testing import CliRunner

from islands.cli.app import cli


def run(*arguments, code=0, stdin=None):
    outcome = CliRunner().invoke(cli, list(map(str, arguments)), input=stdin, catch_exceptions=False)
    assert outcome.exit_code == code, outcome.output
    return outcome


def answer(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


def refusal(*arguments):
    outcome = run(*arguments, code=2)
    assert not outcome.stdout
    return outcome.stderr


def saved(content, name="ledger.csv"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name
