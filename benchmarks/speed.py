"""Phase equilibrium and maps, beside vle-thermo and thermo on the same parameters. Each peer's answer is compared
too.
"""

import subprocess
import sys
from functools import partial

import numpy as np
import thermo
import vle
from scipy.integrate import solve_ivp
from thermo.unifac import DOUFIP2016, DOUFSG, UNIFAC

import azeo

from .harness import fresh, ms, peak_megabytes, report, seconds

# log10(P / Pa) = A - B / (T + C), from Poling, Prausnitz and O'Connell 2001.
ANTOINE = {
    "acetone": (9.2184, 1197.01, -45.09),
    "chloroform": (8.96288, 1106.904, -54.598),
    "methanol": (10.20277, 1580.08, -33.65),
}


def points(count: int) -> np.ndarray:
    return np.random.default_rng(0).dirichlet(np.ones(3), count)


def nrtl_pair() -> tuple[azeo.Mixture, vle.System]:
    own = {name: azeo.VapourPressure.antoine(*constants) for name, constants in ANTOINE.items()}
    mix = azeo.mixture(*ANTOINE, model="nrtl", vapour_pressures=own)
    critical = [4700.0, 5500.0, 8100.0]  # kPa. The peer only scales its Antoine equation by these.
    peer = vle.System.from_arrays(
        tcs=[c.critical_temperature for c in mix.components],
        pcs=critical,
        omegas=[0.31, 0.22, 0.56],
        psat_coeffs=[[p.A - np.log(1e3 * Pc), -p.B, p.C] for p, Pc in zip(own.values(), critical, strict=True)],
        vapor_model="ideal",
        liquid_model="activity",
        activity="nrtl",
        aij=8.314462618 * np.array(mix.activity.b),
        alpha=mix.activity.alpha,
    )
    return mix, peer


def peer_curves(peer: vle.System, starts: np.ndarray) -> list[np.ndarray]:
    """Both halves of each curve with solve_ivp, stopping near a singular point as azeo does."""

    def rate(_: float, x: np.ndarray, sign: int) -> np.ndarray:
        x = np.maximum(x, 1e-14)
        return sign * (x / x.sum() - peer.bubble_temperature(x / x.sum(), 101.325).y)

    def arrived(t: float, x: np.ndarray, sign: int) -> float:
        return np.abs(rate(t, x, sign)).max() - 5e-5

    arrived.terminal = True
    options = {"rtol": 1e-6, "atol": 1e-9, "events": arrived}
    return [solve_ivp(rate, (0, 300), x, args=(sign,), **options).y[:, -1] for x in starts for sign in (-1, 1)]


def thermo_flasher(mix: azeo.Mixture) -> thermo.FlashVLN:
    constants, properties = thermo.ChemicalConstantsPackage.from_IDs([c.cas for c in mix.components])
    state = {"T": 298.15, "P": 101_325.0, "zs": [1 / 3] * 3}
    model = UNIFAC.from_subgroups(298.15, state["zs"], constants.UNIFAC_Dortmund_groups, DOUFSG, DOUFIP2016, version=1)
    shared = {"HeatCapacityGases": properties.HeatCapacityGases, **state}
    liquid = thermo.GibbsExcessLiquid(
        properties.VaporPressures, properties.VolumeLiquids, GibbsExcessModel=model, **shared
    )
    return thermo.FlashVLN(constants, properties, liquids=[liquid, liquid], gas=thermo.IdealGas(**shared))


