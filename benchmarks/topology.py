"""Maps of random ternaries of real solvents, checked against the sketching rules; and how the cost grows with size."""

import time
import warnings
from collections import Counter
from collections.abc import Iterator
from statistics import median

import numpy as np

import azeo
from azeo.topology.singular_points import index_defect

from .harness import fresh, ms, peak_megabytes, report, seconds

SOLVENTS = [
    *("water", "methanol", "ethanol", "1-propanol", "isopropanol", "1-butanol", "tert-butanol", "ethylene glycol"),
    *("acetone", "2-butanone", "methyl acetate", "ethyl acetate", "butyl acetate", "acetic acid", "formic acid"),
    *("diethyl ether", "diisopropyl ether", "tetrahydrofuran", "1,4-dioxane", "acetonitrile", "pyridine", "aniline"),
    *("chloroform", "dichloromethane", "carbon tetrachloride", "dimethyl sulfoxide", "N,N-dimethylformamide", "phenol"),
    *("hexane", "heptane", "octane", "cyclohexane", "benzene", "toluene"),
]


def random_ternaries(count: int, seed: int = 0) -> Iterator[azeo.Mixture]:
    """Distinct ternaries that an open model covers. Every third holds water, which makes the hardest maps."""
    rng, seen = np.random.default_rng(seed), set[frozenset[str]]()
    while len(seen) < count:
        names = rng.choice(SOLVENTS, 3, replace=False).tolist()
        if len(seen) % 3 == 0 and "water" not in names:
            names[0] = "water"
        if frozenset(names) not in seen:
            try:
                mix = azeo.mixture(*names, model="unifac-dortmund")
            except azeo.MissingParameter:
                continue
            seen.add(frozenset(names))
            yield mix


def outcome(mix: azeo.Mixture) -> str:
    """How the computed map compares with the sketches. Anything but a named error propagates."""
    try:
        rcm = azeo.residue_curve_map(mix)
        points = rcm.singular_points
        if index_defect(points, np.ones(3, dtype=bool)):
            return "FAULT: the index rule is broken"
        sketches = azeo.sketch_maps(mix)
    except azeo.AzeoError as error:
        return f"{type(error).__name__}: {error}"
    computed = (
        [p.stability for p in points],
        sorted((points.index(b.origin), points.index(b.destination)) for b in rcm.boundaries),
    )
    if computed not in [
        ([p.stability for p in sketch.singular_points], list(sketch.boundaries)) for sketch in sketches
    ]:
        return "FAULT: no sketch has the computed topology"
    return "the only sketch" if len(sketches) == 1 else "one of several sketches"


def main() -> None:
    warnings.simplefilter("ignore", azeo.ExtrapolationWarning)
    counts, classes, exceptions, map_times, sketch_times = Counter[str](), set(), [], [], []
    for mix in random_ternaries(240):
        start = time.perf_counter()
        result = outcome(mix)
        map_times.append(time.perf_counter() - start)
        counts[result.split(":")[0]] += 1
        if ":" in result:
            exceptions.append([mix.title, result])
        else:
            classes.add(azeo.residue_curve_map(mix).matsuyama)
            sketch_times += seconds(lambda mix=mix: azeo.sketch_maps(mix), repeats=1)
    report(f"240 random ternaries, in {len(classes)} classes: the computed map is", ["", "count"], counts.most_common())
    report("Exceptions", ["mixture", "cause"], exceptions)
    rows = [
        [name, ms(median(times)), ms(max(times))]
        for name, times in (("map", map_times), ("sketch (aim 20 ms)", sketch_times))
    ]
    report("Their times", ["", "median", "slowest"], rows)

    rows = []
    for names in (
        ["acetone", "chloroform", "methanol", "benzene", "ethanol", "toluene"],
        ["water", "n-butanol", "n-butyl acetate", "acetic acid", "ethanol", "toluene"],
    ):
        for n in range(3, 7):
            mix = azeo.mixture(*names[:n], model="unifac-dortmund")

            def structure(mix: azeo.Mixture = mix) -> object:
                return azeo.residue_curve_map(fresh(mix)).compartments

            rcm = azeo.residue_curve_map(mix)
            sizes = len(rcm.singular_points), len(rcm.regions), len(rcm.compartments)
            rows.append(
                [mix.title, *sizes, ms(seconds(structure, repeats=3)[0]), f"{peak_megabytes(structure):.0f} MB"]
            )
    report(
        "The structure of larger mixtures (aim for four: 5 s)",
        ["", "points", "regions", "compartments", "time", "memory"],
        rows,
    )
