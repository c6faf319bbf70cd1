from pathlib import Path

import numpy as np
import pytest

from islands.config import RunOptions, Settings
from islands.errors import InputError

TOML = 'seed = 5\ntime-limit = 3\n[options]\nelites = 2\nmutation = "mut2"\n'


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"islands": 0}, "islands"),
        ({"population": 1}, "population"),
        ({"generations": -1}, "generations"),
        ({"generations": 2.5}, "generations"),
        ({"seed": True}, "seed"),
        ({"time_limit": float("nan")}, "time-limit"),
        ({"checkpoint_every": 0}, "checkpoint-every"),
        ({"topology": "star"}, "ring, torus"),
        ({"population": 4, "migrants": 5}, "5 migrants"),
        ({"workers": 0, "address": "auto"}, "address"),
        ({"run_dir": ""}, "run-dir"),
        ({"options": {"a": [1]}}, "option 'a'"),
        ({"generation": 3}, "did you mean generations"),
        ({"config": "missing.toml"}, "missing.toml"),
    ],
)
def test_impossible_settings_name_their_cause(settings, cause):
    with pytest.raises(InputError, match=cause):
        Settings.build(**settings)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_keywords_override_the_file(encoding, newline):
    Path("s.toml").write_text(TOML, encoding, newline=newline)
    settings = Settings.build("s.toml", seed=np.int64(6), time_limit=None, options={"elites": 3})
    assert settings == Settings(seed=6, time_limit=3.0, options={"elites": 3, "mutation": "mut2"})
    assert type(settings.seed) is int


def test_a_broken_file_is_named():
    Path("s.toml").write_text("seed = = 1")
    with pytest.raises(InputError, match=r"s\.toml is not valid TOML"):
        Settings.build("s.toml")


def test_the_keywords_are_the_settings():
    assert set(RunOptions.__annotations__) == {"config", *Settings().to_dict()}
