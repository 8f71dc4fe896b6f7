"""Columns from specifications: whether each design is right and shortest, two beside BioSTEAM's, and their speed."""

import json
import os
import subprocess
import time
import warnings
from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np

import azeo

from . import biosteam_peer
from .cases import meets, random_specification
from .harness import fresh, ms, report, seconds

DESIGNS = 60


def verdict(k: int) -> tuple[str, float]:
    """A design at 1.25 times the minimum is simulated afresh, and so is every column with a tenth fewer stages."""
    mix, feed, asked = random_specification(k, seed=2)
    start = time.perf_counter()
    design = azeo.design_column(azeo.specify(mix, feed, **asked), reflux_factor=1.25)
    took, spec, D = time.perf_counter() - start, design.specification, design.column.distillate_fraction
    if not meets(spec, azeo.simulate_column(mix, feed, design.stages, design.feed_stage, design.reflux, D)):
        return "misses its specification", took
    fewer = design.stages - max(2, round(design.stages / 10))
    for stage in range(1, fewer + 1):
        with suppress(azeo.InfeasibleSplit):  # It runs dry.
            if meets(spec, azeo.simulate_column(mix, feed, fewer, stage, design.reflux, D)):
                return "is not the shortest", took
    return "meets it, and a tenth fewer stages fail at every feed stage", took


def proofs() -> None:
    outcomes, times = Counter[str](), []
    for k in range(DESIGNS):
        try:
            outcome, took = verdict(k)
            times.append(took)
        except azeo.AzeoError as error:
            outcome = type(error).__name__
        outcomes[outcome] += 1
    rows = [*outcomes.items(), ["median time", ms(np.median(times))], ["slowest", ms(max(times))]]
    report(f"{DESIGNS} random specifications of three to five solvents", [], rows)


def figures(case: tuple[Any, ...], constant_molar_overflow: bool) -> dict[str, float]:
    light, heavy, z, top, bottom = case
    mix, start = fresh(azeo.example_mixture(light, heavy)), time.perf_counter()
    feed, light = azeo.stream(mix, [z, 1 - z], flow="500 kmol/h"), mix.names[0]
    spec = azeo.specify(mix, feed, distillate_purity={light: top}, bottoms_purity={light: bottom})
    design = azeo.design_column(spec, None, biosteam_peer.FACTOR, constant_molar_overflow, efficiency=0.7)
    return {
        "minimum reflux": design.minimum_reflux,
        "stages": design.stages,
        "feed stage": design.feed_stage,
        "reboiler duty / MW": design.reboiler_duty / 1e6,
        "diameter / m": design.diameter,
        "height / m": design.height,
        **{part: cost / 1e3 for part, cost in design.cost.equipment.items()},
        "capital": design.cost.capital / 1e3,
        "utilities a year": design.cost.operating / 1e3,
        "seconds": time.perf_counter() - start,
    }


def beside_biosteam() -> None:
    if not (python := os.environ.get("AZEO_BIOSTEAM")):
        print(f"\nBioSTEAM was not run. {biosteam_peer.__doc__}")
        return
    peers = json.loads(subprocess.check_output([python, biosteam_peer.__file__], text=True).splitlines()[-1])
    for case, peer in zip(biosteam_peer.CASES, peers, strict=True):
        columns = peer, figures(case, True), figures(case, False)
        rows = [[name, *(f"{column[name]:.4g}" for column in columns)] for name in peer]
        header = ["", "BioSTEAM", "azeo, constant overflow", "azeo"]
        report(f"{case[0]} and {case[1]}; costs in thousands of dollars", header, rows)


def speed() -> None:
    rows = []
    for names, feed, light, recovery in (
        (("hexane", "heptane", "octane"), [0.3, 0.3, 0.4], "hexane", 0.99),
        (("acetone", "chloroform", "benzene"), [0.3, 0.2, 0.5], "acetone", 0.6),
        (("methanol", "ethanol", "water"), [0.3, 0.3, 0.4], "methanol", 0.99),
        (("acetone", "n-butanol", "water"), [0.2, 0.1, 0.7], "acetone", 0.99),
    ):

        def design(*given: Any, **reflux: float) -> float:
            mix = azeo.mixture(*given[0])
            spec = azeo.specify(mix, given[1], distillate_purity={given[2]: 0.98}, recoveries={given[2]: given[3]})
            return azeo.design_column(spec, **reflux).annual_cost

        case = names, feed, light, recovery
        times = seconds(lambda: design(*case, reflux_factor=1.2), lambda: design(*case), repeats=3)  # noqa: B023
        rows.append(["/".join(names), *map(ms, times)])
    report("From names to a costed ternary column", ["", "at a reflux factor (aim 2 s)", "cheapest (aim 10 s)"], rows)


def main() -> None:
    with warnings.catch_warnings(action="ignore", category=azeo.AzeoWarning):
        speed()
        beside_biosteam()
        proofs()
