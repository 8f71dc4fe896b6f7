"""``method="rigorous"``, the yardstick for the shortcuts: a ``MinimumEnergy`` from the limit of tall columns."""

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from ..columns.balance import HIGHEST, OFF, Balance, balance_of
from ..columns.profiles import Pinch
from ..columns.refusal import across_boundary, obvious_refusal, weak_node
from ..columns.split import Split
from ..equilibrium.derivatives import HEAT
from ..errors import AccuracyWarning, AzeoError, InfeasibleSplit, MethodNotApplicable, warn
from ..numerics import Array
from ..pinches.curves import pinches_at
from ..pinches.result import MinimumEnergy, at_reflux, no_reflux_needed, tangent_pinch_at
from ..pinches.tangent import tangent_limit
from ..progress import progress
from ..rigorous.infinite_stages import NOTICEABLE, Limit, infinite_stage_limit
from ..rigorous.mesh import BOILUP, BOTTOMS, DUTY, MeshEquations
from ..rigorous.result import described
from ..rigorous.specified import gaps_of
from ..rigorous.tall_columns import TallColumns
from ..tables import composition


def plateaus(balance: Balance, column: MeshEquations, reflux: float) -> tuple[Pinch, ...]:
    """The zones of a tall column in which the trays do nothing, apart from those at its ends."""
    x, feed = column.stages.x, int(gaps_of(column)[0])
    change, rows = np.abs(np.diff(x, axis=0)).max(axis=1), list[int]()
    for first, last, end in ((1, feed, x[1]), (feed, change.size, x[-1])):
        seen = [end]
        for k in first + np.argsort(change[first:last]):
            if (
                change[k] < 3e-3
                and change[k] == change[max(k - 1, first) : min(k + 2, last)].min()
                and np.abs(np.array(seen) - x[k]).max(axis=1).min() > 0.01
            ):
                seen.append(x[k])
                rows.append(k)
    if not rows:
        return ()
    at = np.sort(rows)
    return pinches_at(balance, (at >= feed).astype(int), column.stages.equilibrium[at], reflux)


def controlling(pinches: tuple[Pinch, ...], feed_tray: Array) -> str:
    parts = []
    for pinch in pinches:
        if np.abs(pinch.x - feed_tray).max() < 5e-3:
            parts.append(f"a feed pinch in the {pinch.section} section")
        elif np.abs(pinch.multipliers - 1).min() < 0.01:
            return tangent_pinch_at(pinch.section, pinch.x)
        else:
            parts.append(f"a {pinch.section} {pinch.stability} at {composition(pinch.x)}")
    return " and ".join(parts) or "a pinch at the end of the column"


def refusal(balance: Balance, limit: Limit) -> AzeoError:
    """Why tall columns did not make the split."""
    flows = limit.column.mesh.vapour[0, :-1]
    nearest = f"the nearest distillate is {composition(balance.whole(flows))}, at reflux {limit.column.reflux:.3g}"
    if boundary := across_boundary(balance.split):
        return InfeasibleSplit(f"{boundary} With infinitely many stages, {nearest}.")
    if not limit.column.moving or limit.reflux >= HIGHEST or balance.n == 2:
        return InfeasibleSplit(
            f"no reflux up to {HIGHEST:g} makes these products, even with infinitely many stages: {nearest}."
            + weak_node(balance.split)
        )
    return MethodNotApplicable(
        f"a very tall column does not make these products: {nearest}. A column cannot choose how every component "
        "divides. Ask for products nearer to those, or use method='rbm', or for three components 'bvm'."
    )


def from_limit(balance: Balance, limit: Limit) -> MinimumEnergy:
    """The result, with a warning if the products or the stages leave any doubt."""
    last, mesh = limit.column, limit.column.mesh
    column, pinches = described(balance.split.mixture, balance.present, mesh), plateaus(balance, mesh, last.reflux)
    if limit.reflux <= 1.02 * balance.lowest + 1e-3:
        reflux, control, notes = balance.lowest, no_reflux_needed(balance), []
    else:
        decanter = "the decanter, which must return all of its other liquid" * bool(last.least > 0.99 * limit.reflux)
        reflux, control = limit.reflux, limit.tangent or decanter or controlling(pinches, column.x[last.stages - 1])
        notes = [
            f"From columns of up to {column.stages} stages, which make these products within {limit.mismatch:.0e}."
        ]
        if limit.mismatch > NOTICEABLE:
            nearest = f"The result is for the nearest, with the distillate {composition(column.distillate)}."
            warn(f"tall columns do not make exactly these products. {nearest}", AccuracyWarning)
        if limit.tangent:
            notes.append("They only creep past a tangent pinch, so the reflux is that of the turn in the pinch curve.")
    if limit.doubt > 0.01:
        changing = f"the minimum reflux still changes with the stages, at {2 * last.stages} of them."
        warn(changing + weak_node(balance.split), AccuracyWarning)
    result = at_reflux(balance, "rigorous", reflux, pinches, notes=tuple(notes), control=control, column=column)
    if balance.tie_line and balance.energy:  # The top vapour, and so the heat for each mole of reflux, is the column's.
        q, rest = mesh.quantities, mesh.condenser_duty * (reflux - last.reflux) / (1 + last.reflux)
        scale = 1 + rest / q[DUTY]
        result = replace(result, duty=float(HEAT * q[DUTY] * scale), boilup=float(q[BOILUP] / q[BOTTOMS] * scale))
    return result


def makes_the_split(balance: Balance, limit: Limit) -> bool:
    """Whether the columns reached the split, or do better than it with no reflux at all."""
    trial = limit.column
    if trial.step < 0 and limit.reflux <= 1.02 * balance.lowest + 1e-3:
        sharper = trial.mesh.vapour[0, :-1] - balance.feed
        return bool(np.abs(trial.miss - min(trial.miss @ sharper / (sharper @ sharper), 0) * sharper).max() < OFF)
    return limit.mismatch < OFF and limit.reflux < HIGHEST


@lru_cache(maxsize=16)
def tall_column_limit(balance: Balance, guess: float | None = None, tangent_pinches: bool = True) -> Limit:
    """With ``tangent_pinches``, one of those takes its reflux from the pinch curve, and columns only confirm it."""
    with progress("Tall columns") as tick:
        columns = TallColumns(balance, tick)
        if tangent_pinches:
            return infinite_stage_limit(columns, guess, partial(tangent_limit, columns, []))
        return infinite_stage_limit(columns, guess)


def by_tall_columns(split: Split, constant_molar_overflow: bool) -> MinimumEnergy:
    if obvious := obvious_refusal(split):
        raise obvious
    balance = balance_of(split, constant_molar_overflow)
    limit = tall_column_limit(balance, None, False)
    if not makes_the_split(balance, limit):
        raise refusal(balance, limit)
    return from_limit(balance, limit)
