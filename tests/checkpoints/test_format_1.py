"""Run directories of format 1 must open in every later release. Never write these fixtures again."""

import json
import shutil
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

import islands
from islands.checkpoints.directory import read_checkpoint

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format-1"


def settled(result):
    net = Counter()
    for payment in result["payments"]:
        net[payment["to"]] += Decimal(payment["amount"])
        net[payment["from"]] -= Decimal(payment["amount"])
    return dict(net)


@pytest.mark.parametrize("algorithm", ["paper", "memetic"])
def test_a_stored_run_opens_and_carries_on(algorithm):
    rows = [line.split(",") for line in (FIXTURES / "ledger.csv").read_text().splitlines()[1:]]
    shutil.copytree(FIXTURES / algorithm, "run")
    stored = islands.load_result("run").to_json()
    resumed = islands.resume("run", generations=30, workers=0).to_json()
    assert (stored["generations"], stored["seed"], resumed["generations"]) == (12, 7, 30)
    assert settled(stored) == settled(resumed) == {name: Decimal(balance) for name, balance in rows}
    assert stored["lower_bound"] <= resumed["lower_bound"] <= resumed["payment_count"] <= stored["payment_count"]


def test_a_stored_run_of_two_currencies_keeps_its_debts_and_its_previous_plan():
    result = islands.load_result(FIXTURES / "currencies")
    assert result.payments == [("P", "Q", Decimal("2.50"), "EUR"), ("Q", "R", Decimal(300), "JPY")]
    assert (result.familiar_count, result.kept_count) == (2, 1)


@pytest.mark.parametrize("algorithm", ["paper", "memetic"])
@pytest.mark.parametrize(
    ("kind", "key", "sign"), [("piles", "deviation", 1), ("subset-sum", "sum", -1), ("flow", "cost", 1)]
)
def test_a_stored_run_of_a_sibling_opens_and_carries_on(kind, key, sign, algorithm):
    shutil.copytree(FIXTURES / f"{kind}-{algorithm}", "run")
    stored = islands.load_result("run").to_json()
    assert stored == json.loads((FIXTURES / f"{kind}-{algorithm}.json").read_text())
    resumed = islands.resume("run", generations=5, workers=0).to_json()
    assert (stored["generations"], resumed["generations"]) == (2, 5)
    assert sign * resumed[key] <= sign * stored[key]


def test_a_stored_run_of_a_ledger_that_is_now_packed_goes_on_annealing(caplog):
    shutil.copytree(FIXTURES / "large-amounts", "run")
    settings = {"generations": 20, "population": 2, "workers": 0}
    for folder in ("run", "new"):  # repeating the command resumes
        islands.solve(FIXTURES / "large-amounts.csv", run_dir=folder, **settings)
    assert islands.resume("run", generations=30, workers=0).generations == 30
    assert "another version" not in caplog.text
    old, new = (read_checkpoint(folder).parts[""].islands for folder in ("run", "new"))
    assert (len(old), "episode" in old[0], len(new), "episode" in new[0]) == (4, True, 1, False)


def test_a_stored_run_of_the_papers_algorithm_goes_on_matching_entities():
    shutil.copytree(FIXTURES / "paper", "run")
    islands.resume("run", generations=20, workers=0)
    assert read_checkpoint("run").options["match"] == "entities"
