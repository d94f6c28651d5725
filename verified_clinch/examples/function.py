"""A supply as a Python function: 30 carriers share 12 landing slots, at most 5 to an alliance."""

from verified_clinch import Buyer, Market, run

ALLIANCE = {f"carrier{k}": k % 3 for k in range(30)}


def slots(carriers: frozenset[str]) -> int:
    sizes = [sum(ALLIANCE[name] == alliance for name in carriers) for alliance in range(3)]
    return min(12, sum(min(2 * size, 5) for size in sizes))


if __name__ == "__main__":
    buyers = [Buyer(name, value=10 + k, budget=60 - k) for k, name in enumerate(ALLIANCE)]
    print(run(Market(buyers, slots)))
