"""Stages, sizes and costs."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from chemicals.iapws import iapws95_rhog_sat, iapws95_rhol_sat, iapws95_Tsat
from hypothesis import given, settings
from hypothesis import strategies as st

import azeo
from benchmarks.cases import meets, random_specification
from tests.cases import constant_volatility

SPIRIT = azeo.example_mixture("ethanol", "water", model="auto")
BEER = azeo.stream(SPIRIT, {"ethanol": 10, "water": 90}, basis="mass", flow="50 t/h", T="30 °C")
SPEC = azeo.specify(SPIRIT, BEER, distillate_purity={"ethanol": 0.8}, recoveries={"ethanol": 0.999})


@pytest.fixture(scope="module")
def cheapest():
    return azeo.design_column(SPEC, efficiency="60 %")


@settings(max_examples=12)
@given(st.floats(1.4, 4), st.floats(0.2, 0.8), st.floats(1.05, 3), st.floats(0.9, 0.999))
def test_a_binary_has_the_stages_of_mccabe_and_thiele(alpha, z, factor, top):
    spec = azeo.specify(
        constant_volatility(alpha, 1), [z, 1 - z], distillate_purity={"c0": top}, bottoms_purity={"c0": 0.02}
    )
    R = factor * max((top / z - alpha * (1 - top) / (1 - z)) / (alpha - 1), 0.1)
    D, x, stages = (z - 0.02) / (top - 0.02), top, 0
    while x > 0.02:
        y = min((R * x + top) / (R + 1), ((R * D + 1) * x - (1 - D) * 0.02) / ((R + 1) * D))
        x, stages = y / (alpha - (alpha - 1) * y), stages + 1
    assert azeo.design_column(spec, R, constant_molar_overflow=True).stages == stages


@pytest.mark.filterwarnings("ignore::azeo.EvidenceWarning")
@pytest.mark.parametrize("k", range(8))
def test_a_design_meets_its_specification_and_a_tenth_fewer_stages_do_not(k):
    mix, feed, asked = random_specification(k, seed=5, sizes=(3, 4))
    design = azeo.design_column(spec := azeo.specify(mix, feed, **asked), reflux_factor=1.3)
    ends, fewer = (design.reflux, design.column.distillate_fraction), design.stages - max(2, design.stages // 10)
    assert design.reflux == pytest.approx(1.3 * design.minimum_reflux)
    assert meets(spec, azeo.simulate_column(mix, feed, design.stages, design.feed_stage, *ends))
    assert not any(meets(spec, azeo.simulate_column(mix, feed, fewer, k, *ends)) for k in range(1, fewer + 1))


@pytest.mark.parametrize(
    ("names", "z", "bottom", "peer"),
    [  # BioSTEAM 2.51.19, from benchmarks/biosteam_peer.py: minimum reflux, stages, MW, metres, thousands of dollars.
        (("benzene", "toluene"), 0.4, 0.01, (1.667, 22, 5.825, 2.352, 1545)),
        (("methanol", "water"), 0.3, 0.005, (0.8523, 18, 3.583, 1.255, 938.8)),
    ],
)
def test_beside_biosteam(names, z, bottom, peer):
    mix = azeo.example_mixture(*names)
    feed = azeo.stream(mix, [z, 1 - z], flow="500 kmol/h")
    spec = azeo.specify(mix, feed, distillate_purity={names[0]: 0.99}, bottoms_purity={names[0]: bottom})
    design = azeo.design_column(spec, None, 1.3, True, efficiency=0.7)
    assert (design.minimum_reflux, design.reboiler_duty / 1e6) == pytest.approx(peer[0:3:2], rel=0.01)
    assert design.stages == peer[1] - 1  # It counts the total condenser.
    assert design.diameter == pytest.approx(peer[3], rel=0.1)
    assert design.cost.capital / 1e3 == pytest.approx(peer[4], rel=0.25)


def test_the_duties_close_the_plants_energy_balance(cheapest):
    leaving = sum(s.flow * SPIRIT.liquid_enthalpy(s, s.T) for s in (cheapest.distillate, cheapest.bottoms))
    entering = BEER.flow * SPIRIT.liquid_enthalpy(BEER, BEER.T)
    assert entering + cheapest.reboiler_duty == pytest.approx(leaving + cheapest.condenser_duty, rel=1e-6)
    assert (cheapest.distillate + cheapest.bottoms).flows == pytest.approx(BEER.flows)


def test_no_other_reflux_is_cheaper(cheapest):
    others = [azeo.design_column(SPEC, reflux_factor=f, efficiency=0.6) for f in (1.03, 1.1, 1.17, 1.25, 1.5, 2)]
    assert cheapest.annual_cost <= min(d.annual_cost for d in [*others, *cheapest.tradeoff]) * 1.0002
    assert [d.stages for d in others] == sorted((d.stages for d in others), reverse=True)
    assert meets(SPEC, cheapest.column)
    dear = azeo.design_column(SPEC, efficiency=0.6, prices=azeo.Prices(steam=40))
    assert dear.reflux < cheapest.reflux and dear.stages > cheapest.stages


def test_the_users_choices_scale_as_they_must():
    first = azeo.design_column(SPEC, 2)
    prices = azeo.Prices(steam={"140 °C": "0.0504 $/kWh"}, cooling=0.8, cost_index=400, payback=5)
    second = azeo.design_column(SPEC, 2, prices=prices)
    assert second.annual_cost == pytest.approx(2 * first.cost.operating + first.cost.capital / 2 / 5)
    assert first.cost.utilities["steam"] == pytest.approx(first.reboiler_duty * 8000 * 3600 * 7e-9)
    third = azeo.design_column(SPEC, 2, efficiency=0.5, flooding="40 %", tray_spacing="600 mm")
    assert (third.stages, third.trays) == (first.stages, 2 * first.trays)
    assert third.diameter == pytest.approx(2**0.5 * first.diameter)
    assert third.height - first.height == pytest.approx(0.6 * first.trays)


@pytest.mark.parametrize("pressure", [101_325, 8e5])
def test_the_bottom_tray_has_the_densities_of_the_steam_tables(pressure):
    mix = SPIRIT.at_pressure(pressure)
    spec = azeo.specify(mix, [0.1, 0.9], distillate_purity={"ethanol": 0.7}, bottoms_purity={"ethanol": 1e-5})
    tray, T = azeo.design_column(spec, reflux_factor=1.3).hydraulics, iapws95_Tsat(pressure)
    assert tray.liquid_density[-1] == pytest.approx(iapws95_rhol_sat(T), rel=0.005)
    assert tray.vapour_density[-1] == pytest.approx(iapws95_rhog_sat(T), rel=0.01)


def test_a_made_up_mixture_gets_stages_and_says_why_it_has_no_cost():
    spec = azeo.specify(constant_volatility(2, 1), [0.5, 0.5], recoveries={"c0": 0.95, "c1": 0.05})
    design = azeo.design_column(spec, reflux_factor=1.5)
    assert "no cost" in repr(design) and "100 kmol/h" in repr(design)
    for ask in (lambda: design.diameter, lambda: azeo.design_column(spec)):
        with pytest.raises(azeo.MissingParameter, match="molar mass"):
            ask()
    assert pickle.loads(pickle.dumps(design)).stages == design.stages
    azeo.design_sheet(design)
    plt.close("all")


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"reflux": 1.0}, azeo.InfeasibleSplit, "above its minimum, 1.33"),
        ({"reflux_factor": 1}, azeo.InfeasibleSplit, "above its minimum"),
        ({"reflux": 2, "reflux_factor": 1.2}, azeo.InvalidInput, "not both"),
        ({"efficiency": 60}, azeo.InvalidInput, "efficiency"),
        ({"tray_spacing": 24}, azeo.InvalidInput, "spacing in m"),
        ({"prices": azeo.Prices(steam={"105 °C": 7})}, azeo.MissingParameter, "no level of steam"),
    ],
)
def test_refusals(options, error, words):
    with pytest.raises(error, match=words):
        azeo.design_column(SPEC, **options)


def test_the_steps_of_the_diagram_touch_the_equilibrium_curve(cheapest):
    steps = max(azeo.plot(cheapest, kind="mccabe-thiele").lines, key=lambda line: line.get_linewidth() == 0.8)
    x, y = steps.get_xydata()[1::2].T
    assert x.size == cheapest.stages
    assert SPIRIT.bubble_point(np.column_stack([x, 1 - x])).y[:, 0] == pytest.approx(y)
    for kind in ("drawing", "profiles", "stages", "cost"):
        azeo.plot(cheapest, kind=kind).figure.canvas.draw()
    plt.close("all")


def test_the_sheet_is_one_page_with_the_evidence_and_replaces_nothing(cheapest, tmp_path):
    figure = azeo.design_sheet(cheapest, path := tmp_path / "column.pdf", units="US")
    words = " ".join(text.get_text() for text in figure.texts)
    assert "ethanol/water measured" in words and f"{cheapest.diameter / 0.3048:.3g} ft" in words
    assert path.read_bytes().count(b"/Type /Page ") == 1
    path.write_text("mine")
    with pytest.raises(azeo.InvalidInput, match="exists already"):
        azeo.design_sheet(cheapest, path)
    assert path.read_text() == "mine"
