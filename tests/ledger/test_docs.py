import re
from pathlib import Path

from islands.ledger.settings import FORMATS
from tests.commands import run, saved

DOCS = Path(__file__).parents[2] / "docs"


def test_the_manual_has_a_working_example_of_each_shape():
    pages = "".join((DOCS / name).read_text(encoding="utf-8") for name in ("input.md", "apps.md"))
    examples = re.findall(r"```(?:csv|json|text)\n(.*?)```", pages, re.DOTALL)
    notes = [run("solve", saved(example)).stderr for example in examples]
    assert {re.search(r" as ([\w-]+):", note)[1] for note in notes} == set(FORMATS) - {"repayments"}
    assert not [note for note in notes if "Warning" in note and "weights differ" not in note]
