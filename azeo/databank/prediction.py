"""The prediction under the default model, and the signs by which a pair's prediction can be told to be poor.

The prediction is the published table of modified UNIFAC (Dortmund). Its gaps are filled from modified UNIFAC 2.0
(Hayer, Hasse and Jirasek, through ``thermo``), and the gaps in DDBST's list of groups from ``groups.toml``.
"""

import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import combinations_with_replacement, product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..equilibrium.component import Component
from ..equilibrium.unifac import UNIFAC, DortmundUNIFAC
from .parameters import Groups, dortmund_table, unifac_model

_CARBON = {"CH2", "CY-CH2", "ACCH2"}
"""Main groups that do not mark out a kind of substance, beside any other."""


@cache
def _assignments() -> dict[str, dict[str, dict[str, int]]]:
    return tomllib.loads(Path(__file__).with_name("groups.toml").read_text(encoding="utf-8"))


@cache
def _completed() -> dict[int, dict[int, tuple[float, ...]]]:
    from thermo.unifac import DOUF2IP

    table = {m: dict(row) for m, row in DOUF2IP.items()}
    for m, row in (published := dortmund_table()).items():
        table.setdefault(m, {}).update({k: terms for k, terms in row.items() if m in published.get(k, ())})
    return table


def _assigned(components: Sequence[Component]) -> dict[str, Groups]:
    listed = _assignments()["exact"] | _assignments()["nearest"]
    return {c.name: {int(k): n for k, n in listed[c.cas].items()} for c in components if c.cas in listed}


def prediction(components: Sequence[Component], groups: Mapping[str, Groups]) -> UNIFAC:
    """Dortmund's model for these components, with the user's own ``groups``."""
    return unifac_model(DortmundUNIFAC, components, _assigned(components) | dict(groups), _completed())


class Signs(NamedTuple):
    """What can be seen of a pair without measuring it."""

    kind: str
    """Its functional groups, in words."""
    features: dict[str, float]
    guessed: bool
    """Whether a group or a parameter is not in the published table."""


def signs(pair: Sequence[Component], groups: Mapping[str, Groups]) -> Signs:
    """The functional groups, how non-ideal and wide-boiling the pair is, and how far the two UNIFACs disagree on it."""
    from thermo.unifac import DOUF2IP, DOUFSG

    model = prediction(pair, groups)
    numbers = {entry.main_group: entry.main_group_id for entry in DOUFSG.values()}
    mains = [numbers[name] for name in model.main_groups]
    second = model
    if all(m in DOUF2IP for m in mains):
        second = unifac_model(DortmundUNIFAC, pair, _assigned(pair) | dict(groups), DOUF2IP)
    levels = np.geomspace(200, 700, 60)
    with np.errstate(all="ignore"):
        boiling = [levels[np.argmax(np.append(c.vapour_pressure(levels[:-1]) > 5e4, True))] for c in pair]
    x, T = np.linspace([0.1, 0.9], [0.9, 0.1], 5).T, np.full(5, 2 / np.sum(np.reciprocal(boiling)))
    own, other = (np.nan_to_num(m.ln_gamma(x, T), nan=9) for m in (model, second))
    families = []
    for counts in model.counts:
        held = {group.main_group for group, n in zip(model.subgroups, counts, strict=True) if n}
        families.append(sorted(held - _CARBON) or ["CH2"])
    nearest = any(c.cas in _assignments()["nearest"] and c.name not in groups for c in pair)
    filled = any(m != k and k not in dortmund_table().get(m, ()) for m, k in combinations_with_replacement(mains, 2))
    features = {
        "constant": 1.0,
        "non-ideality": np.log(0.1 + np.abs(own).mean()),
        "disagreement": np.log(0.02 + min(np.abs(own - other).mean(), 2)),
        "boiling range": np.log(10 + np.ptp(boiling)) - 4,
        "nearest groups": float(nearest),
        "filled table": float(filled),
        "estimated vapour pressure": float(any("estimated" in c.vapour_pressure.source for c in pair)),
    }
    crossed = [f"groups {' '.join(sorted(both))}" for both in product(*families)]
    features |= dict.fromkeys(crossed, 1 / len(crossed)) | {f"substance {c.cas}": 1.0 for c in pair}
    features |= {f"group {name}": 1 / len(family) for family in families for name in family}
    kind = " with ".join(" + ".join(family) for family in families)
    return Signs(f"the groups {kind}", features, nearest or filled)
