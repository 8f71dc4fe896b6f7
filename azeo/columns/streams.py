"""Streams: bare component flows, and a plant's stream with its mixture, its thermal state and its units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..equilibrium.component import store
from ..equilibrium.inputs import NOTICEABLE, by_name, number, numbers, one_composition, pascals, positive
from ..equilibrium.mixture import Mixture, checked_mixture
from ..errors import AdjustmentWarning, InvalidComposition, InvalidInput, MissingParameter, warn
from ..numerics import Array
from ..tables import Table, Tabular, composition, fraction, listing
from ..units import BASES, Units, parsed, quantity, share
from .feeds import SATURATED, feed_enthalpy, liquid_fraction

USUAL_FLOW = 100 / 3.6
"""100 kmol/h, in mol/s: the flow of a feed that was given none."""
_REST = (None, "rest", "balance")


@dataclass(frozen=True, repr=False, eq=False, init=False)
class Stream(Tabular):
    """A stream. Adding two mixes them.

    Parameters
    ----------
    flows
        Of each component, in any one molar unit.

    Examples
    --------
    >>> (Stream([3, 1]) + Stream([0, 4])).x.tolist()
    [0.375, 0.625]
    """

    flows: Array

    def __init__(self, flows: ArrayLike) -> None:
        array = numbers(flows, "a stream's flows", kind="flow")
        if array.ndim != 1 or not array.size or array.min() < 0:
            raise InvalidInput("a stream needs one flow for each component, and none can be negative.")
        array.setflags(write=False)
        store(self, flows=array)

    @property
    def flow(self) -> float:
        return float(self.flows.sum())

    @property
    def x(self) -> Array:
        """The mole fractions; all zero if nothing flows."""
        return self.flows / (self.flow or 1)

    def __add__(self, other: "Stream") -> "Stream":
        if self.flows.size != other.flows.size:
            raise InvalidInput("streams can be mixed only if they have the same components.")
        return Stream(self.flows + other.flows)

    def __radd__(self, other: int) -> "Stream":
        """``sum`` starts from 0."""
        return self if other == 0 else NotImplemented

    def table(self) -> Table:
        return Table(f"A stream of {self.flow:.4g} mol at {composition(self.x)}")


def molar_masses(mix: Mixture) -> Array:
    """In kg/mol."""
    if missing := [c.name for c in mix.components if not c.molar_mass]:
        raise MissingParameter(f"the molar mass of {listing(missing)} is not known. Give it in the azeo.Component.")
    return np.array([c.molar_mass for c in mix.components], dtype=float) / 1e3


@dataclass(frozen=True, repr=False, eq=False)
class ProcessStream(Stream):
    """What ``azeo.stream`` makes. ``flows`` and ``flow`` are in mol/s, and ``T`` in K.

    ``q`` is the thermal state with which it enters a column at the mixture's pressure. ``T`` is at the stream's own
    ``pressure``, in Pa. ``units`` are those that it was typed in, and results are shown in them.
    """

    mixture: Mixture
    q: float
    T: float
    pressure: float
    units: Units
    notes: tuple[str, ...] = ()

    @property
    def mass_flow(self) -> float:
        """In kg/s."""
        return float(self.flows @ molar_masses(self.mixture))

    @property
    def mass_fractions(self) -> Array:
        return self.flows * molar_masses(self.mixture) / self.mass_flow

    @property
    def enthalpy(self) -> float:
        """J/mol, from the pure liquids at 25 °C."""
        return feed_enthalpy(self.mixture._phases, self.x, self.q)

    def q_in(self, mix: Mixture) -> float:
        """The thermal state with which it enters a column of another mixture: another model, or another pressure."""
        if mix == self.mixture or (self.q in (0, 1) and self.pressure == mix.pressure == self.mixture.pressure):
            return self.q
        return liquid_fraction(mix._phases, one_composition(self, mix.names, "the stream"), self.enthalpy)

    def __add__(self, other: Stream) -> "ProcessStream":
        """Adiabatic mixing, at the pressure of this stream's mixture."""
        if not isinstance(other, ProcessStream):
            raise InvalidInput("a stream from azeo.stream mixes only with another such, which has a thermal state.")
        flows = self.flows + by_name(other, self.mixture.names, "the second stream", amounts="flows")
        heat = (self.flow * self.enthalpy + other.flow * other.enthalpy) / flows.sum()
        return at_q(self.mixture, flows, liquid_fraction(self.mixture._phases, flows / flows.sum(), heat), self.units)

    def table(self, units: Any = None) -> Table:
        """The stream in its own units, or in others as for ``ColumnDesign.shown_in``."""
        table = stream_table("Stream", {"": self}, self.units.changed(units))
        state = "a subcooled liquid" if self.q > 1 else "a superheated vapour" if self.q < 0 else "partly vaporised"
        state = {1.0: "a saturated liquid", 0.0: "a saturated vapour"}.get(self.q, state)
        return replace(table, notes=[f"In the column it is {state}: q = {self.q:.4g}.", *self.notes])


