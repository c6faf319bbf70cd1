"""Reports of real runs."""

from html.parser import HTMLParser
from pathlib import Path

import pytest
from click.testing import CliRunner

import islands
from islands.cli.report import report
from islands.errors import InputError

MIRROR = Path(__file__).parents[2] / "instances" / "mirror-1000.csv"
QUICK = {"algorithm": "paper", "workers": 0, "population": 10, "migrate_every": 10}


class Page(HTMLParser):
    def __init__(self, run_dir):
        super().__init__()
        self.tags, self.attributes, self.texts = [], set(), []
        output = run_dir.parent / "report.html"
        CliRunner().invoke(report, [str(run_dir), "-o", str(output)], catch_exceptions=False)
        self.feed(output.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.texts.append(data)


def test_a_run_has_every_card_and_needs_no_other_file(tmp_path):
    result = islands.solve(MIRROR, generations=50, run_dir=tmp_path / "run", **QUICK)
    page = Page(tmp_path / "run")
    cards = {"Payments and bound", "Islands", "Diversity", "Operators", "Migration", "Group sizes", "Plan"}
    assert {*cards, result.summary(), f"{result.to_arrow().num_rows} rows."} <= set(page.texts)
    assert "script" not in page.tags
    assert not {"src", "href"} & page.attributes


def test_a_live_run_can_be_reported(tmp_path):
    pages = []

    def look(_):
        if not pages and any((tmp_path / "run").glob("*.arrow")):
            pages.append(Page(tmp_path / "run"))

    islands.solve(MIRROR, time_limit=3, run_dir=tmp_path / "run", checkpoint_every=0.01, on_progress=look, **QUICK)
    assert "live or interrupted" in pages[0].texts


def test_a_ledger_solved_at_once_has_a_plan_whose_names_stay_text(tmp_path):
    islands.solve({"<script>x</script>": 5, "<b>y</b>": -5}, run_dir=tmp_path / "run", workers=0)
    page = Page(tmp_path / "run")
    assert {"<script>x</script>", "<b>y</b>", "proven optimal"} <= set(page.texts)
    assert not {"script", "b", "svg"} & set(page.tags)


@pytest.mark.parametrize(("output", "cause"), [("ledger.csv", r"\.html"), ("gone/report.html", "no such folder")])
def test_a_bad_output_is_refused(tmp_path, output, cause):
    with pytest.raises(InputError, match=cause):
        CliRunner().invoke(report, [str(tmp_path), "-o", str(tmp_path / output)], catch_exceptions=False)
