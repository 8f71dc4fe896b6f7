"""Names, units and thermal states."""

import numpy as np
import pandas as pd
import pint
import pytest
from chemicals.iapws import iapws95_properties
from hypothesis import given
from hypothesis import strategies as st

import azeo
from tests.cases import EBW

SPIRIT = azeo.example_mixture("ethanol", "water", model="auto")
BEER = azeo.stream(SPIRIT, {"ethanol": 10, "water": 90}, basis="mass", flow="5 t/h", T="30 °C")


def test_a_plants_feed():
    ethanol, water = 500 / 46.069, 4500 / 18.015
    assert BEER.x[0] == pytest.approx(ethanol / (ethanol + water), rel=1e-4)
    assert BEER.flow == pytest.approx((ethanol + water) / 3.6, rel=1e-4)
    assert BEER.mass_flow == pytest.approx(5000 / 3600)
    assert BEER.mass_fractions == pytest.approx([0.1, 0.9])
    # It boils at 91.4 °C; 4.3 kJ/(kg K) and 2.12 MJ/kg are the handbook's heat capacity and heat of vaporisation.
    assert BEER.q == pytest.approx(1 + 4.3 * 61.4 / 2120, abs=0.01)
    assert "t/h" in repr(BEER) and "11023" in repr(BEER.table("US"))


@pytest.mark.parametrize(
    ("composition", "options"),
    [
        ({"EtOH": "10 wt %", "H2O": "rest"}, {"flow": "5 tonne/h"}),
        ({"water": "4500 kg/h", "64-17-5": "0.5 t/h"}, {}),
        ([0.1, 0.9], {"basis": "mass", "flow": "120 t/d"}),
        ({"Ethanol": "100000 ppm w/w", "water": None}, {"flow": pint.UnitRegistry().Quantity(5000, "kg/h")}),
        (pd.Series({"water": 90, "ethanol": 10}), {"basis": "wt", "flow": "5 MT/hr"}),
    ],
)
def test_other_ways_to_type_it(composition, options):
    assert azeo.stream(SPIRIT, composition, **options).flows == pytest.approx(BEER.flows)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("15 psig", "Pa", 101_325 + 15 * 6894.757),
        ("2 bar(g)", "kPa", 301.325),
        ("-0.5 barg", "mbar", 513.25),
        ("760 mm Hg", "atm", 1),
        ("1 kg/cm2", "kPa", 98.0665),
        ("77 F", "K", 298.15),
        ("25℃", "°F", 77),
        ("−40 deg C", "°F", -40),
        ("100 lbmol/h", "kmol/h", 45.359237),
        ("1 MMBtu/h", "kW", 293.0711),
        ("10 000 kg h-1", "t/h", 10),
        ("87.66 kt/y", "t/h", 10),
    ],
)
def test_units_as_plants_write_them(text, unit, value):
    assert azeo.in_units(text, unit) == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(("T", "P"), [(300, 101_325), (360, 101_325), (400, 101_325), (450, 101_325), (420, 8e5)])
def test_q_of_water_follows_the_steam_tables(T, P):
    def enthalpy(T, P=101_325):
        return iapws95_properties(T, P)[3]

    expected = (enthalpy(373.13) - enthalpy(T, P)) / (enthalpy(373.13) - enthalpy(373.12))
    assert azeo.stream(SPIRIT, {"water": 1}, T=T, pressure=P).q == pytest.approx(expected, abs=0.012)


@given(st.floats(0.02, 0.98), st.floats(0.02, 0.98), st.floats(-0.1, 1.2))
def test_a_streams_temperature_gives_back_its_q(a, b, q):
    first = azeo.stream(SPIRIT, [0.7 * a, 1 - 0.7 * a], q=q)
    assert azeo.stream(SPIRIT, first, T=first.T).q == pytest.approx(q, abs=1e-5)
    second = azeo.stream(SPIRIT, [b, 1 - b], flow=3, T=300)
    assert (first + second).enthalpy * (first.flow + 3) == pytest.approx(
        first.enthalpy * first.flow + second.enthalpy * 3, rel=1e-6, abs=1
    )


