"""Fits to measured boiling curves, and the screening of entrainers."""

import os
import time
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import azeo
from azeo.progress import QUIET

from .harness import ms, report, seconds
from .measured import BOILING_CURVES


def measured(names: tuple[str, str]) -> azeo.VLEData:
    T, x, *y = np.array([point.split("/") for point in BOILING_CURVES[names].split()], dtype=float).T
    return azeo.VLEData(np.c_[x, 1 - x], T, 101_325.0, np.c_[y[0], 1 - y[0]] if y else None, names, "/".join(names))


def fits() -> None:
    rows = []
    for names in BOILING_CURVES:
        tasks = [
            partial(azeo.fit, azeo.mixture(*names, model="unifac-dortmund"), measured(names), m)
            for m in ("nrtl", "uniquac", "wilson")
        ]
        results = [task() for task in tasks]
        errors = [f"{fit.mean_error_T:.2f}, {fit.mean_error_y or np.nan:.3f}" for fit in results]
        rows.append([" / ".join(names), results[0].consistent, *errors, ms(max(seconds(*tasks, repeats=3)))])
    report("Mean ΔT / K and Δy of fits (aim 1 s)", ["", "consistent", "NRTL", "UNIQUAC", "Wilson", "slowest"], rows)


def screens() -> None:
    spirit, rows = azeo.mixture("ethanol", "water", model="unifac-dortmund"), []
    with ProcessPoolExecutor() as pool:
        for label, options in (
            ("classified (aim 60 s)", {"energy": False}),
            ("costed, in parallel", {"executor": pool}),
        ):
            start = time.perf_counter()
            screen = azeo.screen_entrainers(spirit, model=spirit.model, **options)
            kinds = dict(Counter(candidate.process for candidate in screen))
            rows.append([f"{len(screen)} {label}", ms(time.perf_counter() - start), kinds])
    report("Entrainers for ethanol and water", [], rows)
    print(screen)


def main() -> None:
    os.environ[QUIET] = "1"
    with warnings.catch_warnings(action="ignore", category=azeo.AzeoWarning):
        fits()
        screens()
