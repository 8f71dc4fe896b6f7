"""The feed pinch method (Kraemer, Harwardt and Marquardt, section 3).

Put the feed tray at the feed pinch, and step the other section from there towards its product. Above a stripping pinch

    x[n - 1] = (V y(x[n]) - D x_D) / L

with the flows from each tray's energy balance. The minimum reflux is the least at which this profile reaches the
product, or the decanter's tie line. A step up needs only a bubble point, so any tray may hold two liquids, and no trace
has to be guessed. The method needs a pinch at the feed. It sees a tangent pinch only in the section that it steps.
"""

from collections.abc import Callable

import numpy as np

from ..columns.balance import HIGHEST, OFF, RECTIFYING, STRIPPING, Balance, balance_of
from ..columns.decanter import least_reflux
from ..columns.split import Split
from ..columns.stepping import arrival, passes_saddles, step_to_product
from ..errors import AccuracyWarning, MethodNotApplicable, warn
from ..numerics import Array
from ..numerics.scan import first_touch
from ..pinches.contact import ControllingPinches, controlling_pinches
from ..pinches.result import MinimumEnergy
from ..progress import progress

REACHED = 0.01
"""A profile has reached its product if it passes this close. The chords between trays account for some of it."""
_THERE = 1e-4
"""Any closer counts as a hit."""
_BESIDE = 0.003
"""A profile that ends further than this from a tie line has plainly missed it."""
BY_DECANTER = "the decanter, which must return all of its other liquid"


def decanter_reflux(balance: Balance) -> float:
    """The reflux ratio that the decanter's lever rule demands, or 0."""
    return least_reflux(balance.model, balance.exact[0], balance.tie_line) if balance.tie_line else 0.0


def held_to_decanter(pinches: ControllingPinches, reflux: float) -> float:
    """This reflux, or the least at which the decanter lets the profile pass its saddles, if that is higher."""
    balance, saddles = pinches.balance, np.array([point.x for point in pinches.saddles(RECTIFYING)])
    if (lever := decanter_reflux(balance)) or not (balance.tie_line and saddles.size):
        return max(reflux, lever)
    low, high = 1.005 * (1 + reflux), 1 + HIGHEST
    if passes_saddles(balance, np.array([low - 1]), saddles)[0]:
        return reflux
    for _ in range(3):
        trials = np.geomspace(low, high, 16)
        if not (turns := passes_saddles(balance, trials - 1, saddles)).any():
            return reflux  # The saddles are reached from the distillate's side.
        low, high = trials[max(int(turns.argmax()) - 1, 0)], trials[turns.argmax()]
    return float(high - 1)


def warn_if_top_decides(pinches: ControllingPinches, reflux: float) -> None:
    """A distillate off the binodal curve has no true tie line. If the profile passes the saddles and still ends short
    of the nearest one, the methods' answers rest on their tolerances."""
    balance, trial = pinches.balance, np.array([reflux])
    if not (balance.tie_line and balance.tie_line.outside > OFF) or reflux < decanter_reflux(balance):
        return
    if found := pinches.tracked(pinches.passed(STRIPPING), trial)[0]:
        (path,) = step_to_product(balance, RECTIFYING, trial, found[0].x[:, None])
        if path[-1].min() >= 0 and arrival(balance, RECTIFYING, path)[0] > _BESIDE:
            warn(
                f"this answer is doubtful: at a reflux of {reflux:.3g} the profile ends beside the tie line, because "
                "the model's decanter gives another distillate. Take it from mix.bubble_point(condensate).liquids.",
                AccuracyWarning,
            )


def first_arrival(
    pinches: ControllingPinches, section: int, starts: Callable[[Array], Array], name: str
) -> tuple[float, dict[float, Array]]:
    """The least reflux at which the profile from ``starts`` reaches the product, and every profile that does."""
    balance, arrived = pinches.balance, dict[float, Array]()

    def gaps(reflux: Array) -> Array:
        x, gap = starts(reflux), np.ones(reflux.size)
        if (cols := np.flatnonzero(x.min(axis=0) >= 0)).size:
            for j, path in zip(cols, step_to_product(balance, section, reflux[cols], x[:, cols]), strict=True):
                gap[j], rows = arrival(balance, section, path)
                if gap[j] < REACHED:
                    arrived[float(reflux[j])] = np.maximum(path[:rows], 0)
        tick(f"reflux {reflux[0]:.4g} to {reflux[-1]:.4g}")
        return gap

    with progress(name.capitalize(), unit="round") as tick:
        found = first_touch(gaps, pinches.around, _THERE, REACHED, precision=1e-4, width=20, arrival=REACHED)
    if found is None:
        raise MethodNotApplicable(
            f"in {name}, no profile from the feed pinch reaches the {('distillate', 'bottoms')[section]}, so the "
            "column may not pinch at the feed. Use method='fam' or 'rigorous'."
        )
    return found[1], arrived


def by_feed_pinch(split: Split, constant_molar_overflow: bool) -> MinimumEnergy:
    pinches, name = controlling_pinches(balance := balance_of(split, constant_molar_overflow)), "the feed pinch method"
    if pinches.double and not pinches.overlooked:
        return pinches.at_double_pinch("fpm")
    pinched, nowhere = pinches.pinched_section(name), np.full(balance.n, np.nan)

    def feed_pinch(reflux: Array) -> Array:
        return np.array([ps[0].x if ps else nowhere for ps in pinches.tracked(pinches.passed(pinched), reflux)]).T

    reflux, paths = first_arrival(pinches, 1 - pinched, feed_pinch, name)
    path = balance.whole(paths[reflux])
    if pinched == STRIPPING:
        if not decanter_reflux(balance) and (least := held_to_decanter(pinches, reflux)) > reflux:
            note = f"At a reflux of {reflux:.4f} the profile ends near the tie line, but not on it."
            return pinches.result("fpm", least, note, control=BY_DECANTER)
        warn_if_top_decides(pinches, 0.97 * reflux)
        control = {"control": BY_DECANTER} if reflux < 1.005 * decanter_reflux(balance) else {}
        return pinches.result("fpm", reflux, trays=path[::-1], feed_tray=len(path) - 1, **control)
    return pinches.result("fpm", reflux, trays=path)
