"""The virial vapour beside Peng-Robinson (thermo), for hydrocarbons, which mix almost ideally."""

import warnings

import numpy as np
from thermo import PRMIX, CEOSGas, CEOSLiquid, ChemicalConstantsPackage, FlashVL

import azeo

CASES = [
    (("n-butane", "n-pentane"), (1, 7, 15, 21)),
    (("propane", "n-butane"), (8, 15, 24)),
    (("propane", "isobutane", "n-butane", "n-pentane"), (15, 21)),
    (("ethane", "propane", "n-butane", "n-pentane"), (15,)),
    (("propane", "n-butane", "hexane"), (15,)),
    (("benzene", "toluene"), (1, 10, 25)),
]


def peng_robinson(mix: azeo.Mixture, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The bubble points, the K-values and the heats of vaporisation of these liquids."""
    constants, correlations = ChemicalConstantsPackage.from_IDs([c.cas for c in mix.components])
    options = {"Tcs": constants.Tcs, "Pcs": constants.Pcs, "omegas": constants.omegas}
    liquid, gas = (phase(PRMIX, options, correlations.HeatCapacityGases) for phase in (CEOSLiquid, CEOSGas))
    flash = FlashVL(constants, correlations, liquid=liquid, gas=gas)
    states = [flash.flash(P=mix.pressure, VF=0, zs=row.tolist()) for row in x]
    heats = [flash.flash(P=mix.pressure, VF=1, zs=row.tolist()).H() - s.H() for row, s in zip(x, states, strict=True)]
    return np.array([s.T for s in states]), np.array([s.gas.zs for s in states]) / x, np.array(heats)


def misses(mix: azeo.Mixture, x: np.ndarray, peer: tuple[np.ndarray, ...]) -> list[str]:
    (T, K, heat), boiling = peer, mix.bubble_point(x)
    volatility = (boiling.K[:, :-1] / boiling.K[:, 1:]) / (K[:, :-1] / K[:, 1:]) - 1
    own = mix.vapour_enthalpy(x, mix.dew_point(x).T) - mix.liquid_enthalpy(x, boiling.T)
    return [f"{np.abs(boiling.T - T).max():.1f}", *(f"{np.abs(e).max():.1%}" for e in (volatility, own / heat - 1))]


def main() -> None:
    rows = []
    warnings.simplefilter("ignore", azeo.AzeoWarning)
    for names, pressures in CASES:
        x = 0.9 * np.random.default_rng(0).dirichlet(np.ones(len(names)), 8) + 0.1 / len(names)
        for bar in pressures:
            mix = azeo.mixture(*names, pressure=f"{bar} bar")
            peer = peng_robinson(mix, x)
            try:
                ideal = misses(azeo.mixture(*names, pressure=mix.pressure, vapour="ideal"), x, peer)[1]
            except azeo.SupercriticalComponent:
                ideal = "refused"
            rows.append([mix.title, bar, *misses(mix, x, peer), ideal])
    header = ["mixture", "bar", "T / K", "volatility", "heat of vaporisation", "volatility, ideal vapour"]
    print(azeo.Table("The largest difference from Peng-Robinson over eight liquids", header, rows, whole=True))
