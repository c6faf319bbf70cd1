"""Each example on small cases, against brute force. Values are taken from the solutions, without the examples' code."""

import codecs
import json
import math
import runpy
import subprocess
import sys
from importlib import import_module
from itertools import combinations, pairwise, permutations, product
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


def lines(*rows):
    return "".join(" ".join(map(str, np.atleast_1d(row))) + "\n" for row in rows)


def numbered(rows):
    return lines(*([at + 1, *np.atleast_1d(row)] for at, row in enumerate(rows)))


def groupings(size):
    """Each partition once, as labels."""
    return [(*each, new) for each in groupings(size - 1) for new in range(max(each) + 2)] if size > 1 else [(0,)]


def members(labels):
    return [[at for at, own in enumerate(labels) if own == label] for label in set(labels)]


# Each gives a file's text, the value of a solution (None if it breaks a rule), and all candidates.


def tsp(random):
    towns = random.integers(100, size=(8, 2))

    def value(tour):
        assert sorted(tour) == list(range(8))
        return sum(round(math.dist(towns[a], towns[b])) for a, b in pairwise([*tour, tour[0]]))

    text = f"NAME: a\nCOMMENT :\nDIMENSION : 8\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{numbered(towns)}EOF\n"
    return text, value, ([0, *rest] for rest in permutations(range(1, 8)))


def qap(random):
    a, b = random.integers(20, size=(2, 7, 7))
    return lines(7, *a, *b), lambda p: (a * b[np.ix_(p, p)]).sum() if len(set(p)) == 7 else None, permutations(range(7))


def cvrp(random):
    places, demands = random.integers(40, size=(7, 2)), [0, *random.integers(1, 7, 6)]

    def value(routes):
        assert sorted(stop for route in routes for stop in route) == list(range(1, 7))
        ways = [sum(math.dist(places[a], places[b]) for a, b in pairwise([0, *route, 0])) for route in routes]
        fits = all(sum(demands[stop] for stop in route) <= 12 for route in routes)
        return (
            sum(ways)
            if fits and all(way + 9 * len(route) <= 115 for way, route in zip(ways, routes, strict=True))
            else None
        )

    text = "DIMENSION : 7\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 12\nCOMMENT :\nDISTANCE : 115\nSERVICE_TIME : 9\n"
    text += f"NODE_COORD_SECTION\n{numbered(places)}DEMAND_SECTION\n{numbered(demands)}DEPOT_SECTION\n1\n-1\nEOF\n"
    plans = (product(*(permutations(np.add(group, 1)) for group in members(labels))) for labels in groupings(6))
    return text, value, (routes for each in plans for routes in each)


def jobshop(random):
    machines, times = np.array([random.permutation(3) for _ in range(3)]), random.integers(10, size=(3, 3))

    def value(starts):
        ends = np.add(starts, times)
        assert np.min(starts) >= 0 and (np.array(starts)[:, 1:] >= ends[:, :-1]).all()
        for machine in range(3):
            spans = sorted(zip(np.array(starts)[machines == machine], ends[machines == machine], strict=True))
            assert all(first[1] <= second[0] for first, second in pairwise(spans))
        return ends.max()

    def earliest(jobs):
        starts, free = [[], [], []], [0, 0, 0]
        for job in jobs:
            step = len(starts[job])
            starts[job].append(max(free[machines[job, step]], starts[job][-1] + times[job, step - 1] if step else 0))
            free[machines[job, step]] = starts[job][-1] + times[job, step]
        return starts

    text = "# three jobs\n" + lines([3, 3], *np.dstack([machines, times]).reshape(3, 6))
    return text, value, map(earliest, set(permutations([0, 1, 2] * 3)))


def binpacking(random):
    sizes = random.permutation([44, 44, 32, 24, 32, 24, *random.integers(40, 61, 2)])  # first fit wastes a bin

    def value(bins):
        return len(set(bins)) if len(bins) == 8 and np.bincount(bins, sizes).max() <= 100 else None

    return lines(8, 100, *sizes), value, groupings(8)


def colouring(random):
    """A crown, which greedy colours badly, and one more edge."""
    edges = [(2 * a, 2 * b + 1) for a, b in permutations(range(4), 2)] + [(4, 6)] * random.integers(2)

    def value(colour):
        return len(set(colour)) if all(colour[a] != colour[b] for a, b in edges) else None

    return (
        f"c a crown\np edge 8 {len(edges)}\n" + "".join(f"e {a + 1} {b + 1}\n" for a, b in edges),
        value,
        groupings(8),
    )


def maxcut(random):
    edges = [(a, b, random.integers(-3, 9)) for a, b in combinations(range(11), 2) if random.random() < 0.5]
    text = lines([11, len(edges)], *((a + 1, b + 1, weight) for a, b, weight in edges))
    return text, lambda side: sum(w for a, b, w in edges if side[a] + side[b] == 1), product((0, 1), repeat=11)


