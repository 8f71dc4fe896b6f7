"""``azeo.fit``: NRTL, UNIQUAC or Wilson from measurements, with no starting values."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from ..databank.conventions import PAIR_MODELS
from ..databank.measurements import TieLineData, VLEData
from ..databank.names import position
from ..equilibrium.evidence import Pair as Evidence
from ..equilibrium.mixture import Mixture, checked_mixture
from ..errors import AccuracyWarning, InvalidInput, MethodNotApplicable, MissingParameter, TopologyError, warn
from ..numerics import Array
from ..tables import listing
from .checks import consistency, invented
from .pairs import ALPHA, CONSTANT, LEVEL, T0, Pair, first_estimate, starts
from .regression import Regression, Series
from .result import Fit, Parameter, Residuals

_POOR = 1.0
"""A mean error in K above which a fit gets a warning."""


def _series(mix: Mixture, data: VLEData) -> Series:
    """A set's columns go by their names, and any without one in the mixture's order."""
    n, places = len(mix.names), [position(name, mix.names) if name else None for name in data.components]
    strays = [name for name, k in zip(data.components, places, strict=True) if name and k is None]
    free = [k for k in range(n) if k not in places]
    if strays or len(free) != places.count(None) > 0 or len(places) > n:
        fault = f"{strays[0]!r} is not in the mixture" if strays else "its columns lack names"
        raise InvalidInput(
            f"cannot tell which of {listing(mix.names)} are in {data.source}: {fault}. Read it with components=."
        )
    columns = tuple(free.pop(0) if k is None else k for k in places)
    if len(set(columns)) < len(columns):
        raise InvalidInput(f"{data.source} names one component twice.")
    return Series(data, columns, n)


def _pairs(series: Series) -> set[Pair]:
    x = series.spread(series.data.x) > 0
    return {(i, j) for i, j in combinations(range(series.n), 2) if (x[i] & x[j]).any()}


def _varied(series: list[Series], pair: Pair) -> bool:
    """Whether a pair was measured at temperatures far enough apart to show how it changes with them."""
    sets = [s.data for s in series if pair in _pairs(s)]
    P, layered = np.concatenate([d.pressure for d in sets]), [d.T for d in sets if isinstance(d, TieLineData)]
    spans = [np.ptp([d.T.mean() for d in sets]), *map(np.ptp, layered)]
    return max(spans) > 20 or (not any(d.isothermal for d in sets) and P.max() > 2.5 * P.min())


def _needs_more(series: list[Series], best: Any) -> bool:
    """Whether many points over a wide boiling range are missed by more than their scatter."""
    T = np.concatenate([s.data.T for s in series])
    return T.size >= 15 and np.ptp(T) > 30 and np.abs(best.fun).mean() > 1.5


def _solved(problem: Regression) -> tuple[Any, bool]:
    tries, levels = [problem.start], [k for k, place in enumerate(problem.places) if place[0] == LEVEL]
    for start in starts(problem.first.model):
        tries.append(problem.start)
        tries[-1][levels] = np.resize(start, len(levels))
    return problem.best(tries)


def _residuals(problem: Regression, p: Array, series: Series) -> Residuals:
    model, data, rows, dT, dy, dx = problem.phases(p), series.data, list(series.columns), None, None, None
    if series.boils:
        dT = np.zeros(data.T.size)
        for step in range(8):
            more, y = series.vapour(model, data.T + dT, True)
            if data.y is not None and not (step and data.isothermal):
                dy = y[rows].T - data.y
            dT += more
            if np.abs(more).max() < 1e-4:
                break
    if isinstance(data, TieLineData):
        dx = series.liquid_misses(model, data.liquids, True)[:, rows].transpose(2, 0, 1)
    return Residuals(data, series.columns, dT, dy, dx)


def _parameters(mix: Mixture, problem: Regression, p: Array, covariance: Array) -> tuple[Parameter, ...]:
    """As the model prints them: ``a`` is the constant, and ``b`` is T0 times the level less that."""
    activity: Any = problem.first.moved(problem.places, p).activity()
    found = []
    for k, (kind, i, j) in enumerate(problem.places):
        weights, term = np.eye(p.size)[k], {LEVEL: "b", CONSTANT: "a", ALPHA: "alpha"}[kind]
        if kind == LEVEL:
            weights = T0 * (weights - [place == (CONSTANT, i, j) for place in problem.places])
        name = f"{term}({mix.names[i]}, {mix.names[j]})" + " / K" * (kind == LEVEL)
        found.append(Parameter(name, getattr(activity, term)[i][j], float(np.sqrt(weights @ covariance @ weights))))
    return tuple(found)


def _refuse_if_swapped(mix: Mixture, problem: Regression, cost: float) -> None:
    """A poor fit of a binary whose columns have no names may only mean that x1 is the other component."""
    if len(mix.names) == 2 and not any(name for s in problem.series for name in s.data.components):
        mirrored = [replace(s, columns=s.columns[::-1]) for s in problem.series]
        if _solved(replace(problem, series=mirrored))[0].cost < 0.05 * cost:
            raise InvalidInput(
                f"the data fit far better if their first component is {mix.names[1]}, and not {mix.names[0]}. Read "
                "them with components=, to say which it is."
            )


def _evidence(
    mix: Mixture, pair: Pair, origin: str, series: list[Series], residuals: Sequence[Residuals], model: str
) -> Evidence:
    """A fitted pair rests on its data. Any other keeps its record, or if it only imitates one, that one's doubts."""
    before = mix.subset(*pair).pairs[0]
    if not (own := [r for s, r in zip(series, residuals, strict=True) if pair in _pairs(s)]):
        imitation = Evidence(before.names, "predicted", origin, expected_error=before.expected_error, kind=before.kind)
        return before if mix.model == model else imitation
    T, boiling = np.concatenate([r.data.T for r in own]), [r for r in own if r.T is not None and len(r.columns) == 2]
    source = "; ".join(dict.fromkeys(r.data.source for r in own))
    found = Evidence(before.names, "measured", source, T.min(), T.max(), data=f"{T.size} point{'s' * (T.size > 1)}")
    if not boiling:
        return found
    x = np.concatenate([r.data.x[:, r.columns.index(pair[0])] for r in boiling])
    error = float(np.median(np.abs(np.concatenate([r.T for r in boiling if r.T is not None]))))
    return replace(found, x_min=x.min(), x_max=x.max(), error=error, data=f"{found.data} within {error:.2f} K")


