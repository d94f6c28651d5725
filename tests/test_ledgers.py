"""The ledgers and the judge's shapes, on supplies too large for the paper's listing of sets."""

import random

import pytest

from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.model.shapes import Shape
from proofs_checks.model.shapes.flow import FlowNetwork
from proofs_checks.model.shapes.listed import Listed, members
from proofs_checks.model.shapes.oracle import Oracle
from proofs_checks.model.shapes.pool import Pool
from verified_clinch.auction.ledgers import detours, ledger_for
from verified_clinch.auction.ledgers.far_search import FarSearch

SEEDS = [range(40), pytest.param(range(40, 600), marks=pytest.mark.full)]


def tangle(rng, size, scale=1):
    """A network with cycles, opposite arcs, dead ends, and perhaps buyers whom nothing reaches."""
    inner = range(size + 1, size + 1 + rng.randint(1, size + 3))

    def capacity():
        return scale * rng.randint(0, 6) + rng.randint(0, 2)

    arcs = [(size, node, 2 * capacity()) for node in inner if rng.random() < 0.6]
    for _ in range(rng.randint(0, 2 * len(inner))):
        arcs.append((rng.choice(inner), rng.choice([size, *inner]), capacity()))
    for i in range(size):
        for _ in range(rng.randint(0, 4)):
            arcs.append((rng.choice(inner), i, rng.choice([None, capacity()])))
    return FlowNetwork(size, arcs)


def listed(shape):
    """The same f, by the library's maximum flow on each set."""
    sets = map(members, range(1 << shape.size))
    return Listed([shape.most([10**40 * (i in s) for i in range(shape.size)]) for s in sets])


def oracle(shape):
    return Oracle([str(i) for i in range(shape.size)], listed(shape).ranks.__getitem__)


def limits(rng, size, scale=1):
    return [scale * rng.randint(0, 5) if rng.random() < 0.2 else None for _ in range(size)]


def holdings(supply, caps):
    """f(N) - g(N - i), or None if the caps do not cover the supply."""
    if supply.most(caps) < supply.total:
        return None
    return [supply.total - supply.most([*caps[:i], 0, *caps[i + 1 :]]) for i in range(len(caps))]


def assert_follows_the_formula(rng, supply, reference):
    """Lower the caps at random, singly and in batches, until nothing is left to clinch."""
    caps = [reference.rank([i]) + rng.randint(0, 1) for i in range(supply.size)]
    ledger = ledger_for(supply, caps)
    before, clinches = [0] * supply.size, ledger.start()
    while True:
        held = holdings(reference, caps)
        assert ledger.held == held
        assert clinches == {i: n - before[i] for i, n in enumerate(held) if n != before[i]}
        if not (active := [i for i, cap in enumerate(caps) if cap > held[i]]):
            return
        lower = {
            i: rng.choice([caps[i] - 1, caps[i] - 1, rng.randrange(held[i], caps[i]), held[i]])
            for i in rng.sample(active, rng.choice([1, 1, rng.randint(1, len(active))]))
        }
        before, clinches = held, {}
        trial = [lower.get(i, cap) for i, cap in enumerate(caps)]
        if len(lower) > 1:
            quiet = holdings(reference, trial) == held
            assert ledger.lower_quietly(lower) == quiet
            caps = trial if quiet else caps
        else:
            ((buyer, cap),) = lower.items()
            ledger.copy().lower(buyer, held[buyer])  # leaves the original alone
            caps, clinches = trial, ledger.lower(buyer, cap)


def supply_and_reference(rng, kind, size, scale):
    """A supply of this kind, and the same as the list of its ranks."""
    shape = Pool(size, scale * rng.randint(0, 9)) if kind == "pool" else tangle(rng, size, scale)
    bounds = limits(rng, size, scale)
    supply = Polymatroid(oracle(shape) if kind == "function" else shape, bounds)
    return supply, Polymatroid(listed(shape), bounds)


@pytest.mark.parametrize("seeds", SEEDS)
@pytest.mark.parametrize("kind", ["network", "function", "pool"])
def test_a_ledger_follows_the_formula(kind, seeds):
    for seed in seeds:
        rng = random.Random(seed)
        size, scale = rng.randint(1, 6), 10**25 if seed % 10 == 9 else 1
        assert_follows_the_formula(rng, *supply_and_reference(rng, kind, size, scale))


@pytest.mark.parametrize("seeds", [range(2), pytest.param(range(2, 60), marks=pytest.mark.full)])
def test_so_it_does_on_larger_networks(seeds):
    for seed in seeds:
        rng = random.Random(seed)
        size = rng.randint(10, 14 + seed // 4)
        supply = Polymatroid(tangle(rng, size), limits(rng, size))
        assert_follows_the_formula(rng, supply, supply)


@pytest.mark.parametrize("seeds", SEEDS)
@pytest.mark.parametrize("misled", [False, True])
def test_so_it_does_when_every_search_is_far_even_if_that_is_misled(monkeypatch, misled, seeds):
    search, suggested = FarSearch.paths, []

    def paths(self, room, flow, starts, ends_among):
        for path in search(self, room, {} if misled else flow, starts, ends_among):
            suggested.append(path)
            yield path

    monkeypatch.setattr(detours, "near_nodes", lambda nodes: 0)
    monkeypatch.setattr(FarSearch, "paths", paths)
    for seed in seeds:
        rng = random.Random(seed)
        size, scale = rng.randint(3, 6), 10**25 if seed % 10 == 9 else 1
        shape = tangle(rng, size, scale)
        assert_follows_the_formula(rng, Polymatroid(shape), Polymatroid(listed(shape)))
    assert suggested


def trades(supply, units):
    unsaturated, groups = exchanges = supply.exchanges(units)
    assert exchanges.extremes(lambda j: -j, min) == [-max(givers) for _, givers in groups]
    return unsaturated, {(i, j) for takers, givers in groups for i in takers for j in givers}


@pytest.mark.parametrize("seeds", SEEDS)
@pytest.mark.parametrize("kind", ["network", "function", "pool"])
def test_a_shape_answers_as_the_list_of_its_ranks_does(kind, seeds):
    for seed in seeds:
        rng = random.Random(seed)
        size, scale = rng.randint(1, 6), 10**25 if seed % 10 == 9 else 1
        supply, reference = supply_and_reference(rng, kind, size, scale)
        for i in range(size):
            assert supply.rank([i]) == reference.rank([i])
        requests = [(rng.randrange(size), scale * rng.randint(0, 7)) for _ in range(2 * size)]
        assert supply.shape.serve(requests) == Shape.serve(reference.shape, requests)
        caps, units = [0] * size, [0] * size
        for i, wanted in requests:
            caps[i] += wanted
            units[i] += reference.most(caps) - sum(units)
        assert supply.serve(requests) == units
        assert trades(supply, units) == trades(reference, units)
