import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import azeo
from azeo.fitting.checks import invented
from benchmarks.own_data import measured
from tests.cases import ACM, EBW, JIANG

pytestmark = pytest.mark.filterwarnings("ignore::azeo.ExtrapolationWarning")
SPIRIT, PAIR = EBW.subset("ethanol", "water"), ACM.subset("acetone", "chloroform")
X = np.linspace([0.04, 0.96], [0.96, 0.04], 12)
GAO = measured(("acetone", "chloroform"))


def made_up(mix, x=X, noise=0.0, seed=0):
    boiling, rng = mix.bubble_point(x), np.random.default_rng(seed)
    y = boiling.y + np.outer(rng.normal(0, 0.005 * noise, len(x)), np.eye(x.shape[1])[0] - np.eye(x.shape[1])[1])
    return azeo.VLEData(x, boiling.T + rng.normal(0, 0.15 * noise, len(x)), mix.pressure, y, mix.names)


@pytest.mark.parametrize(
    ("names", "model"),
    [
        *((("acetone", "chloroform"), model) for model in ("nrtl", "uniquac", "wilson")),
        (("n-butanol", "n-butyl acetate"), "nrtl"),
        (("n-butanol", "water"), "nrtl"),
        (("n-butanol", "water"), "uniquac"),
    ],
)
def test_consistent_measurements_are_fitted_closely(names, model):
    data = measured(names)
    fit = azeo.fit(azeo.example_mixture(*names[::-1]), data, model)
    again = fit.mixture.subset(*names).at_pressure(data.pressure[0]).bubble_point(data.x)
    np.testing.assert_allclose(fit.residuals[0].T, again.T - data.T, atol=1e-3)
    assert fit.mean_error_T < 0.3
    assert data.y is None or np.abs(again.y - data.y).mean() < 0.01
    assert (fit.invented, again.heterogeneous.any()) == ((), data.y is None)
    assert fit.consistent is (None if data.y is None else True)


@pytest.mark.filterwarnings("ignore:the fit has an azeotrope")  # Some have one beyond the last point.
@settings(max_examples=8)
@given(st.floats(-300, 450), st.floats(-300, 450))
def test_known_parameters_are_found_again_from_nothing(b12, b21):
    truth = SPIRIT.with_model(azeo.NRTL(b=[[0, b12], [b21, 0]], alpha=0.3))
    fit = azeo.fit(SPIRIT.with_model(azeo.NRTL(b=np.zeros((2, 2)), alpha=0.3)), made_up(truth))
    ours, theirs = (mix.activity_coefficients(X, 355) for mix in (fit.mixture, truth))
    np.testing.assert_allclose(ours, theirs, rtol=0.01)


@pytest.mark.filterwarnings("ignore::azeo.AccuracyWarning")
def test_the_stated_errors_match_the_scatter_of_repeated_experiments():
    truth = PAIR.with_model(azeo.Wilson(b=[[0, 30], [180, 0]]))
    fits = [azeo.fit(truth, made_up(truth, noise=1, seed=seed), "wilson") for seed in range(20)]
    values, errors = np.array([fit.parameters[0][1:] for fit in fits]).T
    assert errors.mean() == pytest.approx(values.std(), rel=0.4)
    assert np.std([mix.activity.b[0][1] for mix in fits[0].samples(20)]) == pytest.approx(values.std(), rel=0.5)


def test_a_pair_inside_a_larger_mixture_keeps_its_provenance(tmp_path):
    first = azeo.fit(ACM, GAO).mixture
    assert "acetone/methanol and chloroform/methanol estimated from modified UNIFAC" in first.activity.source
    guide, copy = (mix.subset("chloroform", "methanol").bubble_point(X) for mix in (ACM, first))
    assert np.abs(guide.T - copy.T).mean() < 0.3
    second = azeo.fit(first, azeo.azeotrope_data({"methanol": 0.21, "acetone": 0.79}, 328.6)).mixture
    assert second.activity.b[0][1] == pytest.approx(first.activity.b[0][1])
    assert azeo.azeotropes(second.subset("acetone", "methanol"))[0].x[0] == pytest.approx(0.79, abs=0.003)
    second.save(tmp_path / "fit.toml")
    assert azeo.load_mixture(tmp_path / "fit.toml") == second
    assert GAO.source in second.activity.source


def test_sets_at_several_pressures_and_an_isotherm_together():
    partial = SPIRIT.activity_coefficients(X, 323.15) * X * SPIRIT.vapour_pressures(323.15)
    isotherm = azeo.VLEData(X, 323.15, partial.sum(axis=1), partial / partial.sum(axis=1, keepdims=True))
    fit = azeo.fit(SPIRIT, [made_up(SPIRIT), made_up(SPIRIT.at_pressure("3 bar")), isotherm])
    assert fit.mean_error_T < 0.1
    assert len(fit.parameters) == 5
    for data in (0, 2):
        azeo.plot(fit, data=data).figure.canvas.draw()
    plt.close("all")


