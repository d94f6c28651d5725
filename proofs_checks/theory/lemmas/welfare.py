"""The measures of welfare."""

from proofs_checks.theory.logic.notation import Buyer
from proofs_checks.theory.logic.terms import Real, when
from proofs_checks.theory.runs import B, Moment, budgeted, v, x
from proofs_checks.theory.vocabulary import N, Vector, lesser, vector


@vector
def worth(s: Moment, y: Vector, i: Buyer) -> Real:
    return v(s)[i] * y[i]


@vector
def liquid_worth(s: Moment, y: Vector, i: Buyer) -> Real:
    return when(budgeted[i], lesser(worth(s, y)[i], B[i]), worth(s, y)[i])


def SW(s: Moment) -> Real:
    """The social welfare reached."""
    return worth(s, x(s))(N)


def LW(s: Moment, y: Vector) -> Real:
    """The liquid welfare of an allocation, by the bids of s."""
    return liquid_worth(s, y)(N)
