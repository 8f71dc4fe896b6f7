"""A Mixture: components, an activity model and a pressure, with every phase equilibrium that follows from them."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import (
    AccuracyWarning,
    DuplicateComponent,
    EvidenceWarning,
    ExtrapolationWarning,
    InvalidInput,
    MethodNotApplicable,
    SupercriticalComponent,
    TooLarge,
    warn,
)
from ..numerics import Array
from ..numerics.geometry import edge_grid
from ..tables import ZERO_CELSIUS, Table, Tabular, celsius, listing
from . import batch, file_format
from .activity import ActivityModel, Ideal
from .binodal import tie_line_chart
from .bubble import SaturatedLiquid, bubble_point
from .component import FROM_USER, Component, store
from .dew import dew_point
from .evidence import Pair, Pairs, every_pair, recorded
from .flash import flash_at_fraction, flash_at_temperature
from .inputs import compositions, count, number, numbers, pascals, place
from .liquids import split_liquid
from .model import PhaseModel, normalised
from .results import BinaryDiagram, Binodal, Flash, LiquidSplit, MiscibilityGap, Saturation, Stability
from .stability import UNSTABLE, tangent_plane_test
from .tie_lines import binary_tie_lines
from .typed import TYPED, in_order_of, warn_if_contradicted
from .virial import HIGHEST_PRESSURE, HIGHEST_TEMPERATURE

MAX_COMPONENTS = 20
IDEAL_GAS_LIMIT = 1.0e6


def check_size(n: int) -> None:
    if n < 2:
        raise InvalidInput(f"a mixture needs at least two components; got {n}.")
    if n > MAX_COMPONENTS:
        raise TooLarge(f"a mixture may have up to {MAX_COMPONENTS} components; got {n}.")


def check_distinct(names: Sequence[str], cas_numbers: Sequence[str]) -> None:
    for j, (name, cas) in enumerate(zip(names, cas_numbers, strict=True)):
        for i in range(j):
            if name.casefold() == names[i].casefold() or (cas and cas == cas_numbers[i]):
                raise DuplicateComponent(
                    f"{names[i]!r} and {name!r} are the same component{f' (CAS {cas})' if cas else ''}. Give it once."
                )


def check_liquids(components: Sequence[Component], boiling_points: Array) -> None:
    """Refuse a gas that is supercritical somewhere in the boiling range. A solvent there only gets a warning later."""
    heaviest = int(boiling_points.argmax())
    for component in components:
        Tc = component.critical_temperature or np.inf
        limit = Tc * (HIGHEST_TEMPERATURE if component.virial and Tc > ZERO_CELSIUS else 1)
        if limit < boiling_points[heaviest] and (
            Tc <= ZERO_CELSIUS or component.vapour_pressure(ZERO_CELSIUS) > 101_325
        ):
            reach = f"The virial vapour can follow it only to {celsius(limit)} °C"
            reach = reach if limit > Tc else "Activity models need every component to have a vapour pressure"
            raise SupercriticalComponent(
                f"{component.name} is supercritical above {celsius(Tc)} °C, and {components[heaviest].name} boils at "
                f"{celsius(boiling_points[heaviest])} °C. {reach}; leave {component.name} out."
            )


def _check_pressure(components: Sequence[Component], pressure: float) -> None:
    for component in components:
        if component.virial and pressure > (limit := HIGHEST_PRESSURE * component.virial.critical_pressure):
            raise SupercriticalComponent(
                f"at {pressure / 1e5:.3g} bar {component.name} is too near to its critical point. The virial vapour "
                f"holds up to {HIGHEST_PRESSURE:g} of the critical pressure, which is {limit / 1e5:.3g} bar; beyond "
                "that the mixture needs an equation of state, which azeo does not have."
            )
    if pressure > IDEAL_GAS_LIMIT and (ideal := [c.name for c in components if not c.virial]):
        which = "the vapour" if len(ideal) == len(components) else f"the vapour of {listing(ideal)}"
        warn(f"azeo treats {which} as an ideal gas, which is doubtful above 10 bar.", ExtrapolationWarning)


def _warn_if_implausible(model: PhaseModel) -> None:
    """Parameters in the wrong unit, or mistyped in a table, show in the activity coefficients at infinite dilution."""
    with np.errstate(all="ignore"):
        dilute = model.ln_gamma(np.eye(model.n), model.boiling_points)
    for solute, solvent in np.argwhere(~((dilute > -9) & (dilute < 40)))[:1]:
        warn(
            f"{model.activity.title} gives a trace of {model.names[solute]} in {model.names[solvent]} the activity "
            f"coefficient exp({dilute[solute, solvent]:.3g}), which is not plausible. Check the parameters and "
            "their units.",
            AccuracyWarning,
        )


@dataclass(frozen=True, repr=False, init=False)
class Mixture(Tabular):
    r"""Components and an activity model at one pressure. ``azeo.mixture`` makes one from names.

    A mixture cannot be changed, and can be compared, pickled and saved. Its methods take mole fractions of shape (n,)
    or (m, n) or by name, and one or m temperatures, in K or with a unit. With an ideal vapour, equilibrium is the
    modified Raoult's law:

    .. math:: y_i P = x_i \gamma_i(x, T) P_i^\text{sat}(T)

    Parameters
    ----------
    components
        From 2 to 20 ``Component`` objects.
    activity
        The liquid model; ideal by default.
    pressure
        In Pa, or as text with a unit such as "2 bar".
    excess_enthalpy
        Whether a liquid's enthalpy includes the heat of mixing.
    pairs
        The evidence behind the model, such as another mixture's ``pairs``.

    Raises
    ------
    InvalidInput
        The model is for another number of components, or one is given twice or is supercritical.

    Examples
    --------
    >>> import azeo
    >>> mix = azeo.example_mixture("ethanol", "benzene", "water")
    >>> mix.bubble_point([0.1, 0.5, 0.4]).heterogeneous
    True
    """

    components: tuple[Component, ...]
    activity: ActivityModel
    pressure: float
    excess_enthalpy: bool
    """Whether a liquid's enthalpy includes the heat of mixing that the activity model implies."""
    _evidence: tuple[Pair, ...] = ()

    def __init__(
        self,
        components: Sequence[Component],
        activity: ActivityModel | None = None,
        pressure: float | str = 101_325.0,
        *,
        excess_enthalpy: bool = True,
        pairs: Sequence[Pair] = (),
    ) -> None:
        activity = Ideal() if activity is None else activity
        if not isinstance(activity, ActivityModel) or not all(isinstance(c, Component) for c in components):
            raise InvalidInput(
                "Mixture takes azeo.Component objects and an activity model. For names, use azeo.mixture."
            )
        activity = in_order_of(components, activity)
        store(self, components=tuple(components), activity=activity, pressure=pascals(pressure))
        if not all(isinstance(pair, Pair) for pair in pairs):
            raise InvalidInput("pairs takes the pairs of another mixture.")
        store(self, excess_enthalpy=bool(excess_enthalpy), _evidence=recorded(self.names, pairs))
        check_size(len(components))
        check_distinct(self.names, [c.cas for c in components])
        if activity.size not in (None, len(components)):
            raise InvalidInput(
                f"the {activity.title} parameters are for {activity.size} components, not {len(components)}."
            )
        check_liquids(components, self.boiling_points)
        _warn_if_implausible(self._phases)
        _check_pressure(components, self.pressure)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_phases", "_said")}

    @cached_property
    def _phases(self) -> PhaseModel:
        """The unchecked array functions behind this mixture, for the solvers of the package."""
        return PhaseModel(self.components, self.activity, self.pressure, self.excess_enthalpy)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(c.name for c in self.components)

    @property
    def title(self) -> str:
        return " / ".join(self.names)

    @property
    def model(self) -> str:
        """The activity model's name, as ``azeo.mixture`` takes it."""
        return self.activity.key

    @property
    def vapour(self) -> str:
        """The vapour's model, "ideal" or "virial". Acids form dimers under either."""
        return "virial" if any(c.virial for c in self.components) else "ideal"

    @property
    def pairs(self) -> Pairs:
        """For each pair, whether it is measured, predicted or given, from which sources, over what range, how well."""
        return every_pair(self)

    @cached_property
    def _said(self) -> set[str]:
        """The doubts that have been warned of. A mixture shares them with those that are made from it."""
        return set()

    def _warned(self, T: Array | None = None) -> Mixture:
        """This mixture, after one warning for each doubtful pair: where it boils, or else at these temperatures."""
        model = self._phases
        dilute = np.abs(model.ln_gamma(np.eye(model.n), model.boiling_points)) if self._evidence else np.empty(0)
        for pair in self._evidence:
            i, j = map(self.names.index, pair.names)
            boiling = model.boiling_points[[i, j]]
            ends = (boiling.min(), boiling.max()) if T is None else (T.max(initial=0), T.min(initial=np.inf))
            for message in pair.doubts(*ends, max(dilute[i, j], dilute[j, i])):
                if message not in self._said:
                    self._said.add(message)
                    warn(message, EvidenceWarning)
        return self

    def _derived(
        self,
        components: Sequence[Component],
        activity: ActivityModel,
        pressure: float | str,
        pairs: Sequence[Pair] = (),
    ) -> Mixture:
        pairs = pairs or self._evidence
        mix = Mixture(components, activity, pressure, excess_enthalpy=self.excess_enthalpy, pairs=pairs)
        store(mix, _said=self._said)
        return mix

    @property
    def boiling_points(self) -> Array:
        """The pure components' boiling points at the mixture's pressure, in K."""
        return self._phases.boiling_points.copy()

    def at_pressure(self, pressure: float | str) -> Mixture:
        """The same mixture at another pressure, in Pa or as text with a unit."""
        return self._derived(self.components, self.activity, pressure)._warned()

    def with_model(self, activity: ActivityModel) -> Mixture:
        """The same components and pressure under another liquid model."""
        mix = Mixture(self.components, activity, f"{self.pressure!r} Pa", excess_enthalpy=self.excess_enthalpy)
        if self._evidence and getattr(activity, "source", "").startswith((TYPED, FROM_USER)):
            warn_if_contradicted(mix, self)
        return mix

    def subset(self, *components: str | int) -> Mixture:
        """The mixture of some of these components, given by name or position, in the order given."""
        keep = [self.index(component) for component in components]
        check_size(len(keep))
        return self._derived([self.components[i] for i in keep], self.activity.subset(keep), f"{self.pressure!r} Pa")

    def index(self, component: str | int) -> int:
        """The position of a component, given by name, synonym, CAS number or position."""
        for i, candidate in enumerate(self.components):
            if str(component).strip().casefold() in (str(i), candidate.name.casefold(), candidate.cas or None):
                return i
        if isinstance(component, str) and (synonym := place(component, self.names)) is not None:
            return synonym
        raise InvalidInput(f"{component!r} is not in this mixture of {listing(self.names)}.")

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a self-contained TOML file that ``azeo.load_mixture`` opens.

        Parameters
        ----------
        path
            Where to write it.
        overwrite
            Whether to replace any file. Otherwise one is replaced only if it is exactly as ``save`` left it.

        Raises
        ------
        MixtureFileError
            The file cannot be written, or is in the way.
        """
        file_format.write(path, self._contents, overwrite)

    @property
    def _contents(self) -> file_format.Contents:
        return file_format.Contents(self.components, self.activity, self.pressure, self.excess_enthalpy, self._evidence)

    def table(self) -> Table:
        rows = [[c.name, c.cas, celsius(T)] for c, T in zip(self.components, self.boiling_points, strict=True)]
        notes = [f"Liquid: {self.activity.title}. Source: {self.activity.source}.", *self.pairs.summary()]
        for label, part in (
            ("Vapour pressure", "vapour_pressure"),
            ("Dimers", "dimerisation"),
            ("Virial vapour", "virial"),
            ("Enthalpy", "enthalpy"),
        ):
            users: dict[str, list[str]] = {}
            for component in self.components:
                if record := getattr(component, part):
                    users.setdefault(record.source, []).append(component.name)
            notes += [f"{label} of {listing(names)}: {source}." for source, names in users.items()]
        title = f"Mixture at {self.pressure / 1e3:g} kPa, model {self.model!r}"
        return Table(title, ["component", "CAS", "boils at / °C"], rows, notes)

    def _temperatures(self, T: ArrayLike) -> Array:
        T = numbers(T, "the temperature", kind="temperature")
        coldest = 0.45 * min(self._phases.boiling_points)
        hottest = max(c.critical_temperature or 2000 for c in self.components)
        if T.size and T.min() < coldest:
            raise InvalidInput(
                f"temperatures are in K, and {T.min():g} is too cold for these liquids. If it is °C, add 273.15."
            )
        if T.size and T.max() > hottest:
            raise SupercriticalComponent(f"at {T.max():g} K every component is above its critical temperature.")
        return T

    def _solve(self, solver: Callable[..., dict[str, Array]], x: ArrayLike, *others: Array) -> dict[str, Any]:
        return batch.solve(solver, compositions(x, self.names), *others)

    def _describe(self, state: SaturatedLiquid) -> dict[str, Array]:
        self._phases.warn_if_extrapolated(state.x, state.T)
        liquids, fractions = state.liquids(self._phases)
        phases = {"heterogeneous": state.heterogeneous, "liquids": liquids, "fractions": fractions}
        return {"T": state.T, "x": state.x, "y": state.y, **phases}

    def _saturation(self, solver: Callable[[PhaseModel, Array], SaturatedLiquid], known: ArrayLike) -> Saturation:
        def solve(columns: Array) -> dict[str, Array]:
            state = solver(self._phases, columns)
            return {**self._describe(state), "K": state.K}

        return Saturation(self, **self._solve(solve, known))

    def _split(self, z: Array, T: Array) -> dict[str, Array]:
        liquids, fractions = split_liquid(self._phases, z, T).ordered(self._phases, z)
        return {"T": T, "z": z, "heterogeneous": fractions[1] > 0, "liquids": liquids, "fractions": fractions}

    def _vaporised(self, z: Array, vaporised: Array, state: SaturatedLiquid | None = None) -> dict[str, Array]:
        result = self._describe(flash_at_fraction(self._phases, z, vaporised) if state is None else state)
        return result | {"z": z, "vapour_fraction": vaporised, "fractions": result["fractions"] * (1 - vaporised)}

    def _flash(self, z: Array, T: Array) -> dict[str, Array]:
        state, vaporised = flash_at_temperature(self._phases, z, T)
        result = self._vaporised(z, vaporised, state) | {"T": T}
        if (cold := vaporised == 0).any():
            liquid = self._split(z[:, cold], T[cold])
            for key in ("heterogeneous", "liquids", "fractions"):
                result[key] = result[key].copy()
                result[key][..., cold] = liquid[key]
        return result

    def bubble_point(self, x: ArrayLike) -> Saturation:
        r"""Where a liquid starts to boil: :math:`\sum_i K_i x_i = 1`.

        Inside a miscibility gap this is the three-phase point.

        Parameters
        ----------
        x
            Overall mole fractions of the liquid.

        Returns
        -------
        Saturation
            The temperature, the vapour and the liquids.
        """
        return self._saturation(bubble_point, x)

    def dew_point(self, y: ArrayLike) -> Saturation:
        r"""Where a vapour starts to condense: :math:`\sum_i y_i / K_i = 1`.

        Parameters
        ----------
        y
            Mole fractions of the vapour.

        Returns
        -------
        Saturation
            The temperature and the first drop of liquid.
        """
        return self._saturation(dew_point, y)

    def liquid_split(self, z: ArrayLike, T: ArrayLike) -> LiquidSplit:
        r"""The liquids that form if the mixture is kept from boiling. Each :math:`x_i \gamma_i` is the same in all.

        Parameters
        ----------
        z, T
            Overall mole fractions, and the temperature in K.

        Returns
        -------
        LiquidSplit
            One, two or three liquids, and their amounts.
        """
        self._warned(T := self._temperatures(T))
        return LiquidSplit(self, **self._solve(self._split, z, T))

    def stability(self, z: ArrayLike, T: ArrayLike) -> Stability:
        r"""The tangent-plane test: z stays one liquid if :math:`\sum_i x_i \ln(x_i \gamma_i(x) / z_i \gamma_i(z)) \ge
        0` for all x.

        Parameters
        ----------
        z, T
            Mole fractions, and the temperature in K.

        Returns
        -------
        Stability
            The verdict, and the liquid that would separate first.
        """

        def solve(z: Array, T: Array) -> dict[str, Array]:
            distance, ln_K = tangent_plane_test(self._phases, z, T)
            stable = distance >= UNSTABLE
            trial = normalised(z * np.exp(ln_K * ~stable))
            return {"T": T, "z": z, "stable": stable, "distance": np.where(stable, 0.0, distance), "trial": trial}

        return Stability(self, **self._solve(solve, z, self._temperatures(T)))

    def flash(self, z: ArrayLike, T: ArrayLike | None = None, *, vapour_fraction: ArrayLike | None = None) -> Flash:
        """The vapour and the liquids that z forms, at a temperature or at a vapour fraction.

        Parameters
        ----------
        z
            Overall mole fractions.
        T, vapour_fraction
            Give one: the temperature in K, or the moles of vapour for each mole of z.

        Returns
        -------
        Flash
            The phases and their amounts.
        """

        if T is not None and vapour_fraction is None:
            return Flash(self, **self._solve(self._flash, z, self._temperatures(T)))
        if T is not None or vapour_fraction is None:
            raise InvalidInput("a flash needs either T or vapour_fraction, and not both.")
        vaporised = numbers(vapour_fraction, "the vapour fraction")
        if ((vaporised < 0) | (vaporised > 1)).any():
            raise InvalidInput("the vapour fraction must be between 0 and 1.")
        return Flash(self, **self._solve(self._vaporised, z, vaporised))

    def _property(self, function: Callable[[Array, Array], Array], x: ArrayLike, T: ArrayLike) -> Any:
        return self._solve(lambda x, T: {"value": function(x, T)}, x, self._temperatures(T))["value"]

    def activity_coefficients(self, x: ArrayLike, T: ArrayLike) -> Array:
        """The activity coefficients of x as a single liquid, whether or not that liquid is stable."""
        return np.exp(self._property(self._phases.ln_gamma, x, T))

    def vapour_pressures(self, T: ArrayLike) -> Array:
        """The pure components' vapour pressures in Pa, of shape (n,) or (m, n)."""
        T = self._temperatures(T)
        self._phases.warn_if_extrapolated(np.ones((len(self.names), T.size)), T.ravel())
        return np.stack([c.vapour_pressure(T) for c in self.components], axis=-1)

    def liquid_enthalpy(self, x: ArrayLike, T: ArrayLike) -> Any:
        """J/mol of the liquids that x forms at T, counted from the pure liquids at 25 °C."""

        def enthalpy(x: Array, T: Array) -> Array:
            self._phases.warn_if_extrapolated(x, T)
            split = self._split(x, T)
            return self._phases.enthalpy_of_liquids(split["liquids"], split["fractions"], T)

        return self._property(enthalpy, x, T)

    def vapour_enthalpy(self, y: ArrayLike, T: ArrayLike) -> Any:
        """J/mol of the vapour y at T, counted from the pure liquids at 25 °C."""

        def enthalpy(y: Array, T: Array) -> Array:
            self._phases.warn_if_extrapolated(y, T)
            return self._phases.vapour_enthalpy(y, T)

        return self._property(enthalpy, y, T)

    def _require_size(self, n: int, what: str) -> None:
        if len(self.names) != n:
            raise MethodNotApplicable(
                f"{what} is for {n} components, and this mixture has {len(self.names)}. "
                "mix.subset picks some of a larger mixture's components."
            )

    def binodal(self, T: float | None = None) -> Binodal:
        """The tie lines of a ternary, up to any plait point.

        Parameters
        ----------
        T
            In K. By default each tie line is at its own bubble point, and has its vapour.

        Returns
        -------
        Binodal
            Every miscibility gap.
        """
        self._require_size(3, "a binodal")
        T = None if T is None else number(self._temperatures(T), "the temperature")
        self._warned(None if T is None else np.array([T]))
        chart, gaps = tie_line_chart(self._phases, T), []
        for family in chart.families:
            ends = family.middle * family.ratios
            y = (family.equations(self._phases)[2] * family.middle).T if T is None else None
            gaps.append(MiscibilityGap(ends.transpose(2, 0, 1), family.T.copy(), y))
        return Binodal(self, T, tuple(gaps), np.array([liquids.T for liquids, _ in chart.triangles]).reshape(-1, 3, 3))

    def _solubility(self, z: Array, T: Array) -> Array:
        """Rows of T and the first mole fraction in both liquids, wherever a binary's z splits."""
        split = self._split(np.repeat(z[:, None], T.size, axis=1), T)
        return np.column_stack([T, np.sort(split["liquids"][:2, 0].T)])[split["heterogeneous"]]

    def txy(self, points: int = 81) -> BinaryDiagram:
        """The boiling and dew curves of a binary, with any three-phase line and the miscibility gap below it.

        Parameters
        ----------
        points
            The number of liquids.

        Returns
        -------
        BinaryDiagram
            In mole fractions of the first component.
        """
        self._require_size(2, "a Txy diagram")
        x = edge_grid(count(points, "the number of points", 3, 100_000))[:, 0]
        three_phase, solubility = np.empty((0, 4)), np.empty((0, 3))
        if not self._phases.miscible and (lines := binary_tie_lines(self._phases)).T.size:
            low, high = np.sort((lines.middle * lines.ratios)[:, 0], axis=0)
            three_phase = np.column_stack([lines.T, low, high, (lines.equations(self._phases)[2] * lines.middle)[0]])
            closer = np.linspace(0, 1, 16)[:, None]
            x = np.unique(np.concatenate([x, (closer * low).ravel(), (1 - closer * (1 - high)).ravel()]))
            solubility = self._solubility(lines.middle[:, 0], lines.T[0] - np.linspace(0, 40, 21))
        boiling = self.bubble_point(np.column_stack([x, 1 - x]))
        return BinaryDiagram(self, x, boiling.y[:, 0], boiling.T, three_phase, solubility)


def checked_mixture(mix: Any) -> Mixture:
    if not isinstance(mix, Mixture):
        raise InvalidInput(f"expected a mixture, as azeo.mixture('water', 'ethanol') makes; got {mix!r:.60}.")
    return mix
