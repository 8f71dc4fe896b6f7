"""``method="auto"``: the minimum energy from rigorous columns, or from an exact method where they cannot tell.

1. The rectification bodies estimate the reflux, if that is cheap. The estimate only starts the columns off.
2. Ever taller rigorous columns find the reflux at which their products pass the split's.
3. If they make the split, that is the answer. Otherwise, in this order:

   - a binary's columns that converge too slowly give way to the reversible model, which is exact;
   - a ternary may be made by a column with no pinch, and its section profiles decide;
   - if columns come ``NEARBY`` and the bodies touch, the answer is approximate, and comes with a warning;
   - any other split is refused.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..columns.balance import Balance, balance_of
from ..columns.profiles import profiles_at
from ..columns.refusal import obvious_refusal
from ..columns.split import Split
from ..errors import AccuracyWarning, ConvergenceError, InfeasibleSplit, MethodNotApplicable, TopologyError, warn
from ..pinches.contact import ControllingPinches, first_contact
from ..pinches.result import MinimumEnergy
from ..rigorous.infinite_stages import NOTICEABLE, Limit
from ..rigorous.specified import AGREE
from ..shortcuts.binary import by_reversible_model
from ..shortcuts.boundary_value import by_boundary_values
from ..tables import composition
from .by_columns import from_limit, makes_the_split, refusal, tall_column_limit

NEARBY = 0.05
"""The most that the products of the nearest column may differ, in mole fraction, for an estimate to be given."""
_MILD = 1.5
"""The bodies are good to a few per cent only if no activity coefficient is further from 1 than this factor."""


def automatic(split: Split, constant_molar_overflow: bool) -> MinimumEnergy:
    if obvious := obvious_refusal(split):
        raise obvious
    balance = balance_of(split, constant_molar_overflow)
    if balance.ends_in_azeotrope:
        return _by_reversible_model(balance, "One product is an azeotrope")
    # With two liquids or many components, the pinch curves cost more than the columns that they would save.
    estimate = _bodies(balance) if balance.model.miscible and balance.n <= 4 else None
    try:
        limit = tall_column_limit(balance, estimate.reflux if estimate else None)
    except ConvergenceError as error:
        if result := _by_profiles(balance, "no very tall column converged"):
            return result
        raise ConvergenceError(f"{error} For an unchecked estimate, use method='fpm' or 'fam'.") from None

    made = makes_the_split(balance, limit)
    if made and balance.n == 2 and not balance.tie_line and limit.doubt > AGREE:
        return _by_reversible_model(balance, "Tall columns converge only slowly")
    if not (made and (limit.mismatch < NOTICEABLE or limit.reflux < balance.lowest + 0.01)):
        nearest = f": the nearest at a reflux of {limit.reflux:.3g}" * (limit.mismatch < NEARBY)
        result = _by_profiles(balance, f"very tall columns make other products than these{nearest}")
        # Half as much again as the columns need would only serve to let a small impurity through.
        if result and not (made and 1 + result.reflux > 1.5 * (1 + limit.reflux)):
            return result
    return _confirmed(balance, limit, estimate) if made else _approximate(balance, limit)


def _bodies(balance: Balance) -> ControllingPinches | None:
    with suppress(InfeasibleSplit, ConvergenceError, TopologyError):
        return first_contact(balance)
    return None


def _by_reversible_model(balance: Balance, why: str) -> MinimumEnergy:
    result = by_reversible_model(balance.split, not balance.energy)
    return replace(result, notes=(f"{why}, so every liquid between the products was tested for a pinch.",))


def _by_profiles(balance: Balance, why: str) -> MinimumEnergy | None:
    with suppress(InfeasibleSplit, MethodNotApplicable):
        if balance.n == 3:
            result = by_boundary_values(balance.split, not balance.energy)
            notes = (*result.notes, f"The section profiles decided, because {why}.")
            return replace(result, notes=notes, control="the reflux at which the two profiles first meet")
    return None


def _confirmed(balance: Balance, limit: Limit, estimate: ControllingPinches | None) -> MinimumEnergy:
    """The columns' answer. If the bodies had it already, theirs is given, since it has no error from the stages."""
    result = from_limit(balance, limit)
    _warn_if_shorter_is_cheaper(balance, result)
    if estimate is None or (limit.tangent and not estimate.tangent):
        return result
    if abs(estimate.reflux - result.reflux) < 1e-3 * result.reflux and limit.mismatch < NOTICEABLE:
        note = "Found by rectification bodies, and confirmed by rigorous columns."
        return estimate.result("rbm", estimate.reflux, note, *result.notes, column=result.column)
    note = f"Rectification bodies gave a reflux of {estimate.reflux:.4g}, and rigorous columns refined it."
    return replace(result, notes=(note, *result.notes))


def _approximate(balance: Balance, limit: Limit) -> MinimumEnergy:
    """For products that no column makes, the nearest column's answer; or that of the bodies, where they are good."""
    error, model = refusal(balance, limit), balance.model
    if not (isinstance(error, MethodNotApplicable) and limit.mismatch < NEARBY and (bodies := _bodies(balance))):
        raise InfeasibleSplit(str(error))
    if np.abs(model.ln_gamma(np.eye(balance.n), model.boiling_points)).max() > np.log(_MILD):
        return from_limit(balance, limit)
    why = f"the nearest tall column makes the distillate {composition(balance.whole(limit.column.mesh.vapour[0, :-1]))}"
    warn(f"this estimate by rectification bodies is not verified: {why}.", AccuracyWarning)
    return bodies.result("rbm", bodies.reflux, f"Not verified: {why}.")


def _warn_if_shorter_is_cheaper(balance: Balance, result: MinimumEnergy) -> None:
    """Profiles that bend round a saddle inside the triangle can cross at a lower reflux too, with no pinch."""
    lowest = balance.lowest + 0.01
    if balance.n != 3 or not balance.model.miscible or np.min(balance.exact) < 1e-3 or 0.95 * result.reflux < lowest:
        return
    if any(pinch.stability == "saddle" for pinch in result.pinches):
        tried = profiles_at(balance, np.linspace(lowest, 0.95 * result.reflux, 16), 100)
        if met := next((profiles for profiles in tried if profiles.meet), None):
            warn(
                f"a very tall column needs a reflux of {result.reflux:.3g}, but one of about {met.stages:.0f} stages "
                f"makes exactly these products at {met.reflux:.3g}. Use method='bvm' for the least such reflux.",
                AccuracyWarning,
            )