def main() -> None:
    mix, peer = nrtl_pair()
    wet = azeo.example_mixture("ethanol", "benzene", "water")
    x, starts, pressures, flasher = points(1000), points(30), np.full(1000, 101.325), thermo_flasher(wet)

    def peer_splits() -> list[thermo.EquilibriumState]:
        return [flasher.flash(T=298.15, P=101_325.0, zs=z.tolist()) for z in x]

    bubble_gap = np.abs(mix.bubble_point(x).T - peer.bubble_temperature_batch(x, pressures).value).max()
    ends = np.array([end.x for curve in azeo.residue_curves(mix, starts) for end in (curve.origin, curve.destination)])
    end_gap = np.abs(ends - peer_curves(peer, starts)).max()

    def gibbs(liquids: np.ndarray, fractions: np.ndarray) -> float:
        return fractions @ (liquids * np.log(liquids * wet.activity_coefficients(liquids, 298.15))).sum(axis=1)

    ours = wet.liquid_split(x, 298.15)
    lead = np.array([gibbs(np.array([p.zs for p in t.phases]), np.array(t.betas)) for t in peer_splits()])
    lead -= list(map(gibbs, ours.liquids, ours.fractions))
    verdict = f"Gibbs energy lower in {sum(lead > 1e-9)}, higher in {sum(lead < -1e-9)}"
    races = [
        ("1,000 NRTL bubble points", "vle-thermo", 3, f"{bubble_gap:.1e} K",
         seconds(lambda: mix.bubble_point(x), lambda: peer.bubble_temperature_batch(x, pressures), repeats=101)),
        ("30 residue curves", "vle-thermo + solve_ivp", 10, f"ends within {end_gap:.1e}",
         seconds(lambda: azeo.residue_curves(mix, starts), lambda: peer_curves(peer, starts))),
        ("1,000 liquid splits", "thermo", 30, verdict,
         seconds(lambda: wet.liquid_split(x, 298.15), peer_splits, repeats=3)),
    ]  # fmt: skip
    rows = [
        [task, ms(ours), name, ms(theirs), f"{theirs / ours:.1f}", aim, check]
        for task, name, aim, check, (ours, theirs) in races
    ]
    report("Beside a peer", ["task", "azeo", "peer", "peer's time", "times as fast", "target", "agreement"], rows)

    rows = []
    for names in (
        ("ethanol", "water"),
        tuple(ANTOINE),
        wet.names,
        ("methanol", "ethanol", "1-propanol", "acetone", "water"),
    ):
        both = [azeo.mixture(*names, model=model) for model in ("auto", "unifac-dortmund")]
        for count in (1, 1000):
            liquids = np.random.default_rng(0).dirichlet(np.ones(len(names)), count)
            own, plain = seconds(*(partial(each.bubble_point, liquids) for each in both), repeats=41)
            rows.append([both[0].title, count, ms(own), ms(plain), f"{own / plain:.2f}"])
    report("Bubble points under the default model", ["mixture", "points", "default", "Dortmund", "ratio"], rows)

    def python(code: str) -> None:
        subprocess.run([sys.executable, "-c", code], check=True)

    dry = azeo.example_mixture("acetone", "chloroform", "methanol")
    jiang = azeo.Split(
        azeo.example_mixture("acetone", "chloroform", "acetonitrile"),
        [0.65, 0.2, 0.15],
        [0.995, 0.005, 0],
        distillate_fraction=0.3,
    )
    tasks = {
        "30 residue curves, with the search for azeotropes": lambda: azeo.residue_curves(fresh(mix), starts),
        "ternary map, one liquid (aim 0.3 s)": lambda: azeo.residue_curve_map(fresh(dry)),
        "ternary map, two liquids (aim 1.5 s)": lambda: azeo.residue_curve_map(fresh(wet)).binodal,
        "Jiang's minimum reflux, constant flows": lambda: azeo.minimum_energy(jiang, constant_molar_overflow=True),
        "Jiang's minimum reflux, energy balances": lambda: azeo.minimum_energy(jiang),
        "start Python and import azeo (aim 0.5 s)": lambda: python("import azeo"),
        "the same, and a first look-up by name": lambda: python("import azeo; azeo.mixture('water', 'ethanol')"),
    }
    report(
        "From nothing cached",
        ["task", "time"],
        list(zip(tasks, map(ms, seconds(*tasks.values(), repeats=5)), strict=True)),
    )

    scaled = {
        "bubble points": (1000, mix.bubble_point),
        "residue curves": (30, lambda x: azeo.residue_curves(mix, x)),
        "liquid splits": (1000, lambda x: wet.liquid_split(x, 298.15)),
    }
    rows = []
    for name, (count, solve) in scaled.items():
        small, large = (partial(solve, points(size)) for size in (count, 10 * count))
        rows.append(
            [
                f"{count:,} {name}",
                *map(ms, seconds(small, large, repeats=3)),
                *(f"{peak_megabytes(t):.1f} MB" for t in (small, large)),
            ]
        )
    report("At ten times the points", ["task", "time", "time × 10", "peak memory", "peak memory × 10"], rows)
