"""Markets, deliveries and traces in words, for the terminal and the page alike."""

from collections.abc import Iterator, Mapping, Sequence

from proofs_checks.checks.verdict import plural
from proofs_checks.model.axioms import set_text
from proofs_checks.model.kinds.multi_unit import MultiUnit
from proofs_checks.model.market import Market, indexed
from proofs_checks.model.money import Exact, shown
from proofs_checks.model.printable import printable as printable
from proofs_checks.model.quantities import exact_text, units_in, units_text
from proofs_checks.model.shapes.listed import members
from proofs_checks.model.supply import Parcel, reserves_of
from proofs_checks.model.trace import Step
from verified_clinch.auction.invoices import Invoices


def money(amount: Exact | None) -> str:
    return "none" if amount is None else shown(amount)


def headline(market: Market) -> str:
    kind = market.supply.kind.replace("_", " ").replace("multi unit", "multi-unit")
    units = units_text(units_in(indexed(market).polymatroid.total, market.supply.grain))
    return f"{plural(len(market.buyers), 'buyer')}, {units}, {kind} supply{terms_in_words(market)}"


def terms_in_words(market: Market) -> str:
    """The reserve and the grain, each after a comma, if there are any."""
    reserve, grain = reserves_of(market.supply), market.supply.grain
    prices = sorted({*reserve.values()} if isinstance(reserve, Mapping) else {reserve})
    words = ""
    if len(prices) > 1:
        words = f", reserves of {shown(prices[0])} to {shown(prices[-1])}"
    elif any(prices):
        words = f", reserve {shown(prices[0])}"
    return words + f", grain {exact_text(grain)}" * (grain != 1)


def supply_in_words(market: Market) -> str:
    supply, ids = indexed(market).polymatroid, indexed(market).ids
    if isinstance(market.supply, MultiUnit) and not supply.limits:
        return f"one pool of {units_text(market.supply.units)}{terms_in_words(market)}"
    if supply.size > 4:
        return headline(market)
    sets = sorted(([ids[i] for i in members(mask)] for mask in range(1, 1 << len(ids))), key=len)
    ranks = ", ".join(f"f({set_text(names)}) = {exact_text(market.rank(names))}" for names in sets)
    return ranks + terms_in_words(market)


def market_in_words(market: Market) -> list[str]:
    buyers = [
        f"{b.id} has value {shown(b.value)}"
        + (", no budget" if b.budget is None else f", budget {shown(b.budget)}")
        for b in market.buyers[:12]
    ]
    return ["; ".join(buyers) + "; ..." * (len(market.buyers) > 12), supply_in_words(market)]


def delivery_in_words(parcels: Sequence[Parcel], most: int = 3) -> str:
    words = []
    for parcel in parcels[:most]:
        if "good" in parcel:
            words.append(f"{exact_text(parcel['units'])} {parcel['good']}")
        elif "route" in parcel:
            words.append(f"{exact_text(parcel['units'])} by {' > '.join(parcel['route'])}")
        elif "slot" in parcel:
            share = "" if parcel["share"] == 1 else f"{shown(parcel['share'])} of "
            words.append(f"{share}{parcel['page']} slot {parcel['slot']}")
    return ", ".join(words) + f" and {len(parcels) - most} more" * (len(parcels) > most)


def story(trace: Sequence[Step]) -> Iterator[str]:
    """A line for each step of the clock."""
    for step in trace:
        price = shown(step.price)
        if step.event == "skip":
            gone = f" {set_text(step.drop_outs)} drop out on the way." * bool(step.drop_outs)
            yield f"The price rises to {price}. Demands fall, but nobody can clinch.{gone}"
            continue
        if step.event == "round":
            leaving = [name for name in step.drop_outs if name not in step.clinches]
            verb = "drops" if len(leaving) == 1 else "drop"
            who = leaving[0] if len(leaving) == 1 else set_text(leaving)
            opening = f"At {price}, {who} {verb} out." if leaving else f"The price is {price}."
            opening += " Demands fall, but nobody can clinch." * (not leaving and not step.clinches)
        elif step.event == "start":
            opening = "The clock starts at price 0."
        elif step.event == "value":
            opening = (
                f"At {price}, the price reaches {step.buyer}'s bid, and {step.buyer} drops out."
            )
        else:
            result = (
                f"demand falls to {exact_text(step.demand)}"
                if step.demand
                else f"{step.buyer} drops out"
            )
            opening = f"At {price}, {step.buyer}'s budget binds, and {result}."
        clinches = [
            f" {name} clinches {units_text(units)}"
            + (", and drops out." if name in step.drop_outs else ".")
            for name, units in step.clinches.items()
        ]
        yield opening + "".join(clinches)


def invoice_terms(invoices: Invoices) -> str:
    return (
        f"Rounding down to {shown(invoices.step)} gives up {shown(invoices.revenue_given_up)} of "
        f"revenue, and lets a lie gain less than {shown(invoices.max_gain_from_lying)}."
    )