def stream_table(title: str, streams: Mapping[str, ProcessStream], units: Units) -> Table:
    """A column for each stream, all of one mixture."""
    each = list(streams.values())
    mix, kinds = each[0].mixture, {"temperature": "T", "pressure": "pressure", "flow": "flow"}
    shares = {"mole fraction": "x"}
    if all(c.molar_mass for c in mix.components):
        kinds, shares = kinds | {"mass flow": "mass_flow"}, shares | {"mass fraction": "mass_fractions"}
    rows = [
        [f"{kind} / {units[kind]}", *(units.number(getattr(s, name), kind) for s in each)]
        for kind, name in kinds.items()
    ]
    for label, name in shares.items():
        values = np.array([getattr(s, name) for s in each]).T
        rows += [[f"{label} of {c}", *map(fraction, row)] for c, row in zip(mix.names, values, strict=True)]
    return Table(title, ["", *streams] if any(streams) else (), rows, whole=True)


def thermal_state(feed: Any, q: Any, mix: Mixture | None = None) -> Any:
    """The q that the user gave, or else that of a stream."""
    if q is SATURATED and isinstance(feed, ProcessStream):
        return feed.q_in(mix or feed.mixture)
    return q


def _enthalpy_at(mix: Mixture, x: Array, T: float) -> float:
    model, flash, at = mix._phases, mix._flash(x[:, None], np.array([T])), np.array([T])
    vapour = flash["vapour_fraction"] * model.vapour_enthalpy(flash["y"], at)
    return float((vapour + model.enthalpy_of_liquids(flash["liquids"], flash["fractions"], at))[0])


def _temperature(mix: Mixture, x: Array, q: float) -> float:
    """NaN if no temperature gives this q, as with made-up components that have no heat capacity."""
    from scipy.optimize import brentq

    saturated = float(mix.flash(x, vapour_fraction=np.clip(1 - q, 0, 1)).T)
    if 0 <= q <= 1:
        return saturated
    if not mix._phases.has_enthalpies:
        return np.nan
    heat, far = feed_enthalpy(mix._phases, x, q), saturated * (0.5 if q > 1 else 2)
    if (_enthalpy_at(mix, x, far) - heat) * (q - 0.5) > 0:
        return np.nan
    return float(brentq(lambda T: _enthalpy_at(mix, x, T) - heat, saturated + 1e-6 * np.sign(q - 0.5), far, xtol=1e-8))


def at_q(mix: Mixture, flows: Array, q: float, units: Units, notes: tuple[str, ...] = ()) -> ProcessStream:
    """A stream at the mixture's pressure."""
    flows = Stream(flows).flows
    return ProcessStream(flows, mix, q, _temperature(mix, flows / flows.sum(), q), mix.pressure, units, notes)


def basis_of(basis: Any) -> str | None:
    if basis is not None and str(basis).lower() not in BASES:
        raise InvalidInput(f"the basis is 'mole' or 'mass'; got {basis!r:.40}.")
    return BASES.get(str(basis).lower())


def _amounts(mix: Mixture, given: Any, basis: str | None) -> tuple[Array, str, tuple[str, str] | None]:
    """The amount of each component, its basis, and the kind and unit if the amounts are flows."""
    cells = by_name(given, mix.names, "the composition")
    cells = list(cells) if np.iterable(cells) and not isinstance(cells, str) else []
    if len(cells) != len(mix.names):
        raise InvalidComposition(f"the composition needs a dictionary by name, or amounts of {listing(mix.names)}.")
    rest = [i for i, cell in enumerate(cells) if isinstance(cell, str | None) and cell in _REST]
    typed = [given for cell in cells if (given := parsed(cell, "the composition"))]
    values, bases, unit = np.zeros(len(cells)), {basis}, None
    flowing = any(re.match(r"(?!.*(%|pp[mb])).*(/|-1|tp[hday]|kta|pph)", unit.lower()) for _, unit in typed)
    for i, (cell, name) in enumerate(zip(cells, mix.names, strict=True)):
        if i in rest:
            continue
        if typed and not parsed(cell, name) and numbers(cell, f"the amount of {name}").any():
            raise InvalidComposition(f"the amount of {name} has no unit, and others have one. Give it one too.")
        if flowing and parsed(cell, name):
            cell, kind, text = quantity(cell, f"the flow of {name}", "flow", "mass flow")
            cell, unit = cell / molar_masses(mix)[i] if kind == "mass flow" else cell, (kind, text)
        elif not flowing:
            cell, own = share(cell, f"the amount of {name}")
            bases.add(own or None)
        values[i] = number(cell, f"the amount of {name}")
    if len(bases := bases - {None}) > 1 or len(rest) > (not flowing):
        raise InvalidComposition("a composition is all by mole or all by mass, and only one fraction can be the rest.")
    total = values.sum()
    if rest and not typed and 0 < total <= 1 and np.count_nonzero(values) and values.max() == 1:
        raise InvalidComposition("an amount of 1 may be a fraction or a percentage. Write '1 %'.")
    whole = 100 if not typed and total > (1 if rest else 10) else 1
    values[rest] = whole - total
    if values.min() < 0 or not values.any():
        raise InvalidComposition("the amounts of a composition cannot be negative, all zero, or more than the whole.")
    if not (flowing or rest) and abs(total / whole - 1) > NOTICEABLE:
        if np.count_nonzero(values) == 1:
            raise InvalidComposition(f"the composition sums to {total:g}. Name the other component, as 'rest'.")
        warn(f"the composition sums to {total:g}; its amounts were taken as proportions.", AdjustmentWarning)
    return values, "mole" if flowing or not bases else str(bases.pop()), unit


