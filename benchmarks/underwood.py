"""Underwood's method beside stages-thermo, and the Z-simplex method against profiles stepped tray by tray."""

import warnings

import numpy as np
import stages

import azeo

from .harness import fresh, ms, report, seconds

TERNARIES = [
    ("hexane", "heptane", "octane"),
    ("benzene", "toluene", "p-xylene"),
    ("acetone", "chloroform", "acetonitrile"),
    ("acetone", "chloroform", "benzene"),
    ("acetone", "chloroform", "toluene"),
    ("acetone", "methanol", "ethanol"),
    ("methanol", "ethanol", "1-propanol"),
    ("hexane", "benzene", "toluene"),
    ("methanol", "ethanol", "water"),
    ("acetone", "methanol", "water"),
]


def speed() -> None:
    alpha, feeds = 1.4 ** np.arange(9.0, -1, -1), np.random.default_rng(0).dirichlet(np.ones(10), 1000)
    keys = [1, 1, 1, 1, 0.98, 0.02, 0, 0, 0, 0]

    def peer(feed: np.ndarray) -> float:
        return stages.underwood_min_reflux(list(alpha), list(feed), 1.0, 4, 5, 0.98 * feed[4], 0.02 * feed[5]).r_min

    rows = []
    for label, some, repeats in (("one feed", feeds[0], 301), ("1,000 feeds", feeds, 7)):
        tasks = (
            lambda some=some: azeo.underwood(alpha, some, recoveries=keys).reflux,
            lambda some=some: np.array([peer(feed) for feed in np.atleast_2d(some)]),
        )
        difference = np.abs(tasks[0]() / tasks[1]() - 1).max()
        rows.append([label, *map(ms, seconds(*tasks, repeats=repeats)), f"{difference:.1g}"])
    report("Underwood, ten components (aim 1 ms)", ["", "azeo", "stages-thermo", "largest difference"], rows)

    mix = azeo.example_mixture("acetone", "chloroform", "acetonitrile")
    (time,) = seconds(
        lambda: azeo.z_simplex(azeo.Split(fresh(mix), [0.65, 0.2, 0.15], [0.995, 0.005, 0], distillate_fraction=0.3))
    )
    report("Jiang's split by the automatic Z-simplex (aim 0.5 s)", [], [["nothing cached", ms(time)]])


def accuracy() -> None:
    rng, errors = np.random.default_rng(7), {True: [], False: []}
    for names in TERNARIES:
        mix = azeo.mixture(*names, model="unifac-dortmund")
        for sharp in (azeo.direct_split, azeo.indirect_split) * 3:
            try:
                split = sharp(mix, rng.dirichlet([3, 3, 3]), recovery=rng.uniform(0.6, 0.95))
                estimate, exact = azeo.z_simplex(split), azeo.minimum_energy(split, "bvm", True)
            except (azeo.MethodNotApplicable, azeo.InfeasibleSplit):
                continue
            errors[estimate.fit.poor].append(abs(estimate.ideal.boilup / exact.boilup - 1))
    rows = [
        ["poor" if poor else "good", len(found), *(f"{e:.1%}" for e in np.percentile(found, [50, 85, 100]))]
        for poor, found in sorted(errors.items())
    ]
    report("Error of the Z-simplex's boil-up", ["fit", "splits", "median", "85th percentile", "worst"], rows)


def main() -> None:
    speed()
    with warnings.catch_warnings(action="ignore", category=azeo.AzeoWarning):
        accuracy()
