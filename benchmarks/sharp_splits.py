"""How many of the package's own direct and indirect splits get a minimum energy that is free of doubt."""

import time
import warnings
from collections import Counter

import numpy as np

import azeo

from .cases import random_solvents
from .harness import ms, report

SPLITS, SEED = 200, 3


def outcome(k: int) -> tuple[str, str, float]:
    """What became of case k, any cause, and the seconds that it took. Half have the default model, half Dortmund."""
    names, feed, _ = random_solvents(k, SEED)
    with warnings.catch_warnings(record=True, action="always") as given:
        mix, start = azeo.mixture(*names, model="auto" if k % 4 < 2 else "unifac-dortmund"), time.perf_counter()
        try:
            split = (azeo.direct_split, azeo.indirect_split)[k % 2](mix, feed)
            azeo.minimum_energy(split)
            doubts = [str(w.message) for w in given or () if w.category is azeo.AccuracyWarning]
            kind = "warned" if doubts else "answered, short of a boundary" if split.adjustments else "answered"
        except azeo.AzeoError as error:
            kind, doubts = type(error).__name__, [str(error)]
    return kind, doubts and f"{k} {mix.title}: {doubts[0][:110]}", time.perf_counter() - start  # type: ignore[return-value]


def main() -> None:
    kinds, causes, times = zip(*map(outcome, range(SPLITS)), strict=True)
    rows = [*Counter(kinds).most_common(), ["median time", ms(np.median(times))], ["slowest", ms(max(times))]]
    report(f"{SPLITS} splits of three to five random solvents (aim 97 % answered)", [], rows)
    print(*filter(None, causes), sep="\n")