def stream(
    mix: Mixture,
    composition: Any,
    basis: str | None = None,
    *,
    flow: float | str | None = None,
    T: float | str | None = None,
    pressure: float | str | None = None,
    q: float | None = None,
    vapour_fraction: float | None = None,
) -> ProcessStream:
    r"""A stream as a plant describes it. It goes wherever a feed or a composition does.

    Its thermal state follows from its enthalpy. From 0 to 1, q is the liquid fraction; beyond, it is

    .. math:: q = \frac{h_\text{dew} - h}{h_\text{dew} - h_\text{bubble}}

    Parameters
    ----------
    mix
        The mixture, at the pressure of the column.
    composition
        By name or in order: fractions, percentages, text such as "10 wt %", or flows such as "500 kg/h". One fraction
        may be "rest".
    basis
        "mole", the default, or "mass".
    flow
        In mol/s, or a molar or mass flow with its unit. By default 100 kmol/h.
    T, q, vapour_fraction
        At most one of them; by default it is a saturated liquid. T is in K, or has a unit such as "30 °C".
    pressure
        Its own, if that is not the mixture's; in Pa, or with a unit such as "15 psig". It is let down, or pumped, to
        the mixture's with no change of enthalpy.

    Returns
    -------
    ProcessStream
        With ``x``, ``flow``, ``q``, ``T``, ``mass_fractions`` and ``mass_flow``.

    Raises
    ------
    InvalidComposition, InvalidInput, MissingParameter
        A name or a unit is unknown or ambiguous; or a molar mass or an enthalpy is needed, and is lacking.

    Examples
    --------
    >>> import azeo
    >>> spirit = azeo.example_mixture("ethanol", "water")
    >>> beer = stream(spirit, {"ethanol": 10, "water": 90}, basis="mass", flow="5 t/h", T="30 °C")
    >>> round(float(beer.x[0]), 4), round(beer.flow, 1), round(beer.q, 2)
    (0.0416, 72.4, 1.12)
    """
    if sum(value is not None for value in (T, q, vapour_fraction)) > 1:
        raise InvalidInput("give at most one of T, q and vapour_fraction.")
    named = isinstance(composition, Stream)
    amounts, key, unit = _amounts(checked_mixture(mix), composition, None if named else basis_of(basis))
    amounts = amounts / molar_masses(mix) if key == "mass" else amounts
    x, total, notes = amounts / amounts.sum(), amounts.sum(), tuple[str, ...]()
    if flow is not None and unit:
        raise InvalidInput("the composition is given as flows, so leave out flow=.")
    if flow is not None:
        value, kind, text = quantity(flow, "the flow", "flow", "mass flow")
        total, unit = positive(value, "the flow") / (x @ molar_masses(mix) if kind == "mass flow" else 1), (kind, text)
    elif named:
        total = composition.flow
    elif not unit:
        total, notes = USUAL_FLOW, ("No flow was given, so the feed is taken to be 100 kmol/h.",)
    typed = dict([unit] if unit else []) | {
        kind: quantity(value, f"the {kind}", kind)[2] for kind, value in (("temperature", T), ("pressure", pressure))
    }
    units = Units.like({kind: text for kind, text in typed.items() if text}, key == "mass")
    own = mix if pressure is None or pascals(pressure) == mix.pressure else mix.at_pressure(pressure)
    if T is not None:
        T = number(own._temperatures(T), "the temperature")
        q = liquid_fraction(mix._phases, x, _enthalpy_at(own, x, T))
    else:
        vaporised = 0.0 if vapour_fraction is None else number(vapour_fraction, "the vapour fraction", 0, 1)
        q = 1 - vaporised if q is None else number(q, "q", -5, 5)
        T = _temperature(own, x, q)
        q = q if own is mix else liquid_fraction(mix._phases, x, feed_enthalpy(own._phases, x, q))
    return ProcessStream(Stream(total * x).flows, mix, q, T, own.pressure, units, notes)
