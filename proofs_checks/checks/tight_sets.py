"""The tight sets lemma (Theorem 4.2): the order of drop-outs fixes the shape of the outcome."""

from collections.abc import Sequence
from dataclasses import dataclass

from proofs_checks.checks.case import Case
from proofs_checks.checks.trace_replay import exact_run
from proofs_checks.checks.verdict import HOLDS, Verdict, undecided, violated
from proofs_checks.model.axioms import set_text
from proofs_checks.model.money import Amount, Truth, lesser, shown


@dataclass(slots=True)
class Layer:
    """X_k - X_(k-1): the buyer i_k, who left by a demand update, and those who left after her."""

    leader: int
    price: Amount
    by_value: Truth  # in line 5 of Algorithm 1; the opposite is line 9
    by_budget: Truth
    followers: list[tuple[int, Amount]]  # each with her dropping price

    @property
    def buyers(self) -> list[int]:
        return [self.leader, *(i for i, _ in self.followers)]


def layers_of(case: Case) -> list[Layer]:
    """The layers from k = 1, the last to leave, to k = t."""
    position = {name: i for i, name in enumerate(case.ids)}
    layers: list[Layer] = []
    for step in case.trace or ():
        if not step.drop_outs:
            continue
        price = step.price
        for name in step.drop_outs:
            i = position[name]
            if step.event == "skip":
                value, budget = case.values[i], case.budgets[i]
                left = value if budget is None else budget - case.payments[i]
                layers.append(Layer(i, lesser(value, left), value <= left, left < value, []))
            elif name == step.buyer and step.demand == 0:
                layers.append(Layer(i, price, step.event == "value", step.event == "budget", []))
            elif layers:
                layers[-1].followers.append((i, price))
    return layers[::-1]


def tight_sets(case: Case) -> Verdict:
    if case.tolerance:
        if (exact := exact_run(case)) is None:
            return undecided("rounded prices can only be judged on a trace whose steps are right")
        case = exact
    layers = layers_of(case)
    gone = [name for step in case.trace or () for name in step.drop_outs]
    if sorted(gone) != sorted(case.ids) or sum(len(layer.buyers) for layer in layers) < len(gone):
        message = (
            "the trace does not show each buyer dropping out once, at or after a demand update"
        )
        return violated(message, layer=len(layers), part="i")
    if failure := _loose_layer(case, layers):
        return failure
    lowest_value = case.values[layers[0].leader]
    for k, layer in enumerate(layers, 1):
        for i in layer.buyers:
            lowest_value = lesser(lowest_value, case.values[i])
        if fault := _price_fault(case, layer, lowest_value):
            part, i, words = fault
            return violated(
                f"{case.ids[i]}, in layer {k} at the price {shown(layer.price)}, {words}",
                layer=k,
                part=part,
                buyer=case.ids[i],
            )
    return HOLDS


def _loose_layer(case: Case, layers: Sequence[Layer]) -> Verdict | None:
    """Part (i). A set is tight when no member can gain a unit, from the stock or an outsider."""
    depth = {i: k for k, layer in enumerate(layers, 1) for i in layer.buyers}
    loose = [depth[i] for i in case.exchanges.unsaturated]
    deepest_givers: list[int] = case.exchanges.extremes(depth.__getitem__, max)
    for (takers, _), deepest in zip(case.exchanges.groups, deepest_givers, strict=True):
        if (k := min(depth[i] for i in takers)) < deepest:
            loose.append(k)
    if not loose:
        return None
    k = min(loose)
    buyers = sorted(i for i in depth if depth[i] <= k)
    names = [case.ids[i] for i in buyers]
    units, rank = sum(case.units[i] for i in buyers), case.supply.rank(buyers)
    return violated(
        f"{set_text(names)} stayed longest, and got {units} of the {rank} that they could get",
        layer=k,
        part="i",
        buyers=names,
        units=units,
        rank=rank,
    )


def _price_fault(case: Case, layer: Layer, lowest_value: Amount) -> tuple[str, int, str] | None:
    """Parts (ii) to (iv), multiplied out by the price so that they also speak at price 0."""
    price, leader = layer.price, layer.leader
    for i, own_price in layer.followers:
        if case.breach(own_price != price):
            return "ii", i, f"drops out at {shown(own_price)} instead"
        budget = case.budgets[i]
        if case.breach(budget is None or budget - case.payments[i] > price):
            return "iii", i, "has more than that left"
        if budget is not None and case.breach(
            layer.by_value & (budget - case.payments[i] == price)
        ):
            return "iv", i, "has exactly that left, though the layer's first leaves by value"
    if case.breach(layer.by_value & (price != case.values[leader])):
        return "iv", leader, "leaves by value, but that is not her value"
    budget = case.budgets[leader]
    if case.breach(layer.by_budget & (budget is None or budget - case.payments[leader] != price)):
        return "iv", leader, "leaves by budget, but does not have exactly that left"
    if case.breach(layer.by_budget & (lowest_value <= price)):
        return (
            "iv",
            leader,
            f"leaves by budget, though a value of {shown(lowest_value)} is still in",
        )
    return None
