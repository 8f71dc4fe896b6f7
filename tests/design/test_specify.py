"""Specifications, and their minimum energy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import azeo
from benchmarks.cases import meets
from tests.cases import EBW, constant_volatility

SPIRIT = azeo.example_mixture("ethanol", "water")
BUTANOL = azeo.example_mixture("n-butanol", "water")


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_the_minimum_and_the_other_components_are_underwoods(seed):
    rng = np.random.default_rng(seed)
    alpha = np.cumprod(rng.uniform(1.15, 2, n := rng.integers(2, 6)))[::-1]
    z, light, q = rng.dirichlet(np.full(n, 4)), rng.integers(n - 1), rng.choice([0.5, 1, 1.1])
    keys = {light: rng.uniform(0.9, 0.999), light + 1: rng.uniform(0.001, 0.1)}
    exact = azeo.underwood(alpha, z, q=q, recoveries=[keys.get(i) for i in range(n)])
    spec = azeo.specify(constant_volatility(*alpha), z, recoveries={f"c{i}": r for i, r in keys.items()}, q=q)
    found = azeo.minimum_energy(spec, constant_molar_overflow=True)
    assert 1 + found.reflux == pytest.approx(1 + exact.reflux, rel=2e-3)
    assert found.split.recoveries == pytest.approx(exact.distillate / z, abs=5e-3)


def test_a_tangent_pinch_is_extrapolated_to_the_exact_value():
    mix = azeo.example_mixture("acetone", "water")
    spec = azeo.specify(mix, [0.3, 0.7], distillate_purity={"acetone": 0.97}, bottoms_purity={"water": 0.99})
    x = np.linspace(0.3, 0.9699, 3000)
    slope = ((0.97 - mix.bubble_point(np.column_stack([x, 1 - x])).y[:, 0]) / (0.97 - x)).max()
    found = azeo.minimum_energy(spec, constant_molar_overflow=True)
    assert found.reflux == pytest.approx(slope / (1 - slope), rel=2e-3)
    assert "tangent pinch" in found.control
    assert azeo.minimum_energy(spec, "reversible").method == "reversible"


def test_by_mass():
    feed = azeo.stream(SPIRIT, [10, 90], "mass")
    spec = azeo.specify(SPIRIT, feed, distillate_purity={"ethanol": 0.8}, distillate_fraction="12 %", basis="mass")
    split = azeo.minimum_energy(spec).split
    top = azeo.stream(SPIRIT, split.distillate, flow=split.distillate_fraction * feed.flow)
    assert (top.mass_fractions[0], top.mass_flow / feed.mass_flow) == pytest.approx((0.8, 0.12))


def test_an_impurity_is_a_greatest_value_and_a_purity_a_least():
    mix = azeo.example_mixture("hexane", "heptane", "octane")
    spec = azeo.specify(mix, [0.05, 0.45, 0.5], recoveries={"heptane": 0.2, "hexane": 0.99})
    assert [demand[:8] for demand in spec.demands] == ["at most ", "at least"]
    spec = azeo.specify(mix, [0.3, 0.3, 0.4], distillate_purity={"hexane": 0.99}, bottoms_purity={"hexane": "50 ppm"})
    assert spec.signs == (1, -1)


def test_a_decanter_passes_the_azeotrope():
    asked = {"bottoms_purity": {"n-butanol": 0.999}, "distillate_purity": {"water": 0.95}}
    with pytest.raises(azeo.InfeasibleSplit, match="azeotrope n-butanol \\+ water"):
        azeo.specify(BUTANOL, [0.7, 0.3], **asked)
    found = azeo.minimum_energy(spec := azeo.specify(BUTANOL, [0.7, 0.3], decanter=True, **asked))
    D = found.split.distillate_fraction
    for factor in (0.95, 1.05):
        column = azeo.simulate_column(BUTANOL, [0.7, 0.3], 60, 30, factor * found.reflux, D, decanter=True)
        assert meets(spec, column) == (factor > 1)


def test_a_drying_column_is_found_although_a_cold_start_loses_its_entrainer():
    mix, z = azeo.example_mixture("ethanol", "cyclohexane", "water"), [0.84, 0.06, 0.10]
    spec = azeo.specify(mix, z, bottoms_purity={"water": 0.004}, recoveries={"ethanol": 0.22}, decanter=True)
    with pytest.warns(azeo.AccuracyWarning, match="charged with entrainer"):
        design = azeo.design_column(spec, reflux_factor=1.3)
    ends = design.stages, design.feed_stage, design.reflux, design.column.distillate_fraction
    assert meets(spec, azeo.simulate_column(mix, z, *ends, decanter=True, start=design.column.y[0]))


def test_a_loose_specification_needs_no_reflux():
    spec = azeo.specify(SPIRIT, [0.04, 0.96], distillate_purity={"ethanol": 0.15}, recoveries={"ethanol": 0.99})
    found, design = azeo.minimum_energy(spec), azeo.design_column(spec, reflux_factor=1.2)
    assert (found.reflux, design.feed_stage) == (0, 1)
    # The top vapour of an infinite stripper is in equilibrium with its feed.
    assert found.split.distillate == pytest.approx(SPIRIT.bubble_point([0.04, 0.96]).y, abs=2e-3)
    assert design.reflux < 1e-6 and meets(spec, design.column) and design.column.duty > found.duty


def test_a_target_that_the_other_overtakes_is_tightened_aloud():
    mix = constant_volatility(4, 2, 1)
    with pytest.warns(azeo.AdjustmentWarning, match="tightened"):
        spec = azeo.specify(mix, [0.3, 0.3, 0.4], distillate_purity={"c1": 0.4999}, recoveries={"c1": 0.99})
    assert azeo.minimum_energy(spec, constant_molar_overflow=True).reflux == pytest.approx(
        azeo.underwood([4, 2, 1], [0.3, 0.3, 0.4], [0.3, 0.3, 0]).reflux, rel=0.01
    )


@pytest.mark.parametrize(
    ("mix", "feed", "asked", "words"),
    [
        (SPIRIT, [0.1, 0.9], {"distillate_purity": {"ethanol": 0.8}, "distillate_fraction": 0.5}, "balance.* 20 mol %"),
        (
            SPIRIT,
            [0.1, 0.9],
            {"distillate_purity": {"ethanol": 0.95}, "recoveries": {"ethanol": 0.9}},
            "azeotrope.* 89",
        ),
        (
            azeo.example_mixture("acetone", "chloroform", "benzene"),
            [0.3, 0.2, 0.5],
            {"distillate_purity": {"acetone": 0.99}, "recoveries": {"acetone": 0.99}},
            "distillation boundary.* the limit is [78]\\d.* of the acetone",
        ),
        (
            constant_volatility(4, 2, 1),
            [0.3, 0.3, 0.4],
            {"distillate_purity": {"c1": 0.9}, "recoveries": {"c1": 0.9}},
            "order of volatility.* 47.37 mol %",  # 0.27 / (0.27 + 0.3)
        ),
        (
            BUTANOL,
            [0.7, 0.3],
            {"distillate_purity": {"water": 0.999}, "bottoms_purity": {"water": 0.01}, "decanter": True},
            "binodal",
        ),
        (SPIRIT, [0.1, 0.9], {"recoveries": {"ethanol": 0.9, "water": 0.1}, "decanter": True}, "two liquids"),
    ],
)
def test_what_cannot_be_met_is_refused_with_its_cause_and_limit(mix, feed, asked, words):
    with pytest.raises(azeo.InfeasibleSplit, match=words):
        azeo.specify(mix, feed, **asked)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"distillate_fraction": 0.1}, "exactly two"),
        ({"distillate_purity": {"ethanol": 0.8, "water": 0.2}}, "same specification"),
        ({"distillate_purity": {"ethanol": 80}, "distillate_fraction": 0.1}, "percentage"),
        ({"recoveries": {"ethanol": 1, "water": 0.1}}, "infinitely many stages"),
        ({"recoveries": {"ethanol": 0.9, "benzene": 0.1}}, "holds no benzene"),
        ({"recoveries": [0.9, 0.1]}, "dictionary"),
    ],
)
def test_bad_specifications(asked, words):
    with pytest.raises(azeo.InvalidInput, match=words):
        azeo.specify(EBW, {"ethanol": 0.1, "water": 0.9}, **asked)


@pytest.mark.filterwarnings("ignore::azeo.EvidenceWarning")
def test_a_minimum_that_another_branch_undercuts_is_warned_of():
    mix = azeo.mixture("acetone", "methanol", "isopropanol", "water", "toluene", "n-butanol")
    feed = azeo.stream(mix, [30, 10, 15, 35, 5, 5], "mass", T="25 °C")
    spec = azeo.specify(mix, feed, recoveries={"acetone": 0.98, "isopropanol": 0.02})
    with pytest.warns(azeo.AccuracyWarning, match="more than one branch"):
        assert azeo.minimum_energy(spec).reflux == pytest.approx(1.213, abs=0.005)
    assert meets(spec, azeo.simulate_column(mix, feed, 17, 10, reflux=1.155, distillate_fraction=0.2612))
