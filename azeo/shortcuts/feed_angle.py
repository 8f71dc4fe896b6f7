"""The feed angle method (Kraemer, Harwardt and Marquardt, section 4).

At the minimum reflux, the profile from the feed tray x_f runs into its section's saddles p_k. So the first step, to the
next tray's liquid x_1, should already lie in the plane through x_f and those saddles. With P the projection on that
plane, the feed angle is

    sin(angle) = |(I - P)(x_1 - x_f)| / |x_1 - x_f|

With a feed pinch, x_f is that pinch, and the minimum reflux is where the angle vanishes. Without one, x_f and the
reflux are found together, so that the angles of both sections vanish. Trays may hold two liquids. The method errs where
the profile bends after its first tray, and sees neither a tangent pinch nor the least reflux of a decanter.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ..columns.balance import RECTIFYING, STRIPPING, Balance, balance_of
from ..columns.split import Split
from ..columns.stepping import arrival, step_to_product
from ..columns.trays import Section
from ..equilibrium.bubble import bubble_point
from ..equilibrium.model import normalised
from ..errors import AccuracyWarning, ConvergenceError, MethodNotApplicable, warn
from ..numerics import Array
from ..numerics.geometry import closest_approach
from ..numerics.scan import nearest_minimum, nearest_root
from ..pinches.contact import ControllingPinches, controlling_pinches
from ..pinches.curves import FixedPoint
from ..pinches.result import MinimumEnergy
from .feed_pinch import BY_DECANTER, held_to_decanter, warn_if_top_decides

_AGREE = 0.02
"""One tray stands for the whole profile if the next one gives a boil-up within this fraction of its own."""


def _neighbours(balance: Balance, section: int, reflux: Array, x: Array) -> Array:
    """The liquid on the tray next to each feed tray x, as rows."""
    tray = bubble_point(balance.model, x.T.copy(), tol=1e-11)
    return Section.of(balance, section, reflux).step(tray, np.arange(reflux.size), False, tol=1e-10).x.T


def _stepped(balance: Balance, section: int, reflux: Array, x: Array, trays: int) -> Array:
    steps = [x]
    for _ in range(trays):
        steps.append(_neighbours(balance, section, reflux, normalised(np.maximum(steps[-1], 0).T).T))
    return np.array(steps)


def _out_of_plane(x: Array, neighbour: Array, saddles: Array) -> Array:
    """The part of the unit step from x that points out of the plane through x and the saddles. Its length is the sine
    of the feed angle."""
    step, plane = (neighbour - x) / np.linalg.norm(neighbour - x), np.linalg.qr((saddles - x).T)[0]
    return step - plane @ (plane.T @ step)


def feed_angle(
    pinches: ControllingPinches, pinched: int, aimed: list[FixedPoint], trays: int = 1
) -> Callable[[Array], Array]:
    """The angle in degrees, with a sign, as a function of the reflux: that of the last of ``trays`` from a feed
    pinch."""
    balance, section = pinches.balance, 1 - pinched
    points = pinches.passed(pinched)[-1:] + aimed

    def angles(reflux: Array) -> Array:
        moved, result = pinches.tracked(points, reflux), np.full(reflux.size, np.nan)
        if cols := [j for j, found in enumerate(moved) if found and found[0].inside]:
            corners = np.array([[p.x for p in moved[j] or ()] for j in cols])
            steps = _stepped(balance, section, reflux[cols], corners[:, 0], trays)
            for j, saddles, x, tray in zip(cols, corners[:, 1:], *steps[-2:], strict=True):
                edges = (np.array([*saddles, tray]) - x)[:, :-1]
                side = np.sign(np.linalg.det(edges)) if len(edges) == balance.n - 1 else 1
                result[j] = side * np.degrees(np.arcsin(np.linalg.norm(_out_of_plane(x, tray, saddles)).clip(0, 1)))
        return result

    return angles


def _least_angle(
    pinches: ControllingPinches, pinched: int, saddles: list[FixedPoint], trays: int, start: float
) -> float | None:
    """Where components distribute, too few saddles are left to give the angle a sign, and it only has a minimum."""
    search = nearest_root if len(saddles) == pinches.balance.n - 2 else nearest_minimum
    return search(feed_angle(pinches, pinched, saddles, trays), pinches.around, start) if saddles else None


@lru_cache(maxsize=16)
def aim(pinches: ControllingPinches, pinched: int) -> tuple[float, list[FixedPoint]]:
    """For a split with a feed pinch: the reflux at which the angle vanishes, and the saddles.

    The saddles are those of the bodies that touch. Where these do not last down to the true minimum, they are those of
    whichever body the tray points into at the lowest reflux.
    """
    balance, section, builder = pinches.balance, 1 - pinched, pinches.builder

    def root(saddles: list[FixedPoint]) -> tuple[float, list[FixedPoint]] | None:
        reflux = _least_angle(pinches, pinched, saddles, 1, pinches.reflux)
        found = reflux and pinches.tracked(pinches.passed(pinched)[-1:] + saddles, np.array([reflux]))[0]
        if not (reflux and found):
            return None
        x, corners = found[0].x, np.array([p.x for p in found[1:]])
        tray = _neighbours(balance, section, np.array([reflux]), x[None])[0]
        weights = np.linalg.lstsq((corners - x).T, tray - x)[0]
        return (reflux, found[1:]) if weights.sum() > 0 else None

    if first := root(pinches.saddles(section)):
        return first
    others = {}
    for points in pinches.curves._fixed_points(pinches.around[pinches.around < pinches.reflux]):
        for chain in builder.chains(section, points):
            saddles = [p for p in chain.points if p and 0 < p.index < balance.n - 1]
            others[tuple((p.branch, p.index) for p in saddles)] = saddles
    if not (roots := list(filter(None, (root(s) for s in others.values() if len(s) == balance.n - 2)))):
        raise MethodNotApplicable("the tray next to the feed pinch never points at the saddles. Use method='fpm'.")
    return min(roots, key=lambda found: found[0])


def optimise(pinches: ControllingPinches, saddles: list[list[FixedPoint]]) -> tuple[Array, float, float]:
    """The nonlinear program over the feed tray and the reflux. Gives both, and the larger angle that is left."""
    balance, n, h = pinches.balance, pinches.balance.n, 1e-5
    x, reflux, points = pinches.contact.x, pinches.contact.reflux, saddles[0] + saddles[1]
    moves = h * np.vstack([np.zeros(n), np.eye(n)[:-1] - np.eye(n)[-1], np.zeros(n)])
    for _ in range(40):
        x = normalised(np.maximum(x, 2 * h))
        trials, refluxes = x + moves, reflux + h * (np.arange(n + 1) == n)
        here, there = pinches.tracked(points, refluxes[-2:])
        if not (here and there) or reflux <= balance.lowest:
            break
        sines = []
        for section, chosen in enumerate((slice(len(saddles[0])), slice(len(saddles[0]), None))):
            planes = [np.array([p.x for p in found[chosen]]) for found in [here] * n + [there]]
            sines.append(list(map(_out_of_plane, trials, _neighbours(balance, section, refluxes, trials), planes)))
        f = np.hstack(sines)
        step = -np.linalg.lstsq((f[1:] - f[0]).T / h, f[0])[0]
        size = max(np.abs(step[:-1]).max(), 0.5 * abs(step[-1]) / (1 + reflux))
        if size < 1e-6:
            return x, float(reflux), float(np.degrees(np.arcsin(np.linalg.norm(f[0].reshape(2, n), axis=1).max())))
        step *= min(1, 0.05 / size)
        x, reflux = x + np.append(step[:-1], -step[:-1].sum()), reflux + step[-1]
    raise ConvergenceError("no feed tray was found whose neighbours point at the saddles. Use method='rigorous'.")


def without_feed_pinch(pinches: ControllingPinches) -> MinimumEnergy:
    balance, saddles = pinches.balance, [pinches.saddles(section) for section in (RECTIFYING, STRIPPING)]
    if not all(saddles) or sum(map(len, saddles)) > balance.n - 2:
        raise MethodNotApplicable("the feed angle method finds no saddles to aim at here. Use method='rigorous'.")
    x, reflux, left = optimise(pinches, saddles)
    # Full profiles from that feed tray must pass the saddles that the first trays point at.
    paths, misses = [], []
    for section, aimed in enumerate(saddles):
        (path,) = step_to_product(balance, section, np.array([reflux]), x[:, None])
        pinch = (pinches.tracked(aimed[:1], np.array([reflux]))[0] or aimed)[0]
        approach = closest_approach(path, pinch.x[None])
        distance, rows = arrival(balance, section, path)
        paths.append(np.maximum(path[: rows if distance < 0.01 else int(np.ceil(approach.first)) + 1], 0))
        misses.append(approach.distance / np.linalg.norm(pinch.x - x))
    note = (
        f"The feed angles are below {max(left, 1e-3):.0e}°, and full profiles miss the saddles by {max(misses):.0%} "
        "of the way."
    )
    if left > 2 or max(misses) > 0.5:
        warn(f"the feed angle method is doubtful here. {note}", AccuracyWarning)
    trays = balance.whole(np.vstack([paths[0][::-1], paths[1][1:]]))
    return pinches.result("fam", reflux, note, trays=trays, feed_tray=len(paths[0]) - 1)


def by_feed_angle(split: Split, constant_molar_overflow: bool, trays: int = 1) -> MinimumEnergy:
    """The paper steps one tray. With more ``trays``, the angle moves on to the next while that disagrees, and
    the answer is held against the decanter."""
    if (pinches := controlling_pinches(balance_of(split, constant_molar_overflow))).double:
        return pinches.at_double_pinch("fam")
    pinches.in_each_section("the feed angle method")
    if not pinches.feed_pinches:
        return without_feed_pinch(pinches)
    balance, pinched = pinches.balance, pinches.feed_pinches[0]
    first, saddles = aim(pinches, pinched)
    reflux, count, notes = first, 1, []
    while count < trays:
        further = _least_angle(pinches, pinched, saddles, count + 1, reflux)
        if further is None:
            notes.append("The angle of the next tray has no zero to confirm this answer. Check it with method='fpm'.")
            break
        if abs(balance.boilup(further) / balance.boilup(reflux) - 1) < _AGREE:
            break
        reflux, count = further, count + 1
        notes = [
            f"One tray, as published, gives a reflux of {first:.4g}. The profile bends there, so the angle is that of "
            f"tray {count}."
        ]
    if trays > 1 and reflux < 0.995 * (least := held_to_decanter(pinches, reflux)):
        note = (
            "A safeguard replaced the answer of 'fam' by that of the decanter's lever rule. The criterion alone, as "
            f"with as_published=True, gives a reflux of {first:.4f}."
        )
        return pinches.result("fam", least, note, control=BY_DECANTER)
    if trays > 1 and pinched == STRIPPING:
        warn_if_top_decides(pinches, 1.05 * reflux)
    points = pinches.passed(pinched)[-1:] + saddles
    plane = np.array([p.x for p in pinches.tracked(points, np.array([reflux]))[0] or points])
    liquids = balance.whole(_stepped(balance, 1 - pinched, np.array([reflux]), plane[:1], count)[:, 0])
    kept = {"trays": liquids[::-1], "feed_tray": count} if pinched == STRIPPING else {"trays": liquids}
    return pinches.result("fam", reflux, *notes, plane=balance.whole(plane), **kept)
