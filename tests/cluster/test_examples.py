import json
import shlex
from importlib.util import find_spec
from pathlib import Path

import jsonschema
import yaml

from islands.cli.app import cli
from islands.cli.run_flags import settings_from

EXAMPLES = Path(__file__).parents[2] / "cluster"


def test_the_launcher_file_fits_the_schema_of_the_installed_ray():
    schema = Path(find_spec("ray").origin).parent / "autoscaler" / "ray-schema.json"
    jsonschema.validate(yaml.safe_load((EXAMPLES / "launcher.yaml").read_text()), json.loads(schema.read_text()))


def test_the_ray_job_runs_a_command_that_exists_and_can_resume():
    _, name, *arguments = shlex.split(yaml.safe_load((EXAMPLES / "rayjob.yaml").read_text())["spec"]["entrypoint"])
    flags = cli.get_command(None, name).make_context(name, arguments).params
    assert settings_from(flags).run_dir.startswith("s3://")
