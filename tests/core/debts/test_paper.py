"""The paper's worked examples, which count from 1, and properties checked against plain Python."""

import pickle
from collections import Counter
from itertools import accumulate, product

import numpy as np
import pytest

from islands_core.debts import generators
from islands_core.debts.paper.chromosome import Ledger, decoded, fitness, gene_type, row_of
from islands_core.debts.paper.mutation import MUTATIONS, mut1, mut2, mut3, mutate
from islands_core.debts.paper.problem import paper_problem
from islands_core.debts.paper.recombination import RECOMBINATIONS, blank_draft, recomb1, recomb2
from islands_core.debts.paper.values import Values, recomb2_by_values
from islands_core.debts.partition import is_zero_sum, payments
from islands_core.problem import Island
from islands_core.rng import stream
from tests.core.searching import evolved

FIVE = (-3, 2, 1, -5, 5)
ELEVEN = (-2, 2, 3, 4, -7, 1, -1, 6, -3, 2, -5)


def chromosomes(balances, *orders):
    ledger = Ledger.of(np.array(balances, np.int64))
    rows = decoded(ledger, np.array(orders or [range(len(balances))], np.uint16))
    return ledger, *(row_of(rows, member) for member in range(len(rows.genes)))


def values(ledger, row):
    return tuple(ledger.balances[row.genes].tolist())


def drafts(entities):
    return blank_draft(entities), blank_draft(entities)


