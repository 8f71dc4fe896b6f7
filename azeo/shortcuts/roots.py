"""The roots of Underwood's equations, ``sum(alpha * flows / (alpha - theta)) = level``.

A root can lie within 1e-20 of a pole, so each is found as its offset from the nearer pole, and what is handed on is the
gaps ``alpha - theta``, which keep their relative accuracy.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..columns.feeds import SATURATED
from ..columns.streams import thermal_state
from ..equilibrium.inputs import by_name, number, numbers, positive, volatilities
from ..errors import ConvergenceError, InvalidInput
from ..numerics import Array

VANISHING = 1e-80
"""An absent component is given this fraction of the flow, so that every formula takes its limit."""


def component_flows(value: ArrayLike, names: tuple[str, ...], what: str, rows: bool = False) -> Array:
    flows, n = numbers(by_name(value, names, what, amounts="flows"), what, kind="flow"), len(names)
    if not 1 <= flows.ndim <= 1 + rows or flows.shape[-1] != n or not flows.size:
        raise InvalidInput(f"{what} needs one flow for each of the {n} volatilities; got shape {flows.shape}.")
    if flows.min() < 0 or not flows.sum(axis=-1).all():
        raise InvalidInput(f"{what} needs flows that are not negative, and not all zero.")
    return flows


def with_traces(flows: Array) -> Array:
    return np.maximum(flows, VANISHING * flows.sum(axis=-1, keepdims=True))


def gaps(alpha: Array, flows: Array, level: Array, outer: int = 0) -> Array:
    """``alpha[i] - theta[k]`` of shape (m, k, i), for falling distinct ``alpha`` and positive ``flows`` (m, n).

    There is one root between each two poles, in falling order. ``outer=-1`` adds the one below them all, which a
    positive level has, and ``outer=1`` the one above them all, which a negative level has.
    """
    weight, level = (alpha * flows)[:, None, :], level[:, None]
    n, half = alpha.size, 0.5 * (alpha[:-1] - alpha[1:])
    lower = np.arange(1, n)
    upper_half = (weight / (alpha - alpha[lower, None] - half[:, None])).sum(axis=2) < level
    pole, side, span = lower - upper_half, 1.0 - 2 * upper_half, np.broadcast_to(half, upper_half.shape)
    if outer:
        extra = (0 * level + (n - 1) * (outer < 0), outer + 0 * level, weight.sum(axis=2) / np.abs(level))
        pole, side, span = (np.hstack([e, a][::outer]) for e, a in zip(extra, (pole, side, span), strict=True))
    pole = pole.astype(int)
    apart = alpha - alpha[pole][:, :, None]
    own = (weight * (apart == 0)).sum(axis=2)
    others, ahead = weight * (apart != 0), np.where(apart == 0, np.inf, side[:, :, None] * apart)
    # With theta = pole + side * t, solve t * rest(t) = own, keeping that pole exact and the rest to first order.
    t, low, high = 0 * span, 0 * span, span.copy()
    for _ in range(200):
        inverse = 1 / (ahead - t[:, :, None])
        terms = others * inverse
        rest, slope = terms.sum(axis=2) - side * level, (terms * inverse).sum(axis=2)
        short = t * rest < own
        low, high = np.where(short, t, low), np.where(short, high, t)
        b = rest - slope * t
        sure = np.abs(b) + np.sqrt(b * b + 4 * slope * own)
        new = np.where(b > 0, 2 * own / sure, sure / (2 * slope + 1e-300))
        if (np.abs(new - t) <= 1e-9 * t).all():
            return apart - (side * new)[:, :, None]
        t = np.where((new >= low * (1 - 1e-9)) & (new <= high * (1 + 1e-9)), new, 0.5 * (low + high))
    raise ConvergenceError("the roots of Underwood's equation did not converge.")


def roots_from(alpha: Array, gap: Array) -> Array:
    """The roots themselves, each from its nearest pole."""
    nearest = np.abs(gap).argmin(axis=-1)
    return alpha[nearest] - np.take_along_axis(gap, nearest[..., None], axis=-1)[..., 0]


def merged(alpha: Array) -> tuple[Array, Array]:
    """The distinct volatilities, falling, and the matrix (n, distinct) that adds up the components that share one."""
    distinct = np.unique(alpha)[::-1]
    return distinct, 1.0 * (alpha[:, None] == distinct)


def _roots(alpha: Array, flows: Array, level: float, outer: int) -> Array:
    distinct, member = merged(alpha[flows > 0])
    return roots_from(distinct, gaps(distinct, (flows[flows > 0] @ member)[None], np.array([level]), outer))[0, ::-1]


def feed_roots(alpha: ArrayLike, feed: ArrayLike, q: float = SATURATED) -> Array:
    r"""Roots of Underwood's feed equation, one between each two neighbouring volatilities of the components present.

    .. math:: \sum_i \frac{\alpha_i z_i}{\alpha_i - \theta} = 1 - q

    Parameters
    ----------
    alpha
        Relative volatilities in any order, as a list or a dictionary by name.
    feed
        Component flows or mole fractions; only their ratios matter.
    q
        The feed's liquid fraction: 1 for a saturated liquid, 0 for a saturated vapour.

    Returns
    -------
    ndarray
        The roots, rising.

    References
    ----------
    Koehler, Poellmann and Blass (1995), equation 15.

    Examples
    --------
    >>> feed_roots([2.1, 1.2, 1.0], [0.5465, 0.3035, 0.15]).round(3)[-1].item()
    1.453
    """
    names, values = volatilities(alpha)
    q = thermal_state(feed, q)
    flows = component_flows(feed, names, "the feed")
    return _roots(values, flows, (1 - number(q, "q")) * flows.sum(), 0)


def rectifying_roots(alpha: ArrayLike, distillate: ArrayLike, reflux: float) -> Array:
    r"""Roots of Underwood's rectifying equation, one below the volatility of each component present.

    .. math:: \sum_i \frac{\alpha_i x_{D,i}}{\alpha_i - \phi} = R + 1

    Parameters
    ----------
    alpha
        Relative volatilities in any order, as a list or a dictionary by name.
    distillate, reflux
        Component flows or mole fractions, and the reflux ratio R.

    Returns
    -------
    ndarray
        The roots, rising.

    References
    ----------
    Koehler, Poellmann and Blass (1995), equation 10.
    """
    names, values = volatilities(alpha)
    flows = component_flows(distillate, names, "the distillate")
    return _roots(values, flows, (number(reflux, "the reflux ratio", 0) + 1) * flows.sum(), -1)


def stripping_roots(alpha: ArrayLike, bottoms: ArrayLike, boilup: float) -> Array:
    r"""Roots of Underwood's stripping equation, one above the volatility of each component present.

    .. math:: \sum_i \frac{\alpha_i x_{B,i}}{\alpha_i - \psi} = -s

    Parameters
    ----------
    alpha
        Relative volatilities in any order, as a list or a dictionary by name.
    bottoms, boilup
        Component flows or mole fractions, and the boil-up ratio s.

    Returns
    -------
    ndarray
        The roots, rising.

    References
    ----------
    Koehler, Poellmann and Blass (1995), equation 11.
    """
    names, values = volatilities(alpha)
    flows = component_flows(bottoms, names, "the bottoms")
    return _roots(values, flows, -positive(boilup, "the boil-up ratio") * flows.sum(), 1)
