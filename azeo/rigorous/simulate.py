"""``simulate_column``: from what a user specifies to a solved column."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..columns.decanter import Decanter
from ..columns.feeds import SATURATED, Feed, fed_mixture, feed_enthalpy
from ..columns.streams import ProcessStream, Stream, thermal_state
from ..columns.targets import targets_of
from ..equilibrium.bubble import bubble_point
from ..equilibrium.derivatives import HEAT, linearised
from ..equilibrium.inputs import by_name, count, number, numbers, one_composition, positive
from ..equilibrium.mixture import Mixture, checked_mixture
from ..errors import ConvergenceError, InvalidComposition, InvalidInput, UnbalancedSplit
from ..numerics import Array
from ..progress import progress
from ..tables import listing
from ..units import KINDS, converted, in_si, parsed
from .initialisation import Tick, cold_start, distillate_guesses, end_flows, homotopy, overflow
from .mesh import (
    BOILUP,
    BOTTOMS,
    DISTILLATE,
    DUTY,
    ONE,
    REFLUX,
    Layout,
    MeshEquations,
    Spec,
    Stages,
    pseudo_transient,
)
from .result import ColumnSimulation, described, require_positive_flows

MAX_STAGES = 5000


def _by_stage(values: Any, what: str, first: int, last: int) -> dict[int, Any]:
    if not isinstance(values, Mapping | None):
        raise InvalidInput(f"{what} must be a dictionary by stage; got {values!r:.60}.")
    for stage in values or {}:
        if not first <= count(stage, f"a stage of {what}", 1, MAX_STAGES) <= last:
            raise InvalidInput(f"{what} is on stage {stage}, and must be on one from {first} to {last}.")
    return {int(stage): value for stage, value in (values or {}).items()}


def _feeds(
    mix: Mixture, feed: Any, feed_stage: Any, q: Any, first: int, last: int
) -> tuple[dict[int, tuple[Array, float]], float | None]:
    """The flows and q of each feed, by stage, scaled to one mole in all; and their sum in mol/s, if that is known."""
    several = isinstance(feed, Mapping) and not (feed and all(isinstance(key, str) for key in feed))
    if several == (feed_stage is not None):
        raise InvalidInput("give one feed and its feed_stage, or a dictionary of feeds by stage and no feed_stage.")
    if not several:
        stage = count(feed_stage, "feed_stage", 1, MAX_STAGES)
        feed = {stage: feed if isinstance(feed, Feed | Stream) else one_composition(feed, mix.names, "the feed")}
    feeds = {}
    for stage, stream in _by_stage(feed, "the feed", first, last).items():
        flows, liquid = stream if isinstance(stream, Feed) else (stream, q)
        what, liquid = f"the feed to stage {stage}", thermal_state(flows, liquid, mix)
        flows = numbers(by_name(flows, mix.names, what, amounts="flows"), what, InvalidComposition, "flow")
        if flows.shape != (len(mix.names),) or flows.min() < 0 or not flows.any():
            raise InvalidComposition(f"{what} needs a flow, 0 or more, for {listing(mix.names)}.")
        feeds[stage] = flows, number(liquid, "q", -5, 5)
    total = sum((flows for flows, _ in feeds.values()), np.zeros(len(mix.names)))
    if np.count_nonzero(total) < 2:
        raise InvalidComposition("the feed must hold at least two components, or there is nothing to separate.")
    streams = [isinstance(s.flows if isinstance(s, Feed) else s, ProcessStream) for s in feed.values()]
    if any(streams) and not all(streams):
        raise InvalidInput("one feed is a stream, in mol/s, and another has no unit. Make each with azeo.stream.")
    scaled = {stage: (flows / total.sum(), liquid) for stage, (flows, liquid) in feeds.items()}
    return scaled, float(total.sum()) if all(streams) else None


def _per_mole(value: Any, what: str, flow: float | None, kind: str, rate: str) -> Any:
    """A heat or an amount for one mole of feed. With a unit of ``rate``, it is divided by the feeds' flow."""
    if not (given := parsed(value, what)) or (amount := converted(*given, KINDS[rate][0])) is None:
        return in_si(value, what, kind)
    if flow is None:
        raise InvalidInput(f"{what} is {value}, so the feed needs a flow too. Make it with azeo.stream.")
    return amount / flow


def decanter_of(mix: Mixture, energy: bool, decanter: bool | str) -> Decanter | None:
    """The one that a user's ``decanter`` argument asks for."""
    if not decanter:
        return None
    richer = mix.index(decanter) if isinstance(decanter, str) else mix._phases.least_miscible_pair[0]
    return Decanter(mix._phases, energy, richer)


def _restart(layout: Layout, start: ColumnSimulation, present: Array, specs: list[Spec], tick: Tick) -> MeshEquations:
    x, L, V = start.x[:, present], start.L, start.V
    if not layout.partial:
        D = start.distillate_fraction
        x, L, V = np.vstack([start.y[0, present], x]), np.append(start.reflux * D, L), np.append(D, V)
    x = np.maximum(x, 1e-200)
    stages = Stages(linearised(layout.model, (x / x.sum(axis=1, keepdims=True)).T, layout.energy), L, V)
    if not any(spec.logarithmic for spec in specs):
        return pseudo_transient(layout, stages, specs, time=10.0, steps=800, tick=tick)
    held = [Spec((REFLUX,), (ONE,), L[0]), Spec((DISTILLATE,), (ONE,), V[0])]
    return _with_purities([pseudo_transient(layout, stages, held, time=10.0, tick=tick)], specs, tick)


