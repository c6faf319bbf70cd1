"""Two other ways to set off invoices. `python -m benchmarks.network_peers SOLVER FILE [SCHEME SECONDS]` prints JSON."""

import csv
import json
import sys
from collections import Counter
from pathlib import Path

import numpy as np


def net_debts(path: Path) -> dict[tuple[str, str], int]:
    """In cents, from a file of `islands generate invoices`."""
    owed = Counter[tuple[str, str]]()
    with path.open(newline="", encoding="utf-8") as file:
        for _, debtor, creditor, amount in list(csv.reader(file))[1:]:
            cents = int(amount.replace(".", ""))
            owed[min(debtor, creditor), max(debtor, creditor)] += cents if debtor < creditor else -cents
    return {(a, b) if cents > 0 else (b, a): abs(cents) for (a, b), cents in owed.items() if cents}


def network(path: Path) -> tuple[np.ndarray, ...]:
    """Tails, heads, capacities and supplies."""
    owed = net_debts(path)
    names, ends = np.unique(list(owed), return_inverse=True)
    (tails, heads), debts, supplies = (
        ends.reshape(-1, 2).T,
        np.array(list(owed.values())),
        np.zeros(len(names), np.int64),
    )
    np.add.at(supplies, np.r_[tails, heads], np.r_[debts, -debts])
    return tails, heads, debts, supplies


def or_tools(path: Path) -> dict[str, int]:
    """The least cash, with no regard to the payments, as clearing houses find it."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    (tails, heads, debts, supplies), solver = network(path), SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(tails, heads, debts, np.ones(len(debts), np.int64))
    solver.set_nodes_supplies(np.arange(len(supplies)), supplies)
    if solver.solve() != solver.OPTIMAL:
        raise ValueError("OR-Tools found no flow")
    return {"pairs": len(debts), "payments": int(np.count_nonzero(solver.flows(arcs))), "cash": solver.optimal_cost()}


def highs(path: Path, scheme: str, seconds: str) -> dict[str, int]:
    """A switch for each pair, and a cover cut for each firm. It is given the least-cash flow as a start, and under
    set-off the pairs that the potentials fix. Its count of switches is taken at its word."""
    import highspy
    from pylmcf.pylmcf_cpp import lmcf
    from scipy import sparse

    tails, heads, debts, supplies = network(path)
    order = np.lexsort((heads, tails))
    tails, heads, debts, arcs = tails[order], heads[order], debts[order], np.arange(len(order))
    flows, potentials = lmcf(supplies, tails, heads, debts, np.ones_like(debts), return_potentials=True)
    reduced = (1 + potentials[tails] - potentials[heads]) * (scheme == "set-off")
    largest = np.zeros(len(supplies))
    np.maximum.at(largest, np.r_[tails, heads], np.r_[debts, debts])
    leaving, entering = (sparse.csr_array((debts, (ends, arcs)), (len(supplies), len(arcs))) for ends in (tails, heads))
    covering = (
        sparse.diags_array(1.0 * (supplies > 0)) @ leaving + sparse.diags_array(1.0 * (supplies < 0)) @ entering
    ).tocsr()
    sizes = (np.sort(row)[::-1] for row in np.split(covering.data, covering.indptr[1:-1]))
    needed = [
        np.searchsorted(np.cumsum(np.r_[0, own]), abs(supply)) for own, supply in zip(sizes, supplies, strict=True)
    ]
    unit, balance = sparse.eye_array(len(arcs)), sparse.diags_array(1 / largest) @ (leaving - entering)
    matrix = sparse.block_array([[balance, None], [-unit, unit], [None, 1.0 * (covering > 0)]], format="csr")
    lower = np.r_[supplies / largest, np.zeros(len(arcs)), needed]
    upper = np.r_[supplies / largest, np.full(len(arcs) + len(needed), np.inf)]
    solver, switches = highspy.Highs(), len(arcs) + arcs
    for name, value in {"output_flag": False, "time_limit": float(seconds), "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(name, value)
    solver.addVars(2 * len(arcs), np.tile(1.0 * (reduced < 0), 2), np.tile(1.0 * (reduced <= 0), 2))
    solver.changeColsCost(len(arcs), switches, np.ones(len(arcs)))
    solver.changeColsIntegrality(len(arcs), switches, np.ones(len(arcs), np.uint8))
    solver.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    solver.setSolution(2 * len(arcs), np.r_[arcs, switches], np.r_[flows / debts, flows > 0])
    solver.run()
    return {"payments": round(min(solver.getInfo().objective_function_value, np.count_nonzero(flows)))}


if __name__ == "__main__":
    name, file, *rest = sys.argv[1:]
    print(json.dumps(or_tools(Path(file)) if name == "or-tools" else highs(Path(file), *rest)))
