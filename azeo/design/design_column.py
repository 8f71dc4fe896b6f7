"""``design_column``: the fewest stages at a reflux, or the column of least annual cost."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import ceil

import numpy as np

from ..equilibrium.inputs import number
from ..errors import (
    AccuracyWarning,
    AdjustmentWarning,
    AzeoError,
    InfeasibleSplit,
    InvalidInput,
    warn,
)
from ..numerics import Array
from ..progress import progress
from ..rigorous.mesh import DISTILLATE, ONE, MeshEquations, Spec
from ..rigorous.result import ColumnSimulation, described
from ..rigorous.simulate import simulate_column
from ..rigorous.specified import AGREE, LONGEST, SpecifiedColumns, charge_of, reflux_of
from ..rigorous.staging import UNMET, Family, best_integer
from .column import ColumnDesign
from .costs import Prices
from .sizing import Trays
from .specification import Specification, proven
from .specified_minimum import specified_limit

_USUAL_FACTOR = 1.2
"""Where the search for the cheapest column starts."""
_SAME = 1e-3
"""Two steady states are one if their products differ by less than this fraction of the feed."""


def _at_reflux(columns: SpecifiedColumns, tight: MeshEquations, reflux: float) -> MeshEquations:
    """The same stages at a reflux above their least. The distillate flow stays, if both specifications gain by that."""
    safely = [
        spec._replace(value=spec.value * np.exp(1e-5 * s)) for spec, s in zip(columns.specs, columns.signs, strict=True)
    ]
    for held in (Spec((DISTILLATE,), (ONE,), tight.quantities[DISTILLATE]), *safely):
        column = columns.at_reflux(tight, reflux, held)
        if columns.margins(column).min() > -1e-9 and abs(reflux_of(column) - reflux) < 1e-6:
            return column
    return tight


def _afresh(
    spec: Specification, designed: ColumnSimulation, charge: Array | None
) -> tuple[ColumnSimulation, list[str]]:
    """The designed column, simulated from cold; or with a warning, if it must start from its ``charge`` or itself."""
    ends = designed.stages, designed.feed_stages[0], round(designed.reflux, 8), designed.distillate_fraction
    simulate = partial(simulate_column, spec.mixture, spec.feed, *ends, designed.constant_molar_overflow)
    column, advice = designed, "To simulate it, pass start=design.column."
    for start in [None] if charge is None else [None, designed.y[0]]:
        with suppress(AzeoError):
            fresh = simulate(decanter=spec.decanter, start=start)
            if np.abs(fresh.distillate - designed.distillate).max() * designed.distillate_fraction < _SAME:
                if start is None:
                    return fresh, []
                column, advice = fresh, "It must be charged with entrainer: pass start=design.column.y[0]."
    doubt = f"Started full of its feed, this column does not reach the designed steady state. {advice}"
    warn(doubt[0].lower() + doubt[1:], AccuracyWarning)
    return column, [doubt]


def _rounded_up(reflux: float) -> float:
    """To four digits, so that the reflux as printed meets the specification."""
    unit = 10.0 ** max(np.floor(np.log10(reflux + 1e-9)) - 3, -4)
    return ceil(reflux / unit + 0.1) * unit if reflux else 0.0


def _cheapest(family: Family, first: int, cost: Callable[[MeshEquations], float]) -> MeshEquations:
    """A pattern search, and then steps of one or two stages, since whole trays and utilities make the cost jagged.

    The steps continue from the best column alone, so that they stay on its branch of steady states.
    """

    def saving(stages: int) -> float:
        return -cost(column) if family.reflux(column := family.with_best_feed(stages)) < UNMET else -np.inf

    best, before = best_integer(saving, first, 1, 2 * LONGEST, 1 + first // 8), 0
    while best != before:
        family, before = Family(family.columns, family.best[best]), best
        best = max((best + step for step in (0, 1, 2, -1, -2) if best + step > 0), key=saving)
    return family.best[best]


def design_column(
    spec: Specification,
    reflux: float | None = None,
    reflux_factor: float | None = None,
    constant_molar_overflow: bool = False,
    *,
    efficiency: float | str | None = None,
    flooding: float | str = 0.8,
    tray_spacing: float | str = 0.6,
    prices: Prices | None = None,
    liquid_density: float | str | None = None,
    surface_tension: float | str | None = None,
) -> ColumnDesign:
    """The fewest stages and the best feed stage that meet a specification, with the column's duties, size and cost.

    Every column of the search is a rigorous one, and the last is simulated once more from cold.

    Parameters
    ----------
    spec
        From ``azeo.specify``.
    reflux, reflux_factor
        L/D, or its multiple of the minimum. With neither, the design is that of the least annual cost.
    constant_molar_overflow
        Take the flows in each section as constant, in the place of energy balances.
    efficiency
        The overall tray efficiency: equilibrium stages for each real tray. By default the trays are ideal.
    flooding
        The vapour's velocity on the most loaded tray, as a fraction of that which floods it.
    tray_spacing
        In m, or with a unit such as "24 in".
    prices
        An ``azeo.Prices``.
    liquid_density, surface_tension
        In kg/m³ and N/m or with units, for all the trays, in the place of the databank's.

    Returns
    -------
    ColumnDesign
        With ``stages``, ``feed_stage``, ``reflux``, ``column``, the duties, ``diameter``, ``height`` and
        ``annual_cost``. A size or a cost that lacks a property raises ``MissingParameter`` when it is asked for.

    Raises
    ------
    InfeasibleSplit
        The reflux is not above the minimum.
    MissingParameter
        The cheapest column is asked for, and a cost cannot be found.

    References
    ----------
    Fair's flooding correlation and the costs of Seider et al., through BioSTEAM and IDAES; see the manual.

    Examples
    --------
    >>> import azeo
    >>> mix = azeo.example_mixture("benzene", "toluene")
    >>> spec = azeo.specify(mix, [0.5, 0.5], distillate_purity={"benzene": 0.99}, bottoms_purity={"toluene": 0.99})
    >>> design = design_column(spec, reflux_factor=1.3)
    >>> design.stages, design.feed_stage
    (20, 10)
    """
    if not isinstance(spec, Specification):
        raise InvalidInput(f"expected a specification, as azeo.specify makes; got a {type(spec).__name__}.")
    if reflux is not None and reflux_factor is not None:
        raise InvalidInput("give reflux or reflux_factor, or neither for the cheapest column; not both.")
    if not isinstance(prices, Prices | None):
        raise InvalidInput(f"prices must be an azeo.Prices; got {prices!r:.60}.")
    given = 1.0 if efficiency is None else efficiency, flooding, tray_spacing, liquid_density, surface_tension
    choices, cmo, cheapest = Trays(*given), bool(constant_molar_overflow), reflux is reflux_factor is None  # type: ignore[arg-type]
    factor = _USUAL_FACTOR if reflux_factor is None else number(reflux_factor, "reflux_factor", 0, 1e3)
    limit, remarks = specified_limit(spec, cmo), list[str]()
    R = factor * limit.reflux if reflux is None else number(reflux, "the reflux ratio", 0, 1e4)
    if factor <= 1 or limit.reflux >= R > 0 or limit.reflux > R:
        raise InfeasibleSplit(f"the reflux must be above its minimum, {limit.reflux:.4g}; got {R:.4g}.")
    if not R and reflux_factor is not None:
        remarks.append("The specification needs no reflux, so the column is a stripper.")
    (plain, start), present, least = proven(spec, cmo), np.flatnonzero(spec.feed.x), limit.reflux

    def designed(tight: MeshEquations, run: MeshEquations | None = None) -> ColumnDesign:
        column = described(spec.mixture, present, run or tight)
        return ColumnDesign(spec, column, least, choices, prices or Prices(), tight, tuple(remarks))

    with progress("Design") as tick:
        columns = replace(plain, tick=tick, may_idle=limit.idle)
        start = next((each for each in limit.shorter if reflux_of(each) <= R), limit.column if limit.shorter else start)
        enough = limit.column if limit.finite else columns.limit(start, enough=R).column
        if (family := Family(columns, enough)).reflux(enough) > R:
            stages = len(enough.gain) - 1
            raise InfeasibleSplit(f"a reflux of {R:.5g} is so near to the minimum that {stages} stages are too few.")
        tight = family.fewest_stages(R)
        if cheapest:
            tight = _cheapest(family, len(tight.gain) - 1, lambda column: designed(column).annual_cost)
            R = _rounded_up(family.reflux(tight))
            remarks.append("This reflux has the least annual cost.")
        if family.reflux(tight) < least - 3 * AGREE * (1 + least):
            least = family.reflux(tight)
            remarks.append(f"These stages need less reflux than tall columns, {limit.reflux:.4g}, and less may do.")
            warn(remarks[-1], AccuracyWarning)
        if (run := _at_reflux(columns, tight, R)) is tight and reflux_of(tight) < R - 1e-3:
            remarks.append(f"At a reflux of {R:.4g} these stages miss the specification, so it is lowered.")
            warn(remarks[-1], AdjustmentWarning)
    column, doubts = _afresh(spec, (design := designed(tight, run)).column, charge_of(run))
    return replace(design, column=column, remarks=(*design.remarks, *doubts))
