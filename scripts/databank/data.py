"""The measurements, as tables in which each pair's CAS numbers are in sorted order."""

import warnings
from dataclasses import dataclass, fields, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import azeo
from azeo.databank.prediction import prediction
from benchmarks.measured import BOILING_CURVES


@cache
def component(cas: str) -> azeo.Component | None:
    """A substance that has a vapour pressure and groups, named by its CAS number."""
    with warnings.catch_warnings(action="ignore", category=azeo.AzeoWarning):
        try:
            found = replace(azeo.component(cas), name=cas)
            prediction([found], {})
        except azeo.AzeoError:
            return None
    return found if found.cas == cas else None


@cache
def base(*numbers: str) -> Any:
    """The prediction for these substances, or None."""
    components = [component(cas) for cas in numbers]
    try:
        return prediction(components, {}) if all(components) and len({*numbers}) == len(numbers) else None
    except azeo.MissingParameter:
        return None


def boiling_point(liquid: azeo.Component) -> float:
    T = np.geomspace(200, 700, 2000)
    with np.errstate(all="ignore"):
        return float(T[np.argmax(np.append(liquid.vapour_pressure(T[:-1]) > 1e5, True))])


def _sorted(table: pd.DataFrame, *fractions: str) -> pd.DataFrame:
    """With ``pair`` as the key, and the named mole fractions as those of its first substance."""
    table, swap = table.copy(), table.cas1 > table.cas2
    table["cas1"], table["cas2"] = table.cas1.where(~swap, table.cas2), table.cas2.where(~swap, table.cas1)
    for name in fractions:
        table[name] = table[name].where(~swap, 1 - table[name])
    return table.assign(pair=table.cas1 + " " + table.cas2, swapped=swap).reset_index(drop=True)


@dataclass(frozen=True)
class Data:
    """One table for each kind. ``extremum`` has the azeotropes, and their absence, that ``boiling`` implies."""

    boiling: pd.DataFrame
    azeotrope: pd.DataFrame
    extremum: pd.DataFrame
    solubility: pd.DataFrame
    ternary: pd.DataFrame
    dilution: pd.DataFrame
    heat: pd.DataFrame
    miscibility: pd.DataFrame

    def where(self, keep: Any) -> "Data":
        return Data(*(t[keep(t)].reset_index(drop=True) for t in (getattr(self, f.name) for f in fields(self))))

    def usable(self) -> "Data":
        def known(table: pd.DataFrame) -> list[bool]:
            return [base(*key.split()) is not None for key in table.pair]

        # Liquids from end to end of a pair cannot all boil at one temperature and pressure. Such a set is mislabelled.
        spans = self.boiling.groupby("set_id")[["T_K", "P_Pa", "x1"]].transform(np.ptp)
        sound = replace(self, boiling=self.boiling[(spans.T_K > 0) | (spans.P_Pa > 0) | (spans.x1 < 0.3)])
        return sound.where(lambda table: np.array(known(table), dtype=bool))

    def without_sources(self, sources: set[str]) -> "Data":
        return self.where(lambda t: ~t.source.map(lambda text: bool(sources & {*text.split("; ")})).astype(bool))

    def without_pairs(self, pairs: set[str]) -> "Data":
        """A ternary is left out by its own key, or by that of any of its pairs."""

        def out(key: str) -> bool:
            a, b, *c = key.split()
            return key in pairs or any(f"{p} {q}" in pairs for r in c for p, q in ((a, b), (a, r), (b, r)))

        return self.where(lambda table: ~table.pair.map(out).astype(bool))


def _ternary(table: pd.DataFrame) -> pd.DataFrame:
    numbers = table[["cas1", "cas2", "cas3"]].to_numpy(str)
    order, table = np.argsort(numbers, axis=1), table.copy()
    for phase in "ab":
        names = [f"x{k}_{phase}" for k in (1, 2, 3)]
        table[names] = np.take_along_axis(table[names].to_numpy(float), order, axis=1).clip(0)
    table["pair"] = [" ".join(row) for row in np.sort(numbers, axis=1)]
    ends = table[[f"x{k}_{phase}" for phase in "ab" for k in (1, 2, 3)]].to_numpy().reshape(-1, 2, 3)
    sound = (np.abs(ends.sum(axis=2) - 1).max(axis=1) < 0.01) & (np.abs(ends[:, 0] - ends[:, 1]).max(axis=1) > 0.05)
    return table[sound].reset_index(drop=True)


