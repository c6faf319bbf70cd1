"""The settings of a run, from keywords, flags or a TOML file."""

import codecs
import math
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Self, TypedDict

from islands.errors import InputError

TOPOLOGIES = ("ring", "torus", "complete", "none")
SCHEMES = ("free", "set-off", "existing")  # who may pay whom
CHANGEABLE = ("generations", "time_limit", "workers", "address", "checkpoint_every")  # when a run is resumed
MAX_CONFIG_BYTES = 1_000_000
WHOLE_RANGES = {
    "seed": (0, 2**64 - 1),
    "generations": (0, 10**15),
    "islands": (1, 1024),
    "population": (2, 100_000),
    "migrate_every": (1, 10**15),
    "migrants": (0, 100_000),
    "workers": (0, 100_000),
}


class RunOptions(TypedDict, total=False):
    """The keywords of every function that starts a run. None means the default."""

    config: str | os.PathLike[str] | None
    algorithm: str | None
    seed: int | None
    generations: int | None
    time_limit: float | None
    islands: int | None
    population: int | None
    topology: str | None
    migrate_every: int | None
    migrants: int | None
    workers: int | None
    address: str | None
    run_dir: str | os.PathLike[str] | None
    checkpoint_every: float | None
    options: Mapping[str, Any] | None


@dataclass(frozen=True)
class Settings:
    """Named as the flags. None leaves the choice to the problem, or sets no limit."""

    algorithm: str | None = None
    seed: int = 1
    generations: int | None = None
    time_limit: float | None = None
    islands: int | None = None
    population: int | None = None
    topology: str = "complete"
    migrate_every: int | None = None
    migrants: int | None = None
    workers: int | None = None
    address: str | None = None
    run_dir: str | None = None
    checkpoint_every: float = 30.0
    options: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for setting in fields(self):
            value = getattr(self, setting.name)
            if value is not None or setting.default is not None:
                object.__setattr__(self, setting.name, _checked(setting.name, value))
        if self.topology not in TOPOLOGIES:
            raise InputError(f"topology must be one of {', '.join(TOPOLOGIES)}, not {self.topology!r}")
        if self.workers == 0 and self.address:
            raise InputError("0 workers means no Ray, so it cannot go with an address")
        if self.population and self.migrants and self.migrants > self.population:
            raise InputError(f"{self.migrants} migrants cannot come from a population of {self.population}")

    @classmethod
    def build(cls, config: str | os.PathLike[str] | None = None, **overrides: Any) -> Self:
        """The file's settings, under the overrides that are not None. Options are merged one by one."""
        from_file = {} if config is None else _read_toml(Path(config))
        names = [setting.name for setting in fields(cls)]
        for name in (*from_file, *overrides):
            if name not in names:
                where = f" in {config}" if name in from_file else ""
                close = get_close_matches(name, names, 1)
                advice = f"did you mean {close[0]}?" if close else f"the settings are {', '.join(names)}"
                raise InputError(f"unknown setting {name!r}{where}: {advice}")
        given = {name: value for name, value in overrides.items() if value is not None}
        options = _checked("options", from_file.get("options", {})) | _checked("options", given.get("options", {}))
        return cls(**from_file | given | {"options": options})

    def to_dict(self) -> dict[str, Any]:
        return {setting.name: getattr(self, setting.name) for setting in fields(self)}


def _checked(name: str, value: Any) -> Any:
    """The value as a plain Python one, so that it can be stored as JSON."""
    label = name.replace("_", "-")
    if name in WHOLE_RANGES:
        least, most = WHOLE_RANGES[name]
        if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
            raise InputError(f"{label} must be a whole number from {least} to {most:,}, not {value!r}")
        return int(value)
    if name in ("time_limit", "checkpoint_every"):
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
            raise InputError(f"{label} must be a number of seconds above 0, not {value!r}")
        return float(value)
    if name == "options":
        if not isinstance(value, Mapping):
            raise InputError(f"options must be a table of names and values, not {value!r}")
        return {str(key): _option(key, option) for key, option in value.items()}
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or not text:
        raise InputError(f"{label} must be text that is not empty, not {value!r}")
    return text


def _option(name: str, value: Any) -> bool | int | float | str:
    if isinstance(value, bool | str):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    raise InputError(f"option {name!r} must be a number, a word, true or false, not {value!r}")


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_CONFIG_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read the settings file {path}: {error.strerror}") from error
    if len(data) > MAX_CONFIG_BYTES:
        raise InputError(f"the settings file {path} is larger than {MAX_CONFIG_BYTES:,} bytes")
    try:
        text = data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
        table = tomllib.loads("\n".join(text.splitlines()))
    except (ValueError, RecursionError) as error:
        raise InputError(f"the settings file {path} is not valid TOML: {error}") from error
    return {name.replace("-", "_"): value for name, value in table.items()}