def _judged(fitted: Mixture, series: list[Series]) -> tuple[list[Any], list[str]]:
    binaries = [s for s in series if len(s.columns) == 2]
    checks = [check for s in binaries for check in consistency(fitted.subset(*s.columns), s.data)]
    claims = []
    for columns in dict.fromkeys(s.columns for s in binaries):
        try:
            claims += invented(fitted.subset(*columns), [s.data for s in binaries if s.columns == columns])
        except TopologyError:
            claims.append(f"an azeotrope of {fitted.subset(*columns).title} that is just about to appear")
    return checks, claims


def fit(
    mix: Mixture, data: VLEData | Sequence[VLEData], model: str = "nrtl", *, temperature_dependent: bool | None = None
) -> Fit:
    """Regress an activity model to bubble points, tie lines or azeotropes, by least squares at the measured
    temperatures.

    Each pair that the data hold is fitted. The others keep their parameters if the mixture has this model already, and
    are otherwise estimated from its own model, or from UNIFAC.

    Parameters
    ----------
    mix
        The mixture.
    data
        One set or several, from ``read_vle``, ``read_tie_lines`` or ``azeotrope_data``.
    model
        "nrtl", "uniquac" or "wilson".
    temperature_dependent
        Whether a pair gets a, as well as b and NRTL's alpha. By default it does if its data are far apart in
        temperature or clearly need it.

    Returns
    -------
    Fit
        The fitted ``mixture``, the residuals, the parameters' uncertainties and the consistency tests.

    Raises
    ------
    InvalidInput, MissingParameter, MethodNotApplicable
        The data do not suit the mixture, nothing covers a pair, or Wilson's model is given tie lines.

    Examples
    --------
    >>> import azeo
    >>> measured = azeo.azeotrope_data({"ethanol": 0.894, "water": 0.106}, 351.3)
    >>> azeo.azeotropes(fit(azeo.example_mixture("ethanol", "water"), measured).mixture)[0].x.round(2).tolist()
    [0.89, 0.11]
    """
    key, sets = str(model).strip().lower(), list(data) if isinstance(data, list | tuple) else [data]
    if key not in PAIR_MODELS:
        raise InvalidInput(f"the model to fit is {listing(map(repr, PAIR_MODELS), 'or')}; got {model!r:.40}.")
    if not sets or not all(isinstance(one, VLEData) for one in sets):
        raise InvalidInput("fit takes what read_vle, read_tie_lines or azeotrope_data give, or a list of such.")
    series = [_series(checked_mixture(mix), one) for one in sets]  # type: ignore[arg-type]
    if key == "wilson" and any(isinstance(one, TieLineData) for one in sets):
        raise MethodNotApplicable("Wilson's model never gives two liquids. Fit tie lines with 'nrtl' or 'uniquac'.")
    if not (pairs := sorted(set().union(*map(_pairs, series)))):
        raise InvalidInput("the data hold only pure components, which say nothing of any pair.")
    first, origins = first_estimate(mix, key)
    for pair in pairs:
        origins[pair] = f"fitted to {listing(dict.fromkeys(s.data.source for s in series if pair in _pairs(s)))}"
    named = {pair: "/".join(mix.names[i] for i in pair) for pair in combinations(range(len(mix.names)), 2)}
    if missing := [name for pair, name in named.items() if pair not in origins]:
        raise MissingParameter(f"neither the data nor UNIFAC cover {listing(missing)}.")
    varied = {pair: _varied(series, pair) if temperature_dependent is None else temperature_dependent for pair in pairs}
    places = [place for pair in pairs for place in first.places(pair, bool(varied[pair]))]
    best, split = _solved(problem := Regression(mix._phases, series, first, places))
    if temperature_dependent is None and len(pairs) == 1 and not varied[pairs[0]] and _needs_more(series, best):
        wider = replace(problem, places=first.places(pairs[0], True))
        if (richer := _solved(wider))[0].cost < 0.6 * best.cost:
            (best, split), problem, places = richer, wider, wider.places
    residuals = tuple(_residuals(problem, best.x, s) for s in series)
    if poor := [r for r in residuals if r.T is not None and np.abs(r.T).mean() > _POOR]:
        _refuse_if_swapped(mix, problem, best.cost)

    points = best.fun.size - len(places)
    scatter = np.linalg.norm(best.fun[:points]) / np.sqrt(points - len(places)) if points > 2 * len(places) else 1.0
    scatters = np.append(np.full(points, max(float(scatter), 1e-3)), np.ones(len(places)))
    slopes = best.jac / scatters[:, None]
    groups = {origin: [named[p] for p in named if origins[p] == origin] for origin in origins.values()}
    source = "; ".join(f"{listing(names)} {origin}" for origin, names in groups.items())
    activity = first.moved(places, best.x).activity(source)
    evidence = [_evidence(mix, pair, origins[pair], series, residuals, key) for pair in named]
    fitted = mix._derived(mix.components, activity, f"{mix.pressure!r} Pa", evidence)

    checks, claims = _judged(fitted, series)
    parameters = _parameters(mix, problem, best.x, np.linalg.inv(slopes.T @ slopes))
    doubts = [f"{c.source} is inconsistent: {c.finding}" for c in checks if not c.passed]
    doubts += [f"the fit has {claim}, which the data do not show" for claim in claims]
    doubts += [f"the fit misses {r.data.source} by over {_POOR:g} K; check its pressure and components" for r in poor]
    if doubts:
        warn("; ".join(doubts) + ".", AccuracyWarning)
    return Fit(fitted, residuals, parameters, (*checks,), (*claims,), problem, (best.x, split, scatters))