def _quoted() -> pd.DataFrame:
    """The azeotrope of ethanol and water, as the folder's README quotes it. It boils within 0.5 K of ethanol."""
    pressures, pair = [1e5, 15e5, 20e5], {"cas1": "64-17-5", "cas2": "7732-18-5", "type": "minimum-boiling"}
    T = np.linspace(340, 470, 1301)
    boils = np.interp(pressures, component(pair["cas1"]).vapour_pressure(T), T) - 0.25
    source = "Susial et al., J. Chem. Eng. Data 2021, 66, 928"
    return pd.DataFrame(
        {"x1": [0.899, 0.857, 0.85], "P_Pa": pressures, "T_K": boils, "source": source, "exact": True} | pair
    )


def _acetone_and_water() -> pd.DataFrame:
    """The folder has no boiling points of this common pair. The benchmarks' other curves stay out, as a test."""
    T, x, y = np.array([point.split("/") for point in BOILING_CURVES["acetone", "water"].split()], dtype=float).T
    labels = {"set_id": "acetone", "cas1": "67-64-1", "cas2": "7732-18-5", "P_Pa": 101_325.0, "check": "fair"}
    return pd.DataFrame({"T_K": T, "x1": x, "y1": y, "source": "Wikipedia's data page on acetone"} | labels)


def read(folder: Path) -> Data:
    names = "vle", "azeotropes", "lle", "gamma_infinity", "excess_enthalpy", "miscibility"
    vle, azeotropes, lle, gamma, heat, miscibility = (
        pd.read_csv(folder / f"{name}.csv.gz", low_memory=False) for name in names
    )
    azeotropes = azeotropes[azeotropes.cas3.isna()]
    derived, sure = azeotropes.basis.str.startswith("derived"), azeotropes.doubt.isna()
    listed = azeotropes[~derived & sure & azeotropes.x1.notna() & azeotropes.T_K.notna()]
    listed = listed.assign(source="Wikipedia's azeotrope tables, from Lange's and the CRC handbooks")
    listed = pd.concat([listed, _quoted()], ignore_index=True)
    extremum = azeotropes[derived].assign(set_id=lambda t: t.via.str.extract(r"(V\d+)")[0])
    added = _acetone_and_water()  # Its vapours show that it has no azeotrope.
    extremum = pd.concat([extremum, added.iloc[:1].assign(type="none", x1=np.nan)], ignore_index=True)
    gamma = gamma.rename(columns={"solute_cas": "cas1", "solvent_cas": "cas2"}).assign(x1=0.0)
    binary = _sorted(lle[lle.cas3.isna()], "x1_a", "x1_b")
    binary = binary.assign(x1_a=binary.x1_a.fillna(binary.x1_b), x1_b=binary.x1_b.where(binary.x1_a.notna()))
    ends = binary[["x1_a", "x1_b"]]
    binary = binary.assign(x1_b=binary.x1_b.where((ends.x1_b > 0) & (ends.x1_b < 1) & (ends.x1_a != ends.x1_b)))
    return Data(
        _sorted(pd.concat([vle, added], ignore_index=True), "x1", "y1"),
        _sorted(listed, "x1"),
        _sorted(extremum, "x1"),
        binary[(binary.x1_a > 0) & (binary.x1_a < 1)].reset_index(drop=True),
        _ternary(lle[lle.cas3.notna()]),
        _sorted(gamma[gamma.gamma_inf > 0], "x1").replace(
            {"source": {"^Brouwer.*": "Brouwer et al. 2021"}}, regex=True
        ),
        _sorted(heat, "x1"),
        _sorted(miscibility[miscibility.basis.str.startswith("vendor") & miscibility.miscible.isin(["yes", "no"])]),
    )
