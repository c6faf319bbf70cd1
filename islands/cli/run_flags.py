"""The flags that the searching commands share."""

import tomllib
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import click

from islands.cli.help import Section, flag
from islands.config import TOPOLOGIES, RunOptions, Settings

F = TypeVar("F", bound=Callable[..., Any])


def _parse_options(_: click.Context, __: click.Parameter, pairs: tuple[str, ...]) -> dict[str, Any]:
    options = {}
    for pair in pairs:
        name, equals, text = (piece.strip() for piece in pair.partition("="))
        if not name or not equals:
            raise click.BadParameter(f"{pair!r} is not KEY=VALUE")
        try:
            value = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            value = text
        options[name.replace("-", "_")] = value
    return options


def _flag(section: Section, name: str, kind: Any, metavar: str | None, text: str) -> Any:
    return flag(section, f"--{name}", type=kind, metavar=metavar, help=text)


FLAGS = {
    "output": flag(
        "Output", "-o", "--output", metavar="FILE", help="Write the result: .csv, .json, .xlsx or .parquet."
    ),
    "json": flag("Output", "--json", "as_json", is_flag=True, help="Print one JSON object instead of a table."),
    "explain": _flag("Output", "explain", str, "NAME", "Show how one entity's debts became its payments."),
    "algorithm": _flag(
        "Search", "algorithm", str, "NAME", "The default is the strongest; 'paper' is the published method."
    ),
    "seed": _flag("Search", "seed", int, "N", f"The same seed gives the same result.  [default: {Settings.seed}]"),
    "config": _flag("Search", "config", str, "FILE.toml", "Read settings from a file. Flags override it."),
    "generations": _flag("Search", "generations", int, "N", "Stop when the run has had this many generations in all."),
    "time_limit": _flag("Search", "time-limit", float, "SECONDS", "End the whole command within this time."),
    "islands": _flag("Search", "islands", int, "N", "Number of islands.  [default: 4, or more for a large ledger]"),
    "population": _flag("Search", "population", int, "N", "Members of each island."),
    "topology": _flag(
        "Search", "topology", click.Choice(TOPOLOGIES), None, f"Where migrants go.  [default: {Settings.topology}]"
    ),
    "migrate_every": _flag("Search", "migrate-every", int, "GENERATIONS", "Generations between migrations."),
    "migrants": _flag("Search", "migrants", int, "N", "Members that an island sends to each neighbour."),
    "options": flag(
        "Search",
        "--set",
        "options",
        multiple=True,
        metavar="KEY=VALUE",
        callback=_parse_options,
        help="An algorithm's option.",
    ),
    "workers": _flag(
        "Cluster", "workers", int, "N", "Ray actors; 0 runs in this process, without Ray.  [default: all cores]"
    ),
    "address": _flag("Cluster", "address", str, "ADDRESS", "Use an existing Ray cluster."),
    "run_dir": _flag(
        "Output", "run-dir", str, "DIR|URI", "Keep checkpoints here. If it holds this run, the run carries on."
    ),
    "checkpoint_every": _flag(
        "Output",
        "checkpoint-every",
        float,
        "SECONDS",
        f"Time between checkpoints.  [default: {Settings.checkpoint_every:g}]",
    ),
}


def with_options(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    """One decorator for several, which the help lists in this order."""

    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def with_flags(*names: str) -> Callable[[F], F]:
    return with_options(*(FLAGS[name] for name in names))


def run_options(command: F) -> F:
    """The flags of every search. The command gets `output`, `as_json` and the keywords of `RunOptions`."""
    return with_flags(*(name for name in FLAGS if name != "explain"))(command)


def settings_from(flags: Mapping[str, Any]) -> Settings:
    """Flags that are not settings are left out."""
    return Settings.build(**{name: flags[name] for name in RunOptions.__annotations__ if name in flags})
