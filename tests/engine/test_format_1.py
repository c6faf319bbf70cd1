"""Run directories of format 1 must open in every later release. Never write these fixtures again."""

import shutil
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

import islands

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
