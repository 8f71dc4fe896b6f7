"""Whether a binary's measurements agree with thermodynamics, and whether a fit claims more than they show."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ..databank.measurements import TieLineData, VLEData
from ..equilibrium.bubble import bubble_pressure
from ..equilibrium.mixture import Mixture
from ..numerics import Array
from ..tables import celsius
from ..topology.singular_points import azeotropes

POINT_TEST = 0.01
_STEP = 0.1
"""A change in the boiling point that is taken as real, in K."""


class Check(NamedTuple):
    """One consistency test of a set of data, and what it found."""

    source: str
    test: str
    passed: bool
    finding: str


def _rise(data: VLEData, slope: float) -> Array:
    """The boiling points at one pressure, or for an isotherm what they would roughly be."""
    return data.T - np.log(data.pressure / np.median(data.pressure)) * data.T**2 / (4500 * slope)


def _shows_gap(data: VLEData, low: float, high: float) -> bool:
    """Whether liquids from end to end of a miscibility gap share one boiling point and one vapour, as they must."""
    if isinstance(data, TieLineData):
        return True
    x, T = data.x[:, 0], _rise(data, 1.0)
    ends, inside = np.abs(x - np.array([[low], [high]])).argmin(axis=1), (x > low + 0.01) & (x < high - 0.05)
    if np.abs(x[ends] - [low, high]).max() > 0.2 * (high - low) + 0.02:
        return False
    if not inside.any():  # The measurements stop at its two ends.
        return bool(np.ptp(T[ends]) < 3)
    inside[ends[(x[ends] > low) & (x[ends] < high)]] = True
    return bool(inside.sum() > 1 and np.ptp(T[inside]) < 0.5 and (data.y is None or np.ptp(data.y[inside, 0]) < 0.02))


def _at_its_pressure(binary: Mixture, data: VLEData) -> Mixture:
    return binary.at_pressure(f"{float(np.median(data.pressure))!r} Pa")


def _gaps(binary: Mixture) -> Array:
    return binary.txy(3).three_phase[:, 1:3]


def _point_test(binary: Mixture, data: VLEData, y: Array) -> tuple[bool, str]:
    """Van Ness's idea: the boiling points alone fix the vapours, through the Gibbs-Duhem equation."""
    from scipy.optimize import least_squares

    model, x, u = binary._phases, data.x.T, 2 * data.x[:, 0] - 1

    def vapour(c: Array) -> tuple[Array, Array]:
        series, slope = legendre.legval(u, c), 2 * legendre.legval(u, legendre.legder(c))
        g, dg = x[0] * x[1] * series, x[0] * x[1] * slope - u * series
        excess, K = model.vapour(x, data.T, np.array([g + x[1] * dg, g - x[0] * dg]), data.pressure)
        return excess, (K * x)[0]

    orders = range(2, min(6, data.T.size - 1))
    error = min(np.abs(vapour(least_squares(lambda c: vapour(c)[0], np.zeros(k)).x)[1] - y).mean() for k in orders)
    return error <= POINT_TEST, f"the vapours are {error:.3f} from those that the boiling points imply"


def _konovalov(x: Array, y: Array, T: Array) -> tuple[bool, str]:
    """A liquid boils lower as it gains the component that its vapour is richer in, so T turns where y = x."""
    order = np.argsort(x)
    x, gain, T = x[order], (y - x)[order], T[order]
    alike = (gain[1:] * gain[:-1] > 0) & (np.minimum(np.abs(gain[1:]), np.abs(gain[:-1])) > 0.005)
    if (wrong := alike & (np.sign(gain[1:]) * np.diff(T) > 2 * _STEP) & (np.diff(x) > 0.01)).any():
        k = int(wrong.argmax())
        return False, (
            f"from x = {x[k]:.2f} to {x[k + 1]:.2f} the boiling point moves the wrong way for the vapour measured; it "
            "must turn wherever y crosses x"
        )
    return True, "the boiling point falls towards the more volatile component"


def _ends(binary: Mixture, data: VLEData) -> list[tuple[bool, str]]:
    """A nearly pure component has an activity coefficient of 1. Any other value puts its boiling point elsewhere."""
    found, y = [], data.x if data.y is None else data.y
    for i, name in enumerate(binary.names):
        k = int(data.x[:, i].argmax())
        if (away := 1 - data.x[k, i]) <= (0 if data.y is None else 0.11):
            model = binary.at_pressure(f"{float(data.pressure[k])!r} Pa")._phases
            ln_gamma = model.ln_vapour_activity(y[k][:, None], data.T[[k]])[:, 0]
            ln_gamma += np.log(np.maximum(y[k], 1e-9) / np.maximum(data.x[k], 1e-9))
            kelvin = data.T[k] ** 2 / (4500 * model.boiling_slopes[i])
            # A very volatile impurity raises this gamma too, but at most to an activity of 1, as in a miscibility gap.
            raised = kelvin * min(0.5 * away * ln_gamma[1 - i], -np.log1p(-away))
            miss, slack = -ln_gamma[i] * kelvin, 100 * away**2
            passed = -0.7 - max(slack, raised) < miss < 0.7 + slack
            found.append((passed, f"{name} seems to boil {miss:+.1f} K from where it should"))
    return found


