"""The default model on measurements that were left out of its fit.

The measurements do not ship with azeo. Name their folder in the environment variable ``AZEO_MEASUREMENTS``.
"""

import os
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import azeo
from azeo.databank.measured import shipped
from azeo.equilibrium.evidence import POOR
from scripts.databank import validation
from scripts.databank.bounds import known_phases
from scripts.databank.data import Data, boiling_point, component, read
from scripts.databank.series import Form

from .harness import report


def _dortmund(data: Data) -> pd.Series:
    errors = {}
    for set_id, points in data.boiling[data.boiling.x1.between(0, 1, "neither")].groupby("set_id"):
        try:
            mix = azeo.mixture(*points.pair.iloc[0].split(), model="unifac-dortmund")
            errors[set_id] = validation.boiling_error(mix, points)
        except azeo.AzeoError:
            errors[set_id] = np.nan
    return pd.Series(errors)


def boiling(data: Data, sets: pd.DataFrame) -> None:
    sets = sets.assign(dortmund=sets.set_id.map(_dortmund(data)))
    sets["warned"] |= validation.expected_errors(sets) > POOR
    by_source, by_pair = (sets[sets["left out"] == key] for key in ("source", "pair"))
    known, rows = by_source[by_source.known == "boiling"], []
    for label, some in {
        "by laboratory: all": by_source,
        "  the pair has other boiling sets": known,
        "  those of them that are smooth": known[known.check == "good"],
        "  the pair has only other kinds of data": by_source[by_source.known == "other"],
        "by pair: all": by_pair,
        "  those that are smooth": by_pair[by_pair.check == "good"],
    }.items():
        both, far = some.dropna(subset=["error", "dortmund"]), some.error > 2
        shares = some.error.notna(), some.dortmund.notna(), far, far & ~some.warned, some.warned & some.error.notna()
        medians = some.error, both.error, both.dortmund
        rows.append([label, len(some), *(f"{e.median():.2f}" for e in medians), *(f"{s.mean():.1%}" for s in shares)])
    header = ["left out", "sets", "median / K", "where Dortmund answers", "Dortmund", "answered", "by Dortmund"]
    report("Boiling sets", [*header, "over 2 K", "and not warned of", "warned of"], rows)


def tie_lines(systems: pd.DataFrame) -> None:
    both = systems.dropna()
    rows = [
        [name, systems[name].notna().sum(), *both[name].agg(["mean", "median"]).round(4)]
        for name in ("default", "Dortmund")
    ]
    report(f"Tie lines of {len(systems)} ternaries, left out by system", ["model", "answered", "mean", "median"], rows)


def features(data: Data) -> None:
    """Whether the shipped model has the azeotropes and the gaps that its own data show, and no others."""
    verdicts = pd.concat([data.extremum[data.extremum.doubt.isna()], data.azeotrope]).fillna({"P_Pa": 101_325})
    numbers = {cas for table in vars(data).values() for key in table.pair.unique() for cas in key.split()}
    phases = known_phases(data, {cas: boiling_point(component(cas)) for cas in numbers})
    found = []
    for model in ("auto", "unifac-dortmund"):
        for key, entry in enumerate(verdicts[verdicts.P_Pa.between(2e4, 2e5)].drop_duplicates("pair").itertuples()):
            try:
                mix = azeo.mixture(*entry.pair.split(), pressure=entry.P_Pa, model=model)
                real = "boiling" in entry.type
                found.append((f"{'an' if real else 'no'} azeotrope", key, model, bool(azeo.azeotropes(mix)) != real))
            except azeo.AzeoError:
                continue
        for key, own in phases[~phases.as_predicted].groupby("pair"):
            entry, x = own.iloc[len(own) // 2], np.linspace([0.02, 0.98], [0.98, 0.02], 49)
            try:
                split = azeo.mixture(*key.split(), model=model).liquid_split(x, entry.T_K).heterogeneous.any()
                real = entry.splits or entry.low > 0
                found.append((f"{'a' if real else 'no'} miscibility gap", key, model, split != real))
            except azeo.AzeoError:
                continue
    table = pd.DataFrame(found, columns=["shown", "key", "model", "wrong"]).pivot(
        index=["shown", "key"], columns="model", values="wrong"
    )
    rows = [[shown, len(some), *some.sum()] for shown, some in table.dropna().groupby("shown")]
    report(
        "Pairs on which a model contradicts the fitted data", ["the data show", "pairs", "default", "Dortmund"], rows
    )


def forms(data: Data) -> None:
    """One fold for each form of the correction."""
    rows = []
    for form in (Form(), Form(size_power=0), Form(size_power=1), Form(orders=2), Form(powers=1)):
        sets, systems = validation.one_fold(data, form, 0, unseen=False)
        rows.append([*form, f"{sets.error[sets.known == 'boiling'].median():.2f}", f"{systems.default.mean():.4f}"])
    report("Forms of the correction", [*Form._fields, "known pairs / K", "tie lines"], rows)


def main() -> None:
    if not (folder := os.environ.get("AZEO_MEASUREMENTS")):
        print("\nThe benchmark measured_pairs needs the folder of measurements, in AZEO_MEASUREMENTS.")
        return
    warnings.simplefilter("ignore", azeo.AzeoWarning)
    data = read(Path(folder))
    print(f"\nThe databank has {sum(bool(entry['data']) for entry in shipped().pairs.values())} measured pairs.")
    sets, systems = validation.cross_validation(data, Form())
    boiling(data, sets)
    tie_lines(systems)
    features(data.usable())
    forms(data)
