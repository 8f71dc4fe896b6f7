"""Checks of activity parameters that a user brings: whose they are, and whether they agree with what is known."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..errors import AccuracyWarning, AzeoError, InvalidInput, warn
from ..tables import listing
from .activity import ActivityModel
from .bubble import bubble_point
from .component import Component
from .inputs import cas_number
from .model import PhaseModel

if TYPE_CHECKING:
    from .mixture import Mixture

TYPED = "typed by the user"
CLEAR_MISS = 2.5
"""Boiling points this many kelvin from the measured pair's, and thrice its expected error, contradict it."""
_LIQUIDS = np.linspace(0.02, 0.98, 25)


def in_order_of(components: Sequence[Component], activity: ActivityModel) -> ActivityModel:
    """The model with each substance's parameters in that component's place, and labelled with the components.

    A label that names no known substance, or a component that has no CAS number, keeps its position.
    """
    if activity.size is None or type(activity).subset is ActivityModel.subset:
        return activity
    own = [(c.name, c.cas) for c in components]
    if (labels := activity.substances) and [name for name, _ in labels] != [name for name, _ in own]:
        if not {name.casefold() for name, _ in own} <= {name.casefold() for name, _ in labels}:
            labels = tuple((name, cas or cas_number(name)) for name, cas in labels)
        rows = {key.casefold(): k for k, label in enumerate(labels) for key in label if key}
        order = [rows.get(cas, rows.get(name.casefold())) for name, cas in own]
        spare = [k for k in range(len(labels)) if k not in order]
        strays = [c for c, k in zip(components, order, strict=True) if k is None]
        if strays:
            whose = f"these {activity.title} parameters are for {listing(name for name, _ in labels)}"
            others = [c.name for c, k in zip(strays, spare, strict=False) if c.cas and labels[k][1]]
            if len(spare) != len(strays) or (others and activity.source.startswith(TYPED)):
                raise InvalidInput(f"{whose}, not for {listing(c.name for c in strays)}.")
            if others:
                warn(f"{whose}; they are used, by position, for {listing(others)}.", AccuracyWarning)
        activity = activity.subset([spare.pop(0) if k is None else k for k in order])
    return activity.belonging_to(own)


def _boiling(model: PhaseModel, pair: list[int]) -> tuple[np.ndarray, float]:
    """How far each liquid boils from the mean of the pure ones, and the fraction of them that are two liquids."""
    x = np.zeros((model.n, _LIQUIDS.size))
    x[pair] = _LIQUIDS, 1 - _LIQUIDS
    state = bubble_point(model, x)
    return state.T - model.boiling_points @ x, float(state.heterogeneous.mean())


def warn_if_contradicted(mix: "Mixture", known: "Mixture") -> None:
    """Warn of each pair whose boiling points or miscibility gap are far from those that were measured."""
    for pair in (pair for pair in known.pairs if pair.basis == "measured" and pair.data):
        places = [known.index(name) for name in pair.names]
        try:
            (T, gap), (measured_T, measured_gap) = (_boiling(each._phases, places) for each in (mix, known))
        except AzeoError:  # The user's own calculations will meet that error, and name it.
            continue
        faults, miss = [], np.abs(T - measured_T).max()
        if min(gap, measured_gap) == 0 and max(gap, measured_gap) > 0.25 and mix.activity.can_split:
            faults.append("one liquid, where there are two" if measured_gap else "two liquids, where there is one")
        if miss > max(CLEAR_MISS, 3 * (pair.expected_error or 0)):
            faults.append(f"boiling points up to {miss:.1f} K from the measured ones")
        if faults:
            warn(
                f"these {mix.activity.title} parameters contradict what is known of {pair.title}: they give "
                f"{listing(faults)}. Check their unit, and which component is 1 and which is 2.",
                AccuracyWarning,
            )