def test_names_streams_and_units_go_wherever_numbers_do():
    point = EBW.bubble_point([0.2, 0, 0.8])
    assert EBW.bubble_point({"water": "80 %", "EtOH": 0.2}).T == point.T
    assert pytest.approx([point.T] * 2) == EBW.bubble_point([{"water": 0.8, "ethanol": 0.2}] * 2).T
    assert EBW.bubble_point(BEER).x == pytest.approx([BEER.x[0], 0, BEER.x[1]])
    assert pytest.approx(298.15) == EBW.liquid_split([0.1, 0.4, 0.5], "25 °C").T
    assert pytest.approx([298.15, 313.15]) == EBW.flash([0.1, 0.4, 0.5], ["77 °F", "40 C"]).T
    assert EBW.at_pressure("1 barg").pressure == pytest.approx(201_325)
    split = azeo.Split(SPIRIT, BEER, {"ethanol": 0.8, "water": 0.2}, {"water": 1})
    assert split.q == azeo.direct_split(SPIRIT, BEER).q == BEER.q
    assert azeo.Split(SPIRIT, BEER, split.distillate, split.bottoms, q=1.0).q == 1
    named = azeo.underwood({"ethanol": 4, "water": 1}, BEER, recoveries={"water": 0.01, "ethanol": "99 %"})
    assert named.reflux == azeo.underwood([4, 1], BEER.flows, q=BEER.q, recoveries=[0.99, 0.01]).reflux


def test_a_column_takes_a_stream_and_rates():
    column = azeo.simulate_column(SPIRIT, BEER, 12, 6, duty="0.9 MW", distillate_purity={"ethanol": "80 wt %"})
    assert column.duty * BEER.flow == pytest.approx(9e5)
    assert azeo.stream(SPIRIT, column.distillate).mass_fractions[0] == pytest.approx(0.8)
    heats = SPIRIT.liquid_enthalpy(
        [column.distillate, column.bottoms], [SPIRIT.bubble_point(column.distillate).T, column.T[-1]]
    )
    leaving = heats @ [column.distillate_fraction, 1 - column.distillate_fraction] + column.condenser_duty
    assert column.duty + SPIRIT.liquid_enthalpy(BEER, 303.15) == pytest.approx(leaving, rel=1e-6)


def test_a_liquid_flashes_into_a_column_at_lower_pressure():
    hot = azeo.stream(SPIRIT.at_pressure("6 bar"), [0.3, 0.7])
    q = azeo.Split(SPIRIT, hot, [0.8, 0.2], [0, 1]).q
    assert q == pytest.approx(azeo.stream(SPIRIT, [0.3, 0.7], pressure="6 bar").q)
    capacity = 0.3 * 165 + 0.7 * 76  # J/(mol K) of the pure liquids near 110 °C; mixing adds about a tenth.
    assert 1 - q == pytest.approx(
        1.1 * capacity * (hot.T - SPIRIT.flash(hot, vapour_fraction=1 - q).T) / 40_000, rel=0.05
    )


@pytest.mark.parametrize(
    ("composition", "options", "words"),
    [
        ({"ethanol": 10}, {}, "rest"),
        ({"ethanol": "10 wt%", "water": "90 mol%"}, {}, "all by mole or all by mass"),
        ({"ethanol": "10 wt%", "water": 90}, {}, "no unit"),
        ({"ethanol": "10 vol%", "water": "rest"}, {}, "fraction"),
        ({"ethanol": 0.1, "benzene": 0.9}, {}, "not in this mixture"),
        ({"ethanol": 0.1, "EtOH": 0.9}, {}, "twice"),
        ([0.1, 0.9], {"flow": "5 tons/h"}, "metric or short"),
        ([0.1, 0.9], {"flow": "5,000 kg/h"}, "comma"),
        ([0.1, 0.9], {"flow": "5 m3/h"}, "'5 t/h'"),
        ([0.1, 0.9], {"flow": "5 kg**9**9**9"}, "not understood"),
        ([0.1, 0.9], {"T": 30}, "add 273.15"),
        ([0.1, 0.9], {"T": "30 bar"}, "not understood"),
        ([0.1, 0.9], {"T": "30 °C", "q": 1}, "at most one"),
    ],
)
def test_what_is_unclear_is_refused(composition, options, words):
    with pytest.raises(azeo.InvalidInput, match=words):
        azeo.stream(SPIRIT, composition, **options)


