import numpy as np
import pytest
from chemicals import BVirial_Tsonopoulos
from thermo import Chemical

import azeo
from azeo.equilibrium.component import GAS_CONSTANT
from azeo.equilibrium.virial import _POWERS, _constants
from benchmarks.vapour import peng_robinson


def test_the_virial_coefficient_is_that_of_a_peer():
    butane, T = azeo.mixture("n-butane", "n-pentane").components[0], np.array([280, 360, 420])
    own = -GAS_CONSTANT * T * (_constants(butane)[1:] @ T ** -_POWERS.astype(float))
    constants = butane.critical_temperature, butane.virial.critical_pressure, butane.virial.acentric_factor
    assert own == pytest.approx([BVirial_Tsonopoulos(t, *constants) for t in T], rel=1e-6)


@pytest.mark.parametrize(
    ("names", "bar", "within"), [(("n-butane", "n-pentane"), 7, 0.015), (("propane", "n-butane"), 15, 0.04)]
)
def test_volatilities_and_heats_under_pressure_are_near_to_peng_robinsons(names, bar, within):
    mix, x = azeo.mixture(*names, pressure=f"{bar} bar"), np.linspace([0.1, 0.9], [0.9, 0.1], 3)
    (T, K, heat), boiling = peng_robinson(mix, x), mix.bubble_point(x)
    assert boiling.K[:, 0] / boiling.K[:, 1] == pytest.approx(K[:, 0] / K[:, 1], rel=within)
    assert np.abs(boiling.T - T).max() < 1.5
    assert mix.vapour_enthalpy(x, mix.dew_point(x).T) - mix.liquid_enthalpy(x, boiling.T) == pytest.approx(
        heat, rel=0.05
    )


def test_a_depropanizer_works_and_needs_the_reflux_that_its_volatility_implies():
    mix, feed = azeo.mixture("propane", "n-butane", pressure="15 bar"), np.array([[0.4, 0.6]])
    y = 0.4 * peng_robinson(mix, feed)[1][0, 0]
    split = azeo.Split(mix, feed[0], [0.99, 0.01], [0.01, 0.99])
    assert azeo.minimum_energy(split, constant_molar_overflow=True).reflux == pytest.approx(
        (0.99 - y) / (y - 0.4), rel=0.05
    )
    assert azeo.minimum_energy(split).column.distillate[0] == pytest.approx(0.99, abs=0.005)


def test_a_pressure_past_the_limit_is_refused_with_the_limit():
    with pytest.raises(azeo.SupercriticalComponent, match=r"0\.65 of the critical pressure"):
        azeo.mixture("propane", "n-butane", pressure="30 bar")


def test_a_named_model_keeps_an_ideal_vapour_unless_asked():
    ideal, real = (
        azeo.mixture("n-butane", "n-pentane", pressure="7 bar", model="ideal", vapour=v) for v in ("auto", "virial")
    )
    point = ideal.bubble_point([0.4, 0.6])
    assert pytest.approx(ideal.vapour_pressures(point.T)) == point.K * 7e5
    assert (ideal.vapour, real.vapour, real.boiling_points) == ("ideal", "virial", pytest.approx(ideal.boiling_points))
    with pytest.raises(azeo.InvalidInput, match="'virial'"):
        azeo.mixture("water", "ethanol", vapour="real")


def test_steam_has_its_heat_of_vaporisation_beside_an_acid_that_pairs():
    """From the steam tables, at 1 and 10 bar."""
    for bar, heat in ((1, 2257.5), (10, 2014.6)):
        mix = azeo.mixture("water", "acetic acid", pressure=f"{bar} bar")
        T = mix.boiling_points[0]
        assert mix.vapour_enthalpy([1, 0], T) - mix.liquid_enthalpy([1, 0], T) == pytest.approx(18.015 * heat, rel=0.01)


@pytest.mark.parametrize(
    ("name", "T", "kPa", "B", "v"),
    [
        ("butane", 360, 1170, -0.467, 0.118),
        ("pentane", 360, 436, -0.753, 0.129),
        ("propane", 330, 1983, -0.317, 0.101),
        ("butane", 330, 590, -0.570, 0.108),
    ],
)
def test_the_data_of_chapter_1_are_those_of_a_peer(name, T, kPa, B, v):
    peer = Chemical(name, T=T, P=2e6)
    litres = 1e3 * BVirial_Tsonopoulos(T, peer.Tc, peer.Pc, peer.omega), 1e3 * peer.Vml
    assert (peer.Psat / 1e3, litres) == (pytest.approx(kPa, abs=0.6), pytest.approx((B, v), abs=6e-4))
