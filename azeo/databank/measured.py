"""The default model: the prediction, corrected by what ``scripts/databank`` has fitted to measured pairs.

``measured.json`` holds the parameters with their sources, ranges and residuals, and none of the data.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from ..equilibrium.component import Component
from ..equilibrium.corrected import CorrectedUNIFAC, Correction, TernaryTerm
from ..equilibrium.evidence import Pair
from ..equilibrium.unifac import UNIFAC
from .parameters import Groups
from .prediction import prediction, signs

PATH = Path(__file__).with_name("measured.json")
KINDS = {
    "boiling": "boiling point{s} within {:.2f} K",
    "azeotrope": "azeotrope{s} within {:.2f} K",
    "solubility": "solubilit{ies} within {:.0%}",
    "ternary": "ternary tie line{s} within {:.3f}",
    "dilution": "activity coefficient{s} at infinite dilution within {:.0%}",
    "heat": "heat{s} of mixing within {:.0f} J/mol",
}
"""The kinds of data. Each residual is a median."""
_FLOOR = 0.2
"""In K. The expected error is fitted as the logarithm of its sum with this, so that very close fits count alike."""


@dataclass(frozen=True, eq=False)
class Databank:
    """``pairs`` has, under two sorted CAS numbers, ``terms``, ``sources`` (as positions), ``T``, ``x`` and ``data``.

    ``ternaries`` has a ternary term under three sorted CAS numbers.
    ``vapour_pressures`` has the correlations that the pure ends of the data prefer, and ``weights`` turn a pair's
    features into its expected error. The correction's sizes are the surface areas to the ``size_power``.
    """

    size_power: float
    sources: list[str]
    vapour_pressures: dict[str, dict[str, Any]]
    weights: dict[str, float]
    pairs: dict[str, dict[str, Any]]
    ternaries: dict[str, list[float]]

    def sizes(self, model: UNIFAC) -> list[float]:
        areas = np.array(model.counts) @ [group.Q for group in model.subgroups]
        return ((areas / 3) ** self.size_power).round(6).tolist()

    def expected_error(self, features: Mapping[str, float]) -> float | None:
        fitted = sum(self.weights.get(name, 0.0) * value for name, value in features.items())
        return round(max(float(np.exp(fitted)) - _FLOOR, 0.05), 2) if features else None


def error_scale(kelvin: Any) -> Any:
    return np.log(kelvin + _FLOOR)


@cache
def shipped() -> Databank:
    return Databank(**json.loads(PATH.read_text(encoding="utf-8")))


def with_evidence(features: Mapping[str, float], entry: Mapping[str, Any] | None) -> dict[str, float]:
    """A pair's features, with its data's. Ten boiling points leave the prediction's quality little to say.

    A pair that is pinned by its azeotrope or its gap has none: too few of those have boiling points to learn from.
    """
    data = entry["data"] if entry else {}
    if entry and data.get("boiling", [0])[0] >= 10:
        (points, error), known = data["boiling"], ("boiling range", "non-ideality", "estimated vapour pressure")
        own = {"boiling": 1, "fit": float(error_scale(error)), "few": 1 / points**0.5, "span": np.ptp(entry["x"])}
        own |= {"sources": np.log(len(entry["sources"])), "width": np.log1p(np.ptp(entry["T"]) / 20)}
        return own | {f"boiling, {name}": features[name] for name in known}
    pinned = "azeotrope" in data or "solubility" in data
    return {} if pinned else dict(features) | {f"has {kind}": 1.0 for kind in data}


def _described(data: Mapping[str, Sequence[float]]) -> str:
    return ", ".join(
        f"{n} " + KINDS[kind].format(error, s="s" * (n > 1), ies="ies" if n > 1 else "y")
        for kind, (n, error) in data.items()
    )


def corrected(
    components: Sequence[Component], groups: Mapping[str, Groups], changed: Sequence[str], bank: Databank
) -> tuple[CorrectedUNIFAC, list[Pair]]:
    """The model and its evidence. The corrections do not hold for the ``changed`` components, which get none."""
    base, corrections, evidence = prediction(components, groups), [], []
    for both in combinations(range(len(components)), 2):
        i, j = sorted(both, key=lambda k: components[k].cas)
        pair = components[i], components[j]
        names, seen = (pair[0].name, pair[1].name), signs(pair, groups)
        entry = None if {*names} & {*changed} else bank.pairs.get(f"{pair[0].cas} {pair[1].cas}")
        outlook: dict[str, Any] = {"expected_error": bank.expected_error(with_evidence(seen.features, entry))}
        outlook["kind"] = seen.kind
        if entry:
            corrections.append(Correction(i, j, entry["terms"]))
        if entry and (data := entry["data"]):
            source, error = (
                "; ".join(bank.sources[k] for k in entry["sources"]),
                data.get("boiling", data.get("azeotrope", [0, None]))[1],
            )
            outlook |= dict(zip(("T_min", "T_max", "x_min", "x_max"), entry["T"] + entry.get("x", []), strict=False))
            evidence.append(Pair(names, "measured", source, data=_described(data), error=error, **outlook))
        else:
            source = "modified UNIFAC (Dortmund)" + ", with a group or a parameter estimated" * seen.guessed
            source += ", held to what is known of whether the liquids mix" * bool(entry)
            evidence.append(Pair(names, "predicted", source, **outlook))
    ternaries = []
    for three in combinations((k for k, c in enumerate(components) if c.name not in changed), 3):
        of = sorted(three, key=lambda k: components[k].cas)
        if found := bank.ternaries.get(" ".join(components[k].cas for k in of)):
            ternaries.append(TernaryTerm(of, found))
    source = "the published table of 2016, completed by modified UNIFAC 2.0, through thermo; and azeo's measured pairs"
    source += f", with the user's groups for {', '.join(groups)}" * bool(groups)
    terms: dict[str, Any] = {field.name: getattr(base, field.name) for field in fields(base)}
    terms |= {"source": source, "corrections": tuple(corrections), "ternaries": tuple(ternaries)}
    return CorrectedUNIFAC(**terms, sizes=bank.sizes(base)), evidence
