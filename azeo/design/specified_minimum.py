"""The minimum energy of a specification, and the products that go with it."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..columns.balance import balance_of
from ..columns.profiles import Pinch
from ..columns.split import Split
from ..errors import AccuracyWarning, InfeasibleSplit, warn
from ..pinches.result import MinimumEnergy
from ..progress import progress
from ..rigorous.mesh import DUTY
from ..rigorous.result import ColumnSimulation, described
from ..rigorous.specified import SpecifiedLimit, gaps_of, reflux_of
from ..rigorous.staging import Family, best_integer
from .by_columns import controlling, plateaus
from .specification import Specification, proven


@lru_cache(maxsize=32)
def _limit(spec: Specification, constant_molar_overflow: bool) -> SpecifiedLimit:
    columns, start = proven(spec, constant_molar_overflow)
    with progress("Tall columns") as tick:
        limit = (columns := replace(columns, tick=tick)).limit(start)
        if not limit.finite:
            return limit
        family, first = Family(replace(columns, may_idle=False), limit.column), len(limit.column.gain) - 1
        best = best_integer(lambda n: -family.reflux(family.with_best_feed(n)), first, 1, 8 * first, 1 + first // 4)
        return replace(limit, reflux=reflux_of(family.best[best]), column=family.best[best])


def specified_limit(spec: Specification, constant_molar_overflow: bool) -> SpecifiedLimit:
    limit = _limit(spec, constant_molar_overflow)
    if not limit.idle and proven(spec, constant_molar_overflow)[0].margins(limit.column).max() > 0.05:
        upper = f"a reflux of {limit.reflux:.4g} meets the specification, but less may do"
        warn(f"{upper}: no column was found on which both of its targets bind.", AccuracyWarning)
    elif constant_molar_overflow in spec._branched:
        several = "these columns have more than one branch of steady states"
        warn(f"{several}. A reflux of {limit.reflux:.4g} is the least on one; less may do on another.", AccuracyWarning)
    elif limit.doubt > 0.01:
        warn(f"the minimum reflux still changes with the stages, at {len(limit.column.gain) - 1}.", AccuracyWarning)
    return limit


def _split(spec: Specification, column: ColumnSimulation) -> Split:
    """The column's products. A distillate that is a mixture of a decanter's two liquids is an ordinary one."""
    streams = spec.mixture, spec.feed.x, column.distillate, column.bottoms, spec.q
    decanted = bool(spec.decanter) and np.abs(column.reflux_composition - column.distillate).max() > 1e-6
    split = Split(*streams, decanted, distillate_fraction=column.distillate_fraction)
    with suppress(InfeasibleSplit):
        return balance_of(split, True).split
    return Split(*streams, distillate_fraction=column.distillate_fraction)


def of_specification(spec: Specification, constant_molar_overflow: bool) -> MinimumEnergy:
    limit = specified_limit(spec, constant_molar_overflow)
    mesh, present = limit.column, np.flatnonzero(spec.feed.x)
    column = described(spec.mixture, present, mesh)
    split, pinches = _split(spec, column), tuple[Pinch, ...]()
    note = f"From columns of up to {column.stages} stages that hold both specifications. The split has their products."
    if limit.idle:
        control = "the feed's own vapour" if limit.reflux else "nothing: the specification needs no reflux"
    elif limit.finite:
        control = f"no pinch: {column.stages} stages, fed on stage {gaps_of(mesh)[0]}, need less reflux than more do"
    else:
        balance = balance_of(split, constant_molar_overflow)
        pinches = plateaus(balance, mesh, column.reflux) if balance.n == present.size else ()
        control = controlling(pinches, column.x[gaps_of(mesh)[0] - 1])
    # The last column needs a little more reflux than the limit. That much less vapour is condensed, and boiled.
    less = (column.reflux - limit.reflux) / (1 + column.reflux)
    scale = max(1 - less * mesh.condenser_duty / mesh.quantities[DUTY], 0.0)
    duty = None if column.duty is None else scale * column.duty
    if duty is not None and not spec.feed.notes:
        note += f" For this feed the duty is {spec.feed.units.text(duty * spec.feed.flow, 'power')}."
    ends = float(limit.reflux), scale * column.boilup, duty
    return MinimumEnergy(
        split, "rigorous", constant_molar_overflow, *ends, pinches, notes=(note,), control=control, column=column
    )
