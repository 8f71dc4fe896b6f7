"""``azeo.mixture``: a Mixture from the names of its components."""

import re
import sys
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..equilibrium.activity import ActivityModel
from ..equilibrium.component import Component, VapourPressure
from ..equilibrium.evidence import Pair
from ..equilibrium.file_format import MODELS
from ..equilibrium.inputs import pascals
from ..equilibrium.mixture import Mixture, check_distinct, check_size
from ..equilibrium.typed import warn_if_contradicted
from ..errors import AzeoError, AzeoWarning, InvalidInput, MissingParameter
from ..tables import listing
from .conventions import PAIR_MODELS
from .files import example_mixture
from .measured import Databank, corrected, shipped
from .names import can_look_up, identify, squeezed
from .parameters import Groups, open_parameters
from .pure import pure_component, with_virial

AUTO_ORDER = ("unifac-dortmund", "unifac", "uniquac", "nrtl")
"""For a component with no Dortmund groups, ``model="auto"`` takes the first of the others that has every parameter."""
VAPOURS = ("auto", "ideal", "virial")


def component(name: str) -> Component:
    """One component from the databank, to inspect, or to change with ``dataclasses.replace`` and put in a mixture.

    Parameters
    ----------
    name
        A name, a synonym or a CAS number.

    Returns
    -------
    Component
        Its correlations, each with its source.

    Raises
    ------
    UnknownComponent
        The databank does not hold it.
    """
    if not isinstance(name, str):
        raise InvalidInput(f"a component is given by its name or CAS number, as text; got {name!r:.60}.")
    return pure_component(identify(name))


def _model_key(model: Any) -> str:
    key = re.sub(r"[\s_-]+", "-", str(model).strip().lower())
    key = "unifac-dortmund" if key == "dortmund" else key
    if key not in MODELS:
        raise InvalidInput(f"the model must be {listing(map(repr, MODELS), 'or')}; got {model!r:.60}.")
    return key


def automatic(
    components: Sequence[Component], groups: Mapping[str, Groups], changed: Sequence[str], bank: Databank
) -> tuple[ActivityModel, list[Pair]]:
    try:
        return corrected(components, groups, changed, bank)
    except MissingParameter as error:
        reason = error
    # Subgroups are numbered differently in each UNIFAC, so the user's own groups hold for Dortmund's only.
    for key in () if groups else AUTO_ORDER[1:]:
        with suppress(MissingParameter):
            model: Any = open_parameters(key, components, groups)
            return replace(model, source=f"{model.source}; chosen because {str(reason).split('. ')[0].rstrip('.')}"), []
    raise MissingParameter(f"no open model covers this mixture: {reason}")


def _under(vapour: str, components: list[Component], measured: bool) -> list[Component]:
    """The components with the vapour that was asked for. A named model keeps the one that its components have."""
    if vapour == "ideal":
        return [replace(component, virial=None) for component in components]
    if vapour == "virial" or measured:
        components = [with_virial(component) for component in components]
    if vapour == "virial" and (missing := [c.name for c in components if not (c.virial or c.dimerisation)]):
        raise MissingParameter(
            f"a virial vapour needs the critical constants of {listing(missing)}. Give an azeo.Component with a "
            "critical_temperature and an azeo.Virial, or use vapour='auto'."
        )
    return components


def _by_position(options: Mapping[str, Any] | None, what: str, labels: list[set[str]]) -> dict[int, Any]:
    """Options keyed by any name of a component, rekeyed by the component's position."""
    if options is not None and not isinstance(options, Mapping):
        raise InvalidInput(f"{what} must be a dictionary with the components' names as keys.")
    placed = {}
    for name, value in (options or {}).items():
        matches = [i for i, names in enumerate(labels) if squeezed(str(name)) in names]
        matches = matches or [i for i, names in enumerate(labels) if squeezed(identify(str(name)).cas) in names]
        if not matches:
            raise InvalidInput(f"{what} names {name!r}, which is not in the mixture.")
        placed[matches[0]] = value
    return placed


def _checked(mix: Mixture) -> Mixture:
    """A mixture with the user's own pair parameters, after any warning that they contradict measurements."""
    if mix.model in PAIR_MODELS and can_look_up():
        with suppress(AzeoError):
            with warnings.catch_warnings(action="ignore", category=AzeoWarning):
                activity, pairs = corrected(mix.components, {}, [], shipped())
                known = Mixture(mix.components, activity, f"{mix.pressure!r} Pa", pairs=pairs)
            warn_if_contradicted(mix, known)
    return mix