def test_a_quantity_never_loses_its_unit():
    with pytest.raises(azeo.InvalidInput, match="no unit"):
        azeo.simulate_column(SPIRIT, [0.1, 0.9], 9, 5, pint.UnitRegistry().Quantity(3, "kg"), 0.1)
    with pytest.raises(azeo.InvalidInput, match="by mole here"):
        SPIRIT.bubble_point({"ethanol": "10 wt%", "water": "90 wt%"})
    assert np.isclose(SPIRIT.vapour_pressures(pint.UnitRegistry().Quantity(100, "degC"))[1], 101_418, rtol=1e-3)


@pytest.mark.parametrize(
    ("flow", "kg_per_h"),
    [
        ("20 mt/h", 2e4),
        ("500 KG/HR", 500),
        ("48 TPD", 2000),
        ("48 MTPD", 2000),
        ("8.766 kta", 1000),
        ("8766 mt/y", 1000),
        ("1000 pph", 453.592),
        ("8.766 MMlb/yr", 453.592),
        ("10 lb-mol/h", 4.53592 * 18.015),
    ],
)
def test_flows_as_plants_spell_them(flow, kg_per_h):
    assert 3600 * azeo.stream(SPIRIT, {"water": 1}, flow=flow).mass_flow == pytest.approx(kg_per_h, rel=1e-4)


@pytest.mark.parametrize("unit", ["Mlb/h", "MBtu/h", "mlb/hr"])
def test_an_m_that_may_be_a_thousand_is_refused(unit):
    with pytest.raises(azeo.InvalidInput, match="thousand or a million"):
        azeo.in_units(1.0, unit)


def test_a_stream_keeps_its_thermal_state_inside_a_feed():
    hot = azeo.stream(SPIRIT, [0.3, 0.7], flow="10 t/h", T="120 °C")
    bare, wrapped, liquid = (
        azeo.simulate_column(SPIRIT, {6: feed}, 10, reflux=4, distillate_fraction=0.3).duty
        for feed in (hot, azeo.Feed(hot), azeo.Feed(hot, 1))
    )
    assert wrapped == pytest.approx(bare)
    assert liquid > bare + 35_000


def test_streams_are_summed():
    assert sum([BEER, BEER, BEER]).mass_flow == pytest.approx(15_000 / 3600)


def test_parts_per_million_beside_a_purity_by_mass_are_queried():
    with pytest.warns(azeo.AdjustmentWarning, match="'100 ppm' is taken by mole"):
        azeo.specify(SPIRIT, BEER, distillate_purity={"ethanol": "80 wt %"}, bottoms_purity={"ethanol": "100 ppm"})


def test_measurements_and_prices_take_names_and_units():
    data = azeo.VLEData([{"methanol": 0.4, "water": 0.6}, {"water": 1}], ["75 °C", "100 °C"], "1 atm")
    assert (data.components, data.x.tolist()) == (("methanol", "water"), [[0.4, 0.6], [0, 1]])
    assert azeo.Prices(hours="350 d", payback="18 months") == azeo.Prices(hours=8400, payback=1.5)
    with pytest.raises(azeo.InvalidInput, match="150 °C"):
        azeo.Prices(steam={150: 9})


def test_an_azeotrope_by_mass_is_given_as_a_stream():
    data = azeo.azeotrope_data(azeo.stream(SPIRIT, {"ethanol": "95.6 wt %", "water": "rest"}), "78.2 °C")
    assert data.y[0, 0] == pytest.approx(95.6 / 46.069 / (95.6 / 46.069 + 4.4 / 18.015), abs=1e-4)
