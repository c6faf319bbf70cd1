import re
from pathlib import Path

from islands.ledger.settings import FORMATS
from tests.commands import run, saved

PAGE = Path(__file__).parents[2] / "docs" / "input.md"


def test_the_page_on_input_has_a_working_example_of_each_shape():
    examples = re.findall(r"```\w+\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    notes = [run("solve", saved(example)).stderr for example in examples]
    assert {re.search(r" as (\w+):", note)[1] for note in notes} == set(FORMATS)