def mixture(
    *components: str | Component,
    pressure: float | str = 101_325.0,
    model: str | ActivityModel = "auto",
    vapour_pressures: Mapping[str, VapourPressure] | None = None,
    groups: Mapping[str, Groups] | None = None,
    dimerisation: bool = True,
    vapour: str = "auto",
) -> Mixture:
    """A mixture from names, synonyms or CAS numbers.

    Parameters
    ----------
    *components
        Names, or ``azeo.Component`` objects of your own.
    pressure
        In Pa, or as text with a unit such as "2 bar".
    model
        "auto" uses measured pairs where there are any, and predicts the others. Or "ideal", "nrtl", "uniquac",
        "wilson", "unifac" or "unifac-dortmund"; or your own parameters, such as ``azeo.NRTL(b=..., alpha=0.3)``.
    vapour_pressures, groups
        By component, a ``VapourPressure``, or UNIFAC subgroups with their counts, to replace the databank's.
    dimerisation
        Whether carboxylic acids pair up in the vapour.
    vapour
        "ideal", or "virial" for a real gas with the Poynting term. "auto" is virial with ``model="auto"``, and ideal
        with any other model.

    Returns
    -------
    Mixture
        Its table names the source of every parameter, and its ``pairs`` give the evidence for each.

    Raises
    ------
    UnknownComponent, DuplicateComponent, MissingParameter, SupercriticalComponent
        A name is unknown or given twice, the model lacks a pair or a group, a component is a gas, or the
        pressure is too high for the virial vapour.

    Examples
    --------
    >>> mixture("Ethanol", "7732-18-5").names
    ('ethanol', 'water')
    """
    given: Sequence[Any] = components
    if len(given) == 1 and isinstance(given[0], list | tuple):
        given = given[0]
    check_size(len(given))
    pascals(pressure)
    key = "" if isinstance(model, ActivityModel) else _model_key(model)
    if (vapour := str(vapour).strip().lower()) not in VAPOURS:
        raise InvalidInput(f"the vapour must be {listing(map(repr, VAPOURS), 'or')}; got {vapour!r:.60}.")
    if strays := [item for item in given if not isinstance(item, str | Component)]:
        raise InvalidInput(f"a component is a name, a CAS number or an azeo.Component; got {strays[0]!r:.60}.")
    plain = key and dimerisation and not (vapour_pressures or groups) and all(isinstance(item, str) for item in given)
    usual = vapour in ("auto", "virial" if key == "auto" else "ideal")
    if plain and usual and (sys.platform == "emscripten" or not can_look_up()):
        with suppress(InvalidInput):  # The shipped files hold what the look-up would give, if they hold it at all.
            if "fitted to" not in (example := example_mixture(*given, model=key)).activity.source:
                return example.at_pressure(pressure)
    found = [identify(item) if isinstance(item, str) else item for item in given]
    typed = [item if isinstance(item, str) else item.name for item in given]
    check_distinct(typed, [item.cas for item in found])

    labels = [
        {squeezed(name), squeezed(item.name), squeezed(item.cas)} for name, item in zip(typed, found, strict=True)
    ]
    own = _by_position(vapour_pressures, "vapour_pressures", labels)
    if not all(isinstance(value, VapourPressure) for value in own.values()):
        raise InvalidInput("each of vapour_pressures must be an azeo.VapourPressure; see azeo.VapourPressure.antoine.")
    pure, unpaired, choices = [], list[str](), shipped().vapour_pressures if key == "auto" else {}
    for i, item in enumerate(found):
        one = item if isinstance(item, Component) else pure_component(item, own.get(i), choices.get(item.cas))
        pure.append(replace(one, vapour_pressure=own.get(i, one.vapour_pressure)))
        if one.dimerisation and not dimerisation:
            pure[i], unpaired = replace(pure[i], dimerisation=None), [*unpaired, one.name]
    pure = _under(vapour, pure, key == "auto")
    if isinstance(model, ActivityModel) and not groups:
        return _checked(Mixture(pure, model, pressure))

    own_groups = {pure[i].name: value for i, value in _by_position(groups, "groups", labels).items()}
    if own_groups and (
        (key != "auto" and "unifac" not in key) or not all(isinstance(g, Mapping) for g in own_groups.values())
    ):
        raise InvalidInput(
            "groups are for the UNIFAC models, and map each component to its subgroups and their counts."
        )
    try:
        if key != "auto":
            return Mixture(pure, open_parameters(key, pure, own_groups), pressure)
        activity, pairs = automatic(pure, own_groups, [*own_groups, *unpaired], shipped())
    except MissingParameter:
        # A gas has no parameters either, and being supercritical is the better reason.
        Mixture(_under("ideal", pure, False), None, pressure)
        raise
    return Mixture(pure, activity, pressure, pairs=pairs)._warned()