def groups_of(balances, genes):
    genes = list(map(int, genes))
    ends = [at + 1 for at, total in enumerate(accumulate(balances[gene] for gene in genes)) if not total]
    return [genes[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def random_cases(count):
    """Small amounts, so that there are many groups, zeros and equal balances."""
    random = np.random.default_rng(5)
    for _ in range(count):
        balances = random.integers(-3, 4, random.integers(0, 25)).tolist()
        balances.append(-sum(balances))
        yield balances, random.permutation(len(balances)), random.permutation(len(balances))


def assert_up_to_date(balances, row):
    assert sorted(row.genes) == list(range(len(balances)))
    _, fresh = chromosomes(balances, row.genes)
    assert (row.start_of == fresh.start_of).all()
    assert (row.ends[row.start_of] == fresh.ends[row.start_of]).all()
    assert (row.hashes[row.start_of] == fresh.hashes[row.start_of]).all()


@pytest.mark.parametrize(("balances", "groups"), [(FIVE, 2), ((3, 0, -7, 4, 0), 2), (ELEVEN, 4)])
def test_fitness_examples(balances, groups):
    ledger, row = chromosomes(balances)
    assert fitness(ledger.balances, row.genes) == groups


def test_recomb1_example():
    ledger, one, other = chromosomes(FIVE, range(5), [FIVE.index(value) for value in (-5, 2, 1, -3, 5)])
    recomb1(ledger, one, other, 2, drafts(5))
    assert (values(ledger, one), values(ledger, other)) == ((-3, 2, -5, 1, 5), (-5, 2, -3, 1, 5))


def test_recomb2_example():
    ledger, one, other = chromosomes(FIVE, range(5), [FIVE.index(value) for value in (2, 1, 5, -5, -3)])
    assert recomb2(ledger, one, other, drafts(5)) == (0, 1)
    assert (values(ledger, one), values(ledger, other)) == ((-3, 2, 1, -5, 5), (-3, 2, 1, 5, -5))


@pytest.mark.parametrize(
    ("operator", "places", "before", "after"),
    [
        (mut1, (2, 5), FIVE, (-3, 5, -5, 1, 2)),
        (mut2, (1, 4), ELEVEN, (6, -3, 2, -5, 1, -1, 3, 4, -7, -2, 2)),
        (mut3, (4, 1, 4), ELEVEN, (-2, 2, 3, 4, -7, 1, -1, -5, 2, -3, 6)),
    ],
)
def test_mutation_examples(operator, places, before, after):
    ledger, row = chromosomes(before)
    operator(ledger, row, *(place - 1 for place in places))
    assert values(ledger, row) == after


def test_figure_1_needs_two_payments():
    problem = paper_problem(-np.array([3, 0, 4, -7, 0]), "paper", {})
    island = problem.start(0, 10, stream(1))
    problem.evolve(island, 0, 20)
    assert island.population.best_cost[0] == problem.presolve().bound == 2


@pytest.mark.parametrize("mutation", MUTATIONS)
def test_mutations_report_their_gain_and_only_mut1_ever_loses(mutation):
    rng, gains = stream(2), []
    for balances, order, _ in random_cases(400):
        ledger, row = chromosomes(balances, order)
        before = len(groups_of(balances, order))
        gains.append(mutate(MUTATIONS.index(mutation), ledger, row, before, rng))
        assert len(groups_of(balances, row.genes)) == before + gains[-1]
        assert_up_to_date(balances, row)
    assert (min(gains) < 0, max(gains) > 0) == (mutation == "mut1", mutation != "mut2")


def plain_recomb2(balances, own, mate):
    child = []
    for host in groups_of(balances, own):
        front = []
        for group in groups_of(balances, mate):
            if set(group) < set(host) - set(front):
                front += group
        child += front + [gene for gene in mate[::-1] if gene in host and gene not in front] if front else host
    return child


def test_recombinations_follow_their_definitions():
    for case, (balances, first, second) in enumerate(random_cases(400)):
        room, cut = drafts(len(balances)), 1 + case % len(balances)
        for operator in (recomb2, recomb1, recomb2):  # one room, so that leftovers would show
            ledger, *rows = chromosomes(balances, first, second)
            gains = operator(ledger, *rows, *([cut] if operator is recomb1 else []), room)
            for row, gain, own, mate in zip(rows, gains, (first, second), (second, first), strict=True):
                if operator is recomb1:
                    assert list(row.genes) == [*own[:cut], *(gene for gene in mate if gene not in own[:cut])]
                else:
                    assert list(row.genes) == plain_recomb2(balances, own, mate)
                    assert gain >= 0
                assert gain == len(groups_of(balances, row.genes)) - len(groups_of(balances, own))
                assert_up_to_date(balances, row)


def test_recomb2_by_values_uses_each_group_of_the_mate_once_and_until_none_fits():
    beyond_entities = 0
    for balances, first, second in random_cases(400):
        room, known = drafts(len(balances)), Values.of_balances(np.array(balances))

        def bags(genes, balances=balances):
            return [Counter(balances[gene] for gene in group) for group in groups_of(balances, genes)]

        for _ in range(2):  # one room, so that leftovers would show
            ledger, *rows = chromosomes(balances, first, second)
            gains = recomb2_by_values(ledger, known, *rows, room)
            for row, gain, own, mate in zip(rows, gains, (first, second), (second, first), strict=True):
                assert_up_to_date(balances, row)
                assert gain == len(bags(row.genes)) - len(bags(own))
                offers, rests, begin = bags(mate), [], 0
                for host in groups_of(balances, own):
                    genes, begin = row.genes[begin : begin + len(host)].tolist(), begin + len(host)
                    assert sorted(genes) == sorted(host)
                    *parts, rest = bags(genes)
                    while parts and parts[0] in offers:
                        offers.remove(parts.pop(0))
                    assert len(parts) < len(bags(genes)) - 1 or genes == host
                    rests.append(sum(parts, rest))
                assert not any(offer < rest for offer in offers for rest in rests)
                beyond_entities += len(bags(row.genes)) > len(bags(plain_recomb2(balances, own, mate)))
    assert beyond_entities > 100


def test_recomb2_by_values_gives_the_papers_example_and_matches_other_entities():
    ledger, one, other = chromosomes(FIVE, range(5), [FIVE.index(value) for value in (2, 1, 5, -5, -3)])
    assert recomb2_by_values(ledger, Values.of_balances(ledger.balances), one, other, drafts(5)) == (0, 1)
    assert sorted(map(sorted, groups_of(FIVE, other.genes))) == [[0, 1, 2], [3, 4]]
    for by_values, gain in [(True, 1), (False, 0)]:
        ledger, one, other = chromosomes((1, 2, -1, -2, 1, 3, -1, -3), range(8), [0, 6, 1, 5, 4, 3, 7, 2])
        more = [Values.of_balances(ledger.balances)] * by_values
        assert (recomb2_by_values if by_values else recomb2)(ledger, *more, one, other, drafts(8))[0] == gain


def test_matching_by_values_finds_more_groups_where_balances_repeat():
    balances, groups = np.tile(generators.planted(20, 5, 12).balances, 10), {}
    for match in ("values", "entities"):
        groups[match] = (
            len(balances)
            - evolved(paper_problem(balances, "paper", {"match": match}), 100, size=40).population.best_cost[0]
        )
    assert groups["values"] > 1.2 * groups["entities"]


SEARCHES = [("paper", {"recombination": one, "mutation": other}) for one, other in product(RECOMBINATIONS, MUTATIONS)]


@pytest.mark.parametrize(("algorithm", "options"), [*SEARCHES, ("paper", {"elites": 0}), ("random", {})])
@pytest.mark.parametrize("size", [2, 11])
def test_a_search_split_in_two_ends_the_same(algorithm, options, size):
    balances = generators.with_zeros(generators.planted(40, 10, 12), 2).balances
    problem = paper_problem(balances, algorithm, options)
    whole, split = (problem.start(0, size, stream(3)) for _ in range(2))
    problem.evolve(whole, 0, 60)
    problem.evolve(split, 0, 23)
    split = Island.from_arrays(split.to_arrays())
    pickle.loads(pickle.dumps(problem)).evolve(split, 23, 37)
    np.testing.assert_equal(split.to_arrays(), whole.to_arrays())
    population = whole.population
    assert population.best_cost[0] <= population.costs.min()
    for member, cost in zip(
        [*population.members, population.best], [*population.costs, *population.best_cost], strict=True
    ):
        assert is_zero_sum(balances, problem.groups(member))
        assert payments(problem.groups(member)) == problem.cost(member) == cost


def test_elites_keep_the_best_in_the_population():
    problem = paper_problem(generators.mirror(60).balances, "paper", {"mutation_rate": 1, "elites": 1})
    island = problem.start(0, 6, stream(1))
    for done in range(200):
        before = island.population.costs.min()
        problem.evolve(island, done, 1)
        assert island.population.costs.min() <= before


def test_it_solves_the_very_difficult_hundred_and_random_search_does_not():
    costs = {}
    for algorithm in ("paper", "random"):
        problem = paper_problem(generators.mirror(100).balances, algorithm, {})
        assert problem.presolve() == (None, 50)  # no reduction, which would solve it
        island = problem.start(0, 80, stream(1))
        problem.evolve(island, 0, 5000)
        costs[algorithm] = island.population.best_cost[0]
    assert costs["paper"] == 50
    assert costs["random"] > 80


def test_migrants_that_are_the_same_partition_are_rejected():
    problem = paper_problem(np.array([1, -1, 2, -2, 1, -1]), "paper", {})
    members = np.array([[0, 1, 2, 4, 3, 5], [0, 2, 4, 1, 3, 5]], np.uint16)
    island = Island.of(members, np.array([problem.cost(member) for member in members]), stream(1))
    reordered, equal_balances_swapped, new = [2, 4, 5, 3, 1, 0], [4, 5, 2, 0, 3, 1], [2, 3, 0, 4, 1, 5]
    assert problem.accept(island, np.array([reordered, equal_balances_swapped, new], np.uint16)) == [2]


@pytest.mark.parametrize("balances", [[], [0, 0]])
def test_nothing_owed_is_solved_at_once(balances):
    problem = paper_problem(np.array(balances, np.int64), "paper", {})
    member, bound = problem.presolve()
    assert problem.cost(member) == payments(problem.groups(member)) == bound == 0


def test_the_narrow_gene_type_holds_every_position():
    balances = np.ones(2**16 - 1, np.int64)
    balances[0] -= balances.sum()
    problem = paper_problem(balances, "paper", {})
    island = problem.start(0, 4, stream(1))
    problem.evolve(island, 0, 3)
    problem.check(island)
    assert (gene_type(2**16 - 1), gene_type(2**16)) == (np.uint16, np.uint32)


@pytest.mark.parametrize("genes", [[0, 0], [0, 2]])
def test_a_damaged_chromosome_is_refused(genes):
    with pytest.raises(ValueError, match="permutation"):
        paper_problem(np.array([1, -1]), "paper", {}).check_member(np.array(genes, np.uint16))


@pytest.mark.parametrize(
    ("algorithm", "option", "value"),
    [
        ("paper", "mutation", "mut4"),
        ("paper", "recombination", 2),
        ("paper", "mutation_rate", 1.5),
        ("paper", "mutation_rate", float("nan")),
        ("paper", "elites", -1),
        ("paper", "elites", True),
        ("paper", "temperature", 1),
        ("random", "elites", 1),
    ],
)
def test_bad_options_are_named(algorithm, option, value):
    with pytest.raises(ValueError, match=option):
        paper_problem(np.array([1, -1]), algorithm, {option: value})
