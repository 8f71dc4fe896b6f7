"""The marking guides' base cases, run from the page's own code."""

import re
import runpy
from types import SimpleNamespace

import numpy as np
import pytest

from book import labels

STATED = runpy.run_path(str(labels.ROOT / "tests" / "book" / "stated.py"))
PAGE = (labels.ROOT / "book" / "projects.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def ran():
    names = {}
    for block in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL):
        exec(block, names)
    return SimpleNamespace(**names)


def unconfirmed(project, *values):
    results = PAGE.split("\n## ")[project].rpartition("```")[2]
    return list(STATED["unmatched"](results, STATED["flat"](values)))


def test_each_guide_gives_a_hundred_marks():
    for project in PAGE.split("\n## ")[1:]:
        assert sum(map(int, re.findall(r"^\| (?:\d|report) \| (\d+) \|", project, re.MULTILINE))) == 100


def test_the_base_cases_state_true_numbers(ran):
    rows = [
        [margin, both[0][0] - 100, *([flow * least.duty / 3600, profiles.stages] for flow, least, profiles in both)]
        for margin, both in ran.designs.items()
    ]
    (first, low, _), (second, high, _) = ran.designs[0.04]
    hot, cold = ran.high.bubble_point(high.split.distillate).T, ran.low.bubble_point(low.split.bottoms).T
    assert unconfirmed(1, ran.limits, rows, hot - 273.15, cold - 273.15) == []
    assert all("feed" in least.control for both in ran.designs.values() for _, least, _ in both)
    leaving = sum(F * (1 - r.split.distillate_fraction) * r.split.bottoms for F, r in ((first, low), (second, high)))
    assert np.allclose(leaving, 50)

    duties = {name: duties for name, (_, duties) in ran.plants.items()}
    aqueous = [[plant.streams["A"].x[1], 100 * plant.streams["A"].flow] for plant, _ in ran.plants.values()]
    assert unconfirmed(2, duties, aqueous, sum(duties["cyclohexane"]) / sum(duties["benzene"]) - 1) == []
    assert duties["cyclohexane"][1] < duties["benzene"][1]
    assert ran.plants["cyclohexane"][0].streams["A"].x[0] > 0.5
    for plant, (_, drying) in ran.plants.values():  # The lever rule's bound, with under the least latent heat.
        assert drying > 100 * plant.streams["V"].flow * 29_000 / 3600