def _with_purities(starts: Any, specs: list[Spec], tick: Tick) -> MeshEquations:
    """A homotopy from each start in turn to the specifications, until one arrives."""
    nearest = []
    for start in starts:
        column, arrived = homotopy(start, specs, tick)
        if arrived:
            return column
        odds = np.array([[s.measured(column.quantities), s.value] for s in specs if s.logarithmic])
        nearest.append((np.abs(np.diff(np.log(odds))).max(), [f"{x:.5g}" for x in odds[:, 0] / (1 + odds[:, 0])]))
    raise ConvergenceError(
        "no column was found with this purity"
        + (f"; the nearest had {listing(min(nearest)[1])}" if nearest else "")
        + ". It may need more stages or reflux, or lie beyond an azeotrope."
    )


def _solve(
    layout: Layout, vaporised: Array, specs: list[Spec], fill: Array | None, latent: float, tick: Tick
) -> MeshEquations:
    flows, purities = [s for s in specs if not s.logarithmic], [s for s in specs if s.logarithmic]
    most = 1 - layout.draws.sum()

    def start(held: list[Spec]) -> MeshEquations:
        reflux, distillate = end_flows(layout, vaporised, held, latent)
        ends = np.array([max(reflux, 0), np.clip(distillate, 1e-9, most - 1e-9)])
        try:
            column = cold_start(layout, vaporised, ends, held, fill, tick)
        except ConvergenceError:
            require_positive_flows(*overflow(layout, vaporised, reflux, distillate), layout.partial)
            raise
        if not (column.stages.V[0] > 0 and column.stages.L[-1] > 0):
            raise UnbalancedSplit(
                f"these specifications leave no {'bottoms' if column.stages.V[0] > 0 else 'distillate'}: the "
                f"distillate would be {column.stages.V[0]:.3g} mol for each mol of feed."
            )
        return column

    def starts() -> Any:
        fixed = any(spec.over == (DISTILLATE,) for spec in flows)
        for D, R in zip(distillate_guesses(layout, purities), (3.0, 10.0, 1.0, 30.0), strict=True):
            guesses = [Spec((DISTILLATE,), (ONE,), D), Spec((REFLUX,), (DISTILLATE,), R + max(vaporised.sum(), 0) / D)]
            try:
                column = start([*flows, *guesses[fixed:]][:2])
            except (ConvergenceError, UnbalancedSplit):
                continue
            if min(column.stages.L.min(), column.stages.V.min()) > 0:
                yield column

    return _with_purities(starts(), specs, tick) if purities else start(flows)


