import numpy as np
import pytest
import thermo

import azeo

NAMES, X, T = ["ethanol", "water"], [0.3, 0.7], 345.0
SIZES = {"r": [2.1055, 0.92], "q": [1.972, 1.4]}
RT = 8.314462618 / 4.184 * T


def gammas(model, values, convention, unit=None, order=1, **more):
    typed = azeo.pair_parameters(model, NAMES[::order], {tuple(NAMES): values}, convention, unit, **more)
    return azeo.example_mixture(*NAMES[::order]).with_model(typed).activity_coefficients(X[::order], T)[::order]


@pytest.mark.parametrize("order", [1, -1])
def test_nrtl(order):
    expected = thermo.nrtl.NRTL_gammas(X, [[0, -58 / RT], [1242 / RT, 0]], [[0, 0.29], [0.29, 0]])
    assert gammas("nrtl", {"A12": -58, "A21": 1242, "alpha12": 0.29}, "DECHEMA", "cal/mol", order) == pytest.approx(
        expected
    )
    joules = {"A12": -58 * 4.184, "A21": 1242 * 4.184, "alpha12": 0.29}
    assert gammas("nrtl", joules, "ChemSep", "J/mol", order) == pytest.approx(expected)


@pytest.mark.parametrize(("unit", "t"), [("K", T), ("°C", T), ("F", 1.8 * T)])
def test_aspen_plus(unit, t):
    values = {"aij": -0.8, "aji": 3.4, "bij": 250, "bji": -590, "cij": 0.3, "eij": 0.01, "fji": 1e-4}
    tau = [[0, -0.8 + 250 / t + 0.01 * np.log(t)], [3.4 - 590 / t + 1e-4 * t, 0]]
    expected = thermo.nrtl.NRTL_gammas(X, tau, [[0, 0.3], [0.3, 0]])
    assert gammas("nrtl", values, "Aspen Plus", unit) == pytest.approx(expected)


def test_uniquac_and_wilson():
    energies, factors = {"A12": 50, "A21": 300}, np.exp(-np.array([[0, 50], [300, 0]]) / RT)
    expected = thermo.uniquac.UNIQUAC_gammas(X, SIZES["r"], SIZES["q"], factors.tolist())
    assert gammas("uniquac", energies, "dechema", "cal/mol", **SIZES) == pytest.approx(expected)
    expected = thermo.wilson.Wilson_gammas(X, (factors * [[1, 18 / 58], [58 / 18, 1]]).tolist())
    assert gammas("wilson", energies, "dechema", "cal/mol", volumes=[58, 18]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("model", "values", "convention", "words"),
    [
        ("nrtl", {"A12": 1, "A21": 2, "alpha12": 0.3}, "chemsep", "unit="),
        ("nrtl", {"A12": 1, "A21": 2}, "dechema", "alpha12"),
        ("nrtl", {"bij": 1, "cij": 0.3, "dij": 0.01}, "aspen", "dij"),
        ("nrtl", {"b12": 1, "cij": 0.3}, "aspen", "b12"),
        ("uniquac", {"bij": 1}, "aspen", "r and q"),
        ("wilson", {"A12": 1, "A21": 2}, "dechema", "volumes"),
    ],
)
def test_nothing_is_assumed(model, values, convention, words):
    with pytest.raises(azeo.AzeoError, match=words):
        gammas(model, values, convention)


def test_a_missing_pair_is_named():
    with pytest.raises(azeo.MissingParameter, match="ethanol/benzene and water/benzene"):
        azeo.pair_parameters("wilson", [*NAMES, "benzene"], {tuple(NAMES): {"bij": 1}}, "aspen")


ASPEN = {("water", "isopropanol"): {"aij": 6.8284, "aji": -1.3115, "bij": -1483.46, "bji": 426.40, "cij": 0.3}}
BUTANOL = {("water", "1-butanol"): {"A12": 1325.3, "A21": 253.6, "alpha12": 0.4447}}


@pytest.mark.parametrize("names", [("water", "isopropanol"), ("isopropanol", "water"), ("2-propanol", "H2O")])
def test_parameters_belong_to_substances(names):
    typed = azeo.pair_parameters("nrtl", ["water", "isopropanol"], ASPEN, "aspen")
    mix = azeo.mixture(*names, model=typed)
    (azeotrope,) = azeo.azeotropes(mix)
    assert pytest.approx(353.4, abs=0.2) == azeotrope.T  # Measured: 80.2 to 80.4 °C.
    assert azeotrope.x[mix.index("water")] == pytest.approx(0.32, abs=0.02)
    assert "assumed to be in K" in repr(mix)
    turned = azeo.mixture(*names[::-1], model=mix.activity)
    assert pytest.approx(mix.bubble_point([0.2, 0.8]).T) == turned.bubble_point([0.8, 0.2]).T


def test_parameters_are_refused_for_other_substances():
    typed = azeo.pair_parameters("nrtl", ["water", "isopropanol"], ASPEN, "aspen")
    for names in (("hexane", "heptane"), ("water", "ethanol"), ("water", "isopropanol", "ethanol")):
        with pytest.raises(azeo.InvalidInput, match="are for water and isopropanol, not for"):
            azeo.mixture(*names, model=typed)


def test_labels_that_name_no_substance_keep_their_places():
    typed = azeo.pair_parameters("nrtl", ["A", "B"], {("A", "B"): ASPEN["water", "isopropanol"]}, "aspen")
    assert azeo.mixture("water", "isopropanol", model=typed).activity.b[0][1] == -1483.46


def test_an_assumed_unit_is_said_and_a_lost_gap_is_warned_of():
    names = ["water", "1-butanol"]
    assert (
        azeo.mixture(*names, model=azeo.pair_parameters("nrtl", names, BUTANOL, "dechema", "K")).txy().three_phase.size
    )
    with pytest.warns(azeo.AdjustmentWarning, match="assumed to be in cal/mol"):
        typed = azeo.pair_parameters("nrtl", names, BUTANOL, "dechema")
    with pytest.warns(azeo.AccuracyWarning, match="one liquid, where there are two"):
        azeo.mixture(*names, model=typed)
