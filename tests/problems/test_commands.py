from decimal import Decimal
from pathlib import Path

import pytest

import islands
from benchmarks.flow_bounds import cheapest
from tests.commands import answer, refusal, run, saved

ARCS = "from,to,unit_cost,fixed_cost,max_cost,breakpoints\nS,A,1,5,,\nA,T,2,,12,\nS,T,,,,4:16 10:28\n"
NODES = "node,supply\nS,10\nT,-10\n"
GENERATED = {
    "piles": (["piles", "--items", 45, "--piles", 9, "--mean", 10**9], ["piles", "in.csv", "--piles", 4]),
    "subset-sum": (
        ["subset-sum", "--items", 60, "--largest", 10**16],
        ["subset-sum", "in.csv", "--target", 10**17 + 1],
    ),
    "flow": (["transport", "--supplies", "nodes.csv"], ["flow", "in.csv", "--supplies", "nodes.csv"]),
}


def flow(arcs=ARCS, nodes=NODES):
    return "flow", saved(arcs, "arcs.csv"), "--supplies", saved(nodes, "nodes.csv")


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("1.5\n4\n2.5\n", False),
        ("Weights\r\n\r\n1,5\r\n4\r\n2,5\r\n", False),
        ("3 2\n1.5\n4\n2.5\n", False),
        ("a,1.5\nb,4\nc,2.5\nTotal,8\n", True),
        ("Crates;\nItem;Weight\na;1,5\nb;4\nc;2,5\n", True),
        ("a 1.5\nb\t4\nc  2.5\n", True),
        ("value,name\n1.5,a\n4,b\n2.5,c\n", True),
        ('{"a": 1.5, "b": 4, "c": 2.5}', True),
        ("[1.5, 4, 2.5]", False),
    ],
)
def test_numbers_as_people_list_them(text, named):
    result = answer("piles", saved(text), "--piles", 2)
    assert (result["piles"], result["deviation"], result["optimal"]) == ([[4], [2.5, 1.5]], 0, True)
    assert result["names"] == ([["b"], ["c", "a"]] if named else None)


@pytest.mark.parametrize(
    "text", [",0\n0,8\n1,7\n", "Number,Minutes\n1,8\n2,7\n", "cost,invoice\n8,INV1\n7,INV2\n", "a,8\nb,7\n,15\n"]
)
def test_the_column_of_values_is_found(text):
    assert answer("piles", saved(text), "--piles", 1)["piles"] == [[8, 7]]


def test_piles_that_cannot_be_equal():
    result = islands.piles([10, 1, 1], 3)
    assert (result.deviation, result.lower_bound, result.piles) == (12, 12, [[10], [1], [1]])


def test_a_subset():
    result = answer("subset-sum", saved("name,value\n=a,0.6\nb,0\nc,2.2\nd,1.7\n"), "--target", "2.35", "-o", "out.csv")
    assert (result["items"], result["sum"], result["optimal"]) == ([0.6, 1.7], 2.3, True)
    assert Path("out.csv").read_text() == "name,value\n'=a,0.6\nd,1.7\n"
    assert islands.subset_sum([5, 7], 4).items == islands.subset_sum([0], 4).items == []


def test_each_kind_of_cost():
    result = answer(*flow())
    assert (result["cost"], result["optimal"]) == (27, True)
    assert result["flows"] == [
        {"from": "A", "to": "T", "amount": 10, "cost": 12},
        {"from": "S", "to": "A", "amount": 10, "cost": 15},
    ]
    assert answer(*flow(nodes="node,supply\nS,0.5\nT,-0.5\n"))["cost"] == 2
    assert islands.flow([("S", "T", 0.1, 2)], {"S": 3, "T": -3}).cost == Decimal("2.3")


def test_p2_ends_by_its_own_rule():
    arguments = (*flow(), "--algorithm", "paper", "--set", "epsilon=0.01", "--generations", 500, "--run-dir", "run")
    result = answer(*arguments)
    assert (result["stopped_by"], len(result["flows"])) == ("stalled", 3)
    assert 0 < result["generations"] < 500
    assert answer("resume", "run") == answer("result", "run") == result


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("1\n2\n", "piles --piles 3", "from 1 to 2"),
        ("1\n2\nthree\n", "piles --piles 2", "line 3: 'three'"),
        ("n/a\n1\n2\n", "piles --piles 2", "line 1: 'n/a'"),
        ("name,weight\na,heavy\nb,2\n", "piles --piles 1", "line 2: 'heavy'"),
        ("100,200,300\n", "piles --piles 1", "a line of its own"),
        ("id,number,total\na,1001,50\n", "piles --piles 1", "several columns"),
        ("name,amount,currency\na,1,EUR\nb,2,JPY\n", "piles --piles 1", "several currencies"),
        ("400,50\n600\n", "subset-sum --target 1.000", "'1.000'"),
        ("1\n-2\n", "piles --piles 2", "line 2: '-2' is negative"),
        ("1,500\n2,250\n", "piles --piles 2", "--decimal-mark"),
        ("value\n", "piles --piles 1", "no numbers"),
        (f"{2**61}\n1\n", "subset-sum --target 1", "limit"),
        ("1\n", "subset-sum --target ten", "'ten'"),
        ("1\n", "subset-sum --target -1", "from 0"),
        ("1\n", "subset-sum --target 1 --algorithm paper --set theta=-1", "theta must be"),
    ],
)
def test_bad_numbers(text, flags, cause):
    assert cause in refusal(*flags.split(), saved(text))