def simulate_column(
    mix: Mixture,
    feed: Any,
    stages: int,
    feed_stage: int | None = None,
    reflux: float | None = None,
    distillate_fraction: float | None = None,
    constant_molar_overflow: bool = False,
    *,
    q: float = SATURATED,
    boilup: float | None = None,
    duty: float | str | None = None,
    distillate_purity: Mapping[str, float] | None = None,
    bottoms_purity: Mapping[str, float] | None = None,
    liquid_draws: Mapping[int, float] | None = None,
    vapour_draws: Mapping[int, float] | None = None,
    side_heat: Mapping[int, float] | None = None,
    condenser: str = "total",
    decanter: bool | str = False,
    start: ColumnSimulation | ArrayLike | None = None,
) -> ColumnSimulation:
    r"""The steady state of a column of equilibrium stages, from the MESH equations of all of them at once.

    .. math:: L_{n-1} x_{n-1} + V_{n+1} y_{n+1} + F_n z_n = L_n x_n + V_n y_n, \qquad y_n = K(x_n) x_n

    The same balance holds for the enthalpies. Give two of ``reflux``, ``boilup``, ``duty``, ``distillate_fraction`` and
    the purities. Flows and heats are for one mole of all the feeds together.

    Parameters
    ----------
    mix
        The mixture.
    feed, feed_stage, q
        Mole fractions or a stream, its stage and its liquid fraction. Several feeds are a dictionary by stage, of
        streams, or of component flows or ``Feed``.
    stages
        Numbered from 1 at the top to the reboiler.
    reflux, boilup, distillate_fraction, duty
        L/D, V/B, D/F, and the reboiler's heat in J. With streams, a heat or a draw may be a rate such as "2 MW".
    distillate_purity, bottoms_purity
        Mole fractions by name, or text such as "95 wt %".
    constant_molar_overflow
        Take the flows in each section as constant, in the place of energy balances.
    liquid_draws, vapour_draws, side_heat
        Dictionaries by stage, in mol and in J; a side condenser's heat is negative.
    condenser
        "total", or "partial", which is stage 1 and gives a vapour.
    decanter
        Take the distillate from the condensate's aqueous phase, or from that richer in the component named.
    start
        An earlier result, or a liquid to fill the stages with. Of several steady states it picks the one that the
        column would reach from there.

    Returns
    -------
    ColumnSimulation
        Every balance in it has been checked.

    Raises
    ------
    UnbalancedSplit, InfeasibleSplit, ConvergenceError
        The specifications leave no product, a stage runs dry, or no steady state meets them.

    Examples
    --------
    >>> import azeo
    >>> spirit = azeo.example_mixture("ethanol", "water")
    >>> column = simulate_column(spirit, [0.1, 0.9], 20, 15, reflux=3, distillate_fraction=0.12)
    >>> column.distillate.round(2).tolist()
    [0.83, 0.17]
    """
    if condenser not in ("total", "partial"):
        raise InvalidInput(f"the condenser is 'total' or 'partial'; got {condenser!r:.40}.")
    partial, energy = int(condenser == "partial"), not constant_molar_overflow
    stages = count(stages, "the number of stages", 1 + partial, MAX_STAGES)
    feeds, flow = _feeds(checked_mixture(mix), feed, feed_stage, q, 1 + partial, stages)
    fed, present = fed_mixture(mix, sum(flows for flows, _ in feeds.values()))  # type: ignore[arg-type]
    model, n = fed._phases, present.size
    inflow, draws = np.zeros((stages + 1 - partial, n + 1)), np.zeros((stages + 1 - partial, 2))
    vaporised = np.zeros(len(inflow))
    for stage, (flows, liquid) in feeds.items():
        heat = feed_enthalpy(model, flows[present] / flows.sum(), liquid) / HEAT if energy else 1 - liquid
        inflow[stage - partial], vaporised[stage - partial] = (
            [*flows[present], heat * flows.sum()],
            (1 - liquid) * flows.sum(),
        )
    latent = 1.0
    if duty is not None or side_heat:
        if not energy:
            raise InvalidInput("a duty or side_heat needs energy balances. At constant molar overflow, give boilup.")
        state = bubble_point(model, inflow[:, :-1].sum(axis=0)[:, None])
        latent = float((model.vapour_enthalpy(state.y, state.T) - state.liquid_enthalpy(model))[0]) / HEAT
    for stage, value in _by_stage(side_heat, "side_heat", 1 + partial, stages - 1).items():
        inflow[stage - partial, -1] += (
            heat := number(_per_mole(value, "side_heat", flow, "molar energy", "power"), "side_heat") / HEAT
        )
        vaporised[stage - partial] += heat / latent
    for phase, given in enumerate((liquid_draws, vapour_draws)):
        for stage, value in _by_stage(given, "a side draw", 1 + partial, stages - 1).items():
            if (typed := parsed(value, "a side draw")) and converted(*typed, "kg/s") is not None:
                raise InvalidInput("a side draw's composition is not yet known, so give its flow by mole, not by mass.")
            drawn = _per_mole(value, "a side draw", flow, "fraction", "flow")
            draws[stage - partial, phase] = number(drawn, "a side draw", 0, 1)

    specs = []
    if reflux is not None:
        specs.append(Spec((REFLUX,), (DISTILLATE,), number(reflux, "the reflux ratio", 0, 1e6)))
    if boilup is not None:
        specs.append(Spec((BOILUP,), (BOTTOMS,), number(boilup, "the boil-up ratio", 0, 1e6)))
    if duty is not None:
        duty = _per_mole(duty, "the duty", flow, "molar energy", "power")
        specs.append(Spec((DUTY,), (ONE,), positive(duty, "the duty") / HEAT))
    taken = draws.sum()
    if distillate_fraction is not None:
        specs.append(Spec((DISTILLATE,), (ONE,), number(distillate_fraction, "distillate_fraction", 1e-9, 1 - 1e-9)))
        taken += specs[-1].value
    if taken >= 1:
        raise UnbalancedSplit(f"the distillate and the draws take {taken:.4g} of the feed, which leaves no bottoms.")
    specs += map(Spec.of, targets_of(fed, distillate_purity, bottoms_purity))
    if len(specs) != 2:
        raise InvalidInput(
            "a column needs exactly two of reflux, boilup, duty, distillate_fraction and the purities; "
            f"got {len(specs)}."
        )
    if n == 2 and specs[0].logarithmic and specs[0].over == specs[1].under:
        raise InvalidInput("in a binary, the two mole fractions of one product are the same specification.")

    if decanter and partial:
        raise InvalidInput("a decanter needs a total condenser.")
    layout = Layout(model, energy, inflow, draws, bool(partial), decanter_of(fed, energy, decanter))
    with progress("Column") as tick:
        if isinstance(start, ColumnSimulation):
            if start.mixture.names != mix.names or start.stages != stages:
                raise InvalidInput("the column to start from must have the same components and number of stages.")
            return described(mix, present, _restart(layout, start, present, specs, tick))
        fill = None if start is None else one_composition(start, mix.names, "the starting liquid")[present] + 1e-6
        return described(mix, present, _solve(layout, vaporised, specs, fill, latent, tick))
