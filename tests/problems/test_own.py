import re
import subprocess
import sys
from pathlib import Path

import pytest

import islands
from tests.engine.toy import Guess

DOC = Path(__file__).parents[2] / "docs" / "own-problem.md"


@pytest.mark.ray
def test_the_documented_example_runs_on_ray_as_it_does_without():
    (example,) = re.findall(r"```python\n(.*?)```", DOC.read_text(), re.DOTALL)
    Path("tour.py").write_text(
        f"""{example}
seen = []
again = islands.evolve(Tour(towns), generations=result.generations, workers=0, on_progress=seen.append)
assert (again.best == result.best).all() and not seen[-1].on_ray
assert sorted(result.best) == list(range(len(towns)))
assert result.cost < islands.evolve(Tour(towns), generations=0).cost / 2
"""
    )
    script = "import logging, runpy; logging.basicConfig(level='INFO'); runpy.run_path('tour.py', run_name='__main__')"
    process = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=300)
    assert process.returncode == 0, process.stderr
    assert "Searching on Ray" in process.stderr


def test_it_resumes_by_passing_the_problem_again():
    islands.evolve(Guess(), generations=10, run_dir="run")
    resumed, whole = islands.evolve(Guess(), generations=30, run_dir="run"), islands.evolve(Guess(), generations=30)
    assert resumed.to_json() == whole.to_json() | {"run_dir": "run"}
    with pytest.raises(islands.InputError, match="another run"):
        islands.evolve(Guess(61), generations=30, run_dir="run")
    with pytest.raises(islands.InputError, match=r"islands\.evolve"):
        islands.resume("run")


def test_what_is_not_a_problem_is_refused():
    class NoIsland(Guess):
        def start(self, index, size, rng):
            return [1, 2]

    with pytest.raises(islands.InputError, match="instance"):
        islands.evolve(Guess)
    with pytest.raises(islands.InputError, match="must return an Island"):
        islands.evolve(NoIsland())