def consistency(binary: Mixture, data: VLEData) -> list[Check]:
    """The tests that a binary's data allow, with the components in the data's order."""
    if isinstance(data, TieLineData) or np.unique(data.x[:, 0]).size < 4:
        return []
    x, T = data.x[:, 0], _rise(data, binary._phases.boiling_slopes.mean())
    results = [("end point", *result) for result in _ends(binary, data)]
    if data.y is not None and (data.isothermal or np.ptp(np.log(data.pressure)) < 0.05):
        results.append(("Gibbs-Konovalov", *_konovalov(x, data.y[:, 0], T)))
    if data.y is not None and not any(_shows_gap(data, *gap) for gap in _gaps(_at_its_pressure(binary, data))):
        results.append(("point", *_point_test(binary, data, data.y[:, 0])))
    return [Check(data.source, test, bool(passed), finding) for test, passed, finding in results]


def _scatter(binary: Mixture, data: VLEData, at: float) -> float:
    """Of the boiling points near a composition, in K: how far the model's misses lie off a line through their
    neighbours."""
    near = np.argsort(np.abs(data.x[:, 0] - at))[:7]
    near = near[np.argsort(data.x[near, 0])]
    x, T, model = data.x[near, 0], data.T[near], binary._phases
    if near.size < 3:
        return _STEP
    misses = np.log(bubble_pressure(model, data.x[near].T, T)[0] / data.pressure[near]) * T**2 / 4500
    along = np.diff(x)[:-1] / np.maximum(x[2:] - x[:-2], 1e-9)
    off = misses[1:-1] - (1 - along) * misses[:-2] - along * misses[2:]
    return float(np.median(np.abs(off)) / model.boiling_slopes.mean())


def _shows_azeotrope(binary: Mixture, data: VLEData, at: float) -> bool:
    """Whether y crosses x there, or else the boiling point passes both of the set's ends by more than its scatter."""
    x, T = data.x[:, 0], _rise(data, binary._phases.boiling_slopes.mean())
    if isinstance(data, TieLineData):
        return True
    if data.y is not None:
        inside = np.flatnonzero((x > 0) & (x < 1))
        gain = (data.y[:, 0] - x)[inside]
        signs = [gain[side].tolist() for side in (x[inside] < at + 0.1, x[inside] > at - 0.1)]
        if all(signs) and min(min(signs[0]) * max(signs[1]), max(signs[0]) * min(signs[1])) <= 0:
            return True
    margin = 2 * _scatter(binary, data, at)
    for level, pure in ((T, binary.boiling_points), (-T, -binary.boiling_points)):
        ends = [level[data.x[:, i].argmax()] - margin for i in (0, 1)]
        # A pure component that the set lacks boils where its correlation says, which is less sure.
        ends = [end if data.x[:, i].max() == 1 else max(end, pure[i] - _STEP) for i, end in enumerate(ends)]
        if level.min() < min(ends):
            return True
    return False


def _isotherm(binary: Mixture, T: float) -> tuple[Array, Array]:
    """The azeotropes and the miscibility gaps at one temperature, as mole fractions of the first component."""
    x = (0.5 - 0.5 * np.cos(np.linspace(0, np.pi, 403)))[1:-1]
    gain = bubble_pressure(binary._phases, np.array([x, 1 - x]), np.full(x.size, T))[1][0] - x
    k = np.flatnonzero((gain[:-1] > 0) != (gain[1:] > 0))
    split = binary.liquid_split(np.column_stack([x, 1 - x]), T)
    gaps = np.unique(np.sort(split.liquids[split.heterogeneous, :2, 0]).round(4), axis=0)
    return x[k] + np.diff(x)[k] * gain[k] / (gain[k] - gain[k + 1]), gaps


def invented(binary: Mixture, sets: list[VLEData]) -> list[str]:
    """What a fitted binary has at the pressure or the temperature of a set, and the data do not show."""
    claims = []
    for data in (data for data in sets if data.y is not None or not isinstance(data, TieLineData)):
        here = _at_its_pressure(binary, data)
        if data.isothermal:
            where, (points, gaps) = f"{celsius(data.T.mean())} °C", _isotherm(here, float(data.T.mean()))
        else:
            where, gaps = f"{here.pressure / 1e3:.4g} kPa", _gaps(here)
            points = np.array([point.x[0] for point in azeotropes(here)])
        for at in (at for at in points if not _shows_azeotrope(here, data, at)):
            claims.append(f"an azeotrope of {binary.title} at {where}, with {at:.3f} {binary.names[0]}")
        for low, high in (gap for gap in gaps if not any(_shows_gap(other, *gap) for other in sets)):
            span = f"from {low:.2f} to {high:.2f} {binary.names[0]}"
            claims.append(f"a miscibility gap of {binary.title} at {where}, {span}")
    return list(dict.fromkeys(claims))