def phub(random):
    places, flows = random.integers(50_000, size=(6, 2)), random.random((6, 6)).round(3)
    d = np.hypot(*(places[:, None] - places).T) / 1000

    def value(hub):
        if len(set(hub)) != 3 or any(hub[each] != each for each in hub):
            return None
        trips = product(range(6), repeat=2)
        return sum(flows[i, j] * (3 * d[i, hub[i]] + 0.75 * d[hub[i], hub[j]] + 2 * d[hub[j], j]) for i, j in trips)

    return lines(6, *places, *flows, 3, 3, 0.75, 2), value, product(range(6), repeat=6)


def clustering(random):
    points = random.normal(size=(7, 2)).round(2)

    def value(labels):
        count, within = len(set(labels)), sum(points[group].var(axis=0).sum() * len(group) for group in members(labels))
        return (7 * points.var(axis=0).sum() - within) / (count - 1) / within * (7 - count) if 2 <= count <= 5 else None

    return "x,y\n" + lines(*points).replace(" ", ","), value, groupings(7)


def codes(random):
    bits, words = [(4, 3), (5, 4)][random.integers(2)]

    def value(code):
        assert np.shape(code) == (words, bits)
        return min(sum(a != b for a, b in zip(*pair, strict=True)) for pair in combinations(code, 2))

    zero, *others = product((0, 1), repeat=bits)
    return f"{bits} {words}\n", value, ((zero, *rest) for rest in combinations(others, words - 1))


CASES = [tsp, qap, cvrp, jobshop, binpacking, colouring, maxcut, phub, clustering, codes]
MAXIMISED = (maxcut, clustering, codes)


@pytest.fixture(autouse=True)
def beside_the_examples(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)


@pytest.fixture
def command(monkeypatch, capsys):
    def run(name, data):
        Path("case").write_bytes(data)
        monkeypatch.setattr(sys, "argv", [name, "case", "--json", "--generations=60", "--workers=0"])
        module = import_module(name)
        import_module("command").run(module.read, module.solve)
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize("case", CASES)
def test_it_finds_what_brute_force_finds(case, command):
    for seed in range(1, 4):
        text, value, candidates = case(np.random.default_rng(seed))
        values = [each for each in map(value, candidates) if each is not None]
        printed = command(case.__name__, text.encode())
        assert value(printed["solution"]) == pytest.approx((max if case in MAXIMISED else min)(values))
        assert printed["value"] == pytest.approx(value(printed["solution"]))
    saved_on_windows = (text + "\n").replace("\n", "\r\n")
    for data in (codecs.BOM_UTF8 + saved_on_windows.encode(), saved_on_windows.encode("utf-16")):
        assert command(case.__name__, data) == printed


@pytest.mark.parametrize("case", CASES)
def test_a_file_that_is_empty_cut_short_or_of_another_kind_is_refused(case, command, capsys):
    text, *_ = case(np.random.default_rng(1))
    for bad in ("", text[: max(map(text.rstrip().rfind, ", " if case is not binpacking else "\n"))], "<html>\n" * 3):
        with pytest.raises(SystemExit, match="2"):
            command(case.__name__, bad.encode())
        assert capsys.readouterr().err.startswith("Error: cannot read case: ")


@pytest.mark.parametrize("case", CASES)
def test_it_is_a_script_that_uses_only_the_public_interface(case, monkeypatch, capsys):
    script = EXAMPLES / f"{case.__name__}.py"
    assert "islands_" not in script.read_text("utf-8") and "from islands" not in script.read_text("utf-8")
    monkeypatch.setattr(sys, "argv", [script.name, "missing", "--time-limit", "1", "--seed", "2", "--json"])
    with pytest.raises(SystemExit):
        runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().err == "Error: cannot read missing: No such file or directory\n"


@pytest.mark.parametrize("text", ["1,2\n3,5\n8,2", "x;y;\n1;2;\n3;5;\n8;2;", "\tx\ty\n0\t1\t2\n1\t3\t5\n2\t8\t2"])
def test_points_are_read_as_spreadsheets_and_pandas_save_them(text):
    read = import_module("clustering").read
    assert read(text)[0].tolist() == [[-3, -1], [-1, 2], [4, -1]]
    with pytest.raises(ValueError, match="n/a"):
        read("1,n/a\n3,5\n8,2\n4,4")


def test_the_time_limit_ends_a_script():
    Path("case").write_text("12 24")
    printed = subprocess.check_output([sys.executable, EXAMPLES / "codes.py", "case", "--time-limit=2"], text=True)
    assert printed.splitlines()[-1].startswith("value ")
