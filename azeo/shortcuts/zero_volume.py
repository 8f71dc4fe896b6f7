"""The zero volume criterion (Levy, Julka and Doherty, in Koehler et al. 1995, section 4.3).

In an ideal mixture at the minimum reflux, the feed's liquid x_F, the feed pinch p_1 and the other section's saddles
p_2 ... p_C-1 lie in one hyperplane; with three components, on one line. The criterion takes that for true of any
mixture, and finds the reflux at which the simplex between these points has no volume:

    det(p_1 - x_F, p_2 - x_F, ..., p_C-1 - x_F) = 0

It needs a pinch at the feed, errs where the profiles bend, and does not see a tangent pinch.
"""

from collections.abc import Callable

import numpy as np

from ..columns.balance import balance_of
from ..columns.split import Split
from ..errors import MethodNotApplicable
from ..numerics import Array
from ..numerics.scan import nearest_root
from ..pinches.contact import ControllingPinches, controlling_pinches
from ..pinches.result import MinimumEnergy


def volume(pinches: ControllingPinches) -> Callable[[Array], Array]:
    """The determinant, as a function of the reflux."""
    pinched, C = pinches.pinched_section("the zero volume criterion"), pinches.balance.n
    points = pinches.passed(pinched) + pinches.saddles(1 - pinched)
    if len(points) != C - 1:
        raise MethodNotApplicable(
            f"the zero volume criterion needs {C - 2} saddle{'s' * (C != 3)} opposite the feed pinch; this split has "
            f"{len(points) - 1}. Use method='fpm' or 'rbm'."
        )
    return pinches.from_feed(points, lambda vectors: float(np.linalg.det(vectors[:, :-1])))


def by_zero_volume(split: Split, constant_molar_overflow: bool) -> MinimumEnergy:
    if (pinches := controlling_pinches(balance_of(split, constant_molar_overflow))).double:
        return pinches.at_double_pinch("zvc")
    if (reflux := nearest_root(volume(pinches), pinches.around, pinches.reflux)) is None:
        raise MethodNotApplicable("the pinches never come into line with the feed. Use method='fpm' or 'rigorous'.")
    return pinches.result("zvc", reflux)