def test_tie_lines_are_fitted():
    truth = azeo.example_mixture(*EBW.names, model="uniquac")
    liquids = truth.liquid_split([[0.05, 0.45, 0.5], [0.15, 0.4, 0.45], [0.3, 0.35, 0.35]], 310).liquids[:, :2]
    data = azeo.TieLineData(liquids, 310)
    fit = azeo.fit(EBW, data, "uniquac")
    np.testing.assert_allclose(fit.mixture.liquid_split(data.x, 310).liquids[:, :2], liquids, atol=0.01)
    azeo.plot(fit).figure.canvas.draw()
    plt.close("all")
    with pytest.raises(azeo.MethodNotApplicable, match="two liquids"):
        azeo.fit(EBW, data, "wilson")


def test_a_crossing_with_no_extremum_is_flagged():
    x = X[1:-1]
    data = azeo.VLEData(x, 357 - 4 * x[:, 0], 101_325, x + np.outer(0.1 * (0.47 - x[:, 0]), [1, -1]))
    with pytest.warns(azeo.AccuracyWarning, match="inconsistent"):
        fit = azeo.fit(azeo.example_mixture("cyclohexane", "benzene"), data)
    assert fit.consistent is False
    assert {"Gibbs-Konovalov", "point"} <= {check.test for check in fit.checks if not check.passed}


def test_exact_data_from_inside_a_miscibility_gap_pass_the_end_point_test():
    pair, x = EBW.subset("benzene", "water"), np.linspace([0.06, 0.94], [0.94, 0.06], 6)
    point = pair.bubble_point(x)
    fit = azeo.fit(pair, azeo.VLEData(x, point.T, pair.pressure, point.y), model="uniquac")
    assert [check.passed for check in fit.checks if check.test == "end point"] == [True, True]


def test_a_wide_boiling_range_gets_its_temperature_dependence():
    with pytest.warns(azeo.AccuracyWarning, match="water seems to boil"):  # The most dilute point is 1.4 K off.
        fit = azeo.fit(azeo.example_mixture("acetone", "water"), measured(("acetone", "water")))
    assert (len(fit.parameters), fit.invented) == (5, ())
    assert fit.mean_error_y < 0.01


def test_what_the_data_do_not_show_is_reported():
    with pytest.warns(azeo.AccuracyWarning, match="azeotrope of acetone / water"):
        azeo.fit(azeo.example_mixture("acetone", "water"), measured(("acetone", "water")), temperature_dependent=False)
    wet = azeo.example_mixture("n-butanol", "water")
    with pytest.warns(azeo.AccuracyWarning, match="miscibility gap"):
        azeo.fit(wet, made_up(wet, X[-4:]))


def test_data_that_do_not_belong_to_the_mixture_are_refused():
    plain = made_up(SPIRIT)
    unnamed = azeo.VLEData(plain.x, plain.T, plain.pressure, plain.y)
    for mix, data, words in (
        (SPIRIT, GAO, "not in the mixture"),
        (EBW, unnamed, "lack names"),
        (SPIRIT.subset(1, 0), unnamed, "first component is ethanol"),
        (SPIRIT, [], "read_vle"),
    ):
        with pytest.raises(azeo.InvalidInput, match=words):
            azeo.fit(mix, data)


def test_the_spread_of_a_minimum_energy():
    fit = azeo.fit(JIANG.mixture, GAO)
    spread = azeo.energy_spread(JIANG, fit, models=["unifac", "nrtl"], samples=3)
    own, unifac, nrtl, fitted = spread.models
    other = azeo.Split(azeo.mixture(*JIANG.mixture.names, model="unifac"), JIANG.feed, JIANG.distillate, JIANG.bottoms)
    assert unifac.duty == pytest.approx(azeo.minimum_energy(other).duty)
    assert nrtl.duty is None and "lacks" in nrtl.note
    assert len({own.duty, fitted.duty, *(sample.duty for sample in spread.samples)}) == 5
    assert [sample.duty for sample in spread.samples] == pytest.approx([fitted.duty] * 3, rel=0.1)
    assert azeo.plot(spread).lines
    plt.close("all")


def isotherm(mix, x, T):
    x = np.column_stack([x, 1 - np.array(x)])
    return x, (x * mix.activity_coefficients(x, T) * mix.vapour_pressures(T)).sum(axis=1)


def test_a_shallow_maximum_of_an_isotherm_shows_its_azeotrope():
    """The last three pressures were measured at 50 °C. The others are a model's, scaled to meet them."""
    mix = azeo.example_mixture("ethanol", "water")
    x, P = isotherm(mix, [0, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.895, 0.947, 1], 323.15)
    P *= 1 + (29_483 / P[-3] - 1) * np.minimum(x[:, 0] / 0.8, 1)
    P[-3:] = 29_483, 29_515, 29_467
    fit = azeo.fit(mix, azeo.VLEData(x, 323.15, P))
    assert (fit.invented, len(azeo.azeotropes(fit.mixture.at_pressure(29_500)))) == ((), 1)


def test_an_isotherm_is_judged_at_its_temperature_and_against_its_scatter():
    mix = azeo.example_mixture("ethanol", "water")
    x, P = isotherm(mix, np.linspace(0, 0.6, 7), 323.15)
    (claim,) = invented(mix, [azeo.VLEData(x, 323.15, P)])
    assert "at 50.00 °C" in claim
    x, P = isotherm(mix, np.linspace(0, 1, 21), 323.15)
    assert invented(mix, [azeo.VLEData(x, 323.15, P)]) == []
    assert invented(mix, [azeo.VLEData(x, 323.15, P * (1 + 0.01 * (-1) ** np.arange(21)))]) != []