@pytest.mark.parametrize(
    ("arcs", "nodes", "cause"),
    [
        (ARCS.replace("10:28", "10:50"), NODES, "line 4: '4:16 10:50' is not concave"),
        (ARCS.replace("1,5", "1,-5"), NODES, "line 2: '-5' is negative"),
        (ARCS, "node,supply\nS,-10\nT,10\n", "cannot be routed: no arcs bring enough to 'S'"),
        (ARCS, "node,supply\nS,10\nT,-9\n", "add up to 1"),
        ("from,to,unit_cost,capacity\nS,T,1,5\n", NODES, "no arcs bring enough to 'T'"),
        ("from,to,unit_cost,capacity\nS,T,1,-5\n", NODES, "a capacity is at least zero"),
        ("from,to,unit_cost,min_flow\nS,T,1,5\n", NODES, "'min_flow' is no limit that is read"),
        ("from,to,unit_cost,upper\nS,T,1,5\n", NODES, "'upper' is no limit"),
        ("from,to,unit_cost,capacity,max_flow\nS,T,1,,5\n", NODES, "'max_flow' is no limit"),
        ("from,to,cost,fixed_cost\nS,T,1,5\n", NODES, "'cost' is no cost that is known"),
        ("from,to,unit_cost\nS,T,\n", NODES, "has no cost"),
    ],
)
def test_bad_networks(arcs, nodes, cause):
    assert cause in refusal(*flow(arcs, nodes))


@pytest.mark.parametrize(
    ("arcs", "nodes", "cause"),
    [
        (ARCS, NODES.replace("S,10", "S,5\nA,5"), "exactly one source"),
        (ARCS + "A,B,1,,,\nB,A,1,,,\n", NODES, "without cycles"),
        (ARCS + "A,B,1,,,\n", NODES, "no arc leads out of 'B'"),
    ],
)
def test_a_network_outside_the_papers_conditions(arcs, nodes, cause):
    assert cause in refusal(*flow(arcs, nodes), "--algorithm", "paper")
    assert answer(*flow(arcs, nodes))["flows"]


@pytest.mark.ray
@pytest.mark.parametrize(("generate", "command"), GENERATED.values(), ids=GENERATED)
def test_a_run_that_resumes_on_ray_equals_an_undisturbed_one(generate, command):
    run("generate", *generate, "-o", "in.csv")
    flags = ["--workers", 0, "--migrate-every", 2]
    whole = answer(*command, *flags, "--generations", 8)
    answer(*command, *flags, "--generations", 3, "--run-dir", "run")
    assert answer("resume", "run", "--generations", 8, "--workers", 2) == whole | {"run_dir": "run"}
    assert whole["generations"] == 8
    run("report", "run")
    assert "Migration" in Path("report.html").read_text()


def test_a_prohibitive_arc_does_not_hide_the_real_costs():
    charges = [[3001, 10**10, 3004, 6002], [6007, 6003, 3002, 6005], [3006, 6001, 6004, 6008]]
    arcs = [(source, 3 + sink, charge, 0) for source, row in enumerate(charges) for sink, charge in enumerate(row)]
    supplies = [2, 19, 23, -3, -5, -9, -27]
    rows = [(str(tail), str(head), unit, fixed) for tail, head, fixed, unit in arcs]
    result = islands.flow(rows, {str(node): supply for node, supply in enumerate(supplies)}, workers=0)
    assert result.lower_bound == result.cost == cheapest(supplies, arcs)


def test_capacities_may_be_blank_or_finer_than_the_supplies_and_are_stored():
    command = flow("from,to,unit_cost,capacity\nS,T,1,2.5\nS,T,2,0\nS,T,3,\n", NODES)
    result = answer(*command, "--run-dir", "run")
    assert ([arc["amount"] for arc in result["flows"]], result["cost"]) == ([2.5, 7.5], 25)
    assert answer("result", "run") == result
    assert "no capacities" in refusal(*command, "--algorithm", "paper")
