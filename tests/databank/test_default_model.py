"""The default model against measurements. Those that it was fitted to show that the fit kept them, and no more."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import azeo
from azeo.databank.measured import PATH, shipped
from benchmarks.accuracy import curve_errors, score_azeotropes

ACROSS = np.linspace([0.01, 0.99], [0.99, 0.01], 99)
FIVE = azeo.example_mixture("benzene", "cyclohexane", "isopropanol", "water", "ethanol", model="auto")


def gap(mix, T):
    split = mix.liquid_split(ACROSS, T)
    return sorted(split.liquids[split.heterogeneous][0, :, 0]) if split.heterogeneous.any() else None


@pytest.mark.parametrize(
    ("names", "T", "x", "liquids"),
    [
        (("THF", "water"), 336.9, 0.82, 1),
        (("methyl acetate", "water"), 329.3, 0.86, 1),
        (("methanol", "dimethyl carbonate"), 336.8, 0.86, 1),
        (("ethyl acetate", "water"), 343.55, 0.69, 2),
        (("isopropanol", "water", "cyclohexane"), 337.45, 0.2, 2),
    ],
)
def test_an_azeotrope_is_where_it_was_measured_and_of_the_right_kind(names, T, x, liquids):
    found = azeo.azeotropes(azeo.mixture(*names))[0]
    assert (found.T, found.x[0], len(found.liquids)) == (pytest.approx(T, abs=1), pytest.approx(x, abs=0.03), liquids)


@pytest.mark.parametrize(("bar", "x"), [(1, 0.899), (15, 0.857), (20, 0.850)])
def test_ethanol_and_water_keep_their_azeotrope_under_pressure(bar, x):
    (found,) = azeo.azeotropes(azeo.mixture("ethanol", "water", pressure=f"{bar} bar"))
    assert found.x[0] == pytest.approx(x, abs=0.012)


def test_miscibility_gaps_are_those_that_were_measured():
    thf, methanol = azeo.mixture("THF", "water"), azeo.mixture("methanol", "cyclohexane")
    assert (gap(thf, 298.15), gap(methanol, 325), gap(azeo.mixture("1-propanol", "water"), 298.15)) == (None,) * 3
    assert gap(thf, 400)  # They split only when hot.
    assert gap(methanol, 298.15) == pytest.approx([0.12, 0.83], abs=0.04)
    assert not len(FIVE.subset("isopropanol", "water", "cyclohexane").binodal().triangles)


def test_no_azeotrope_is_lost_or_invented_and_curves_that_the_fit_never_saw_are_met():
    score = score_azeotropes("auto")
    assert (score.missed, score.invented) == ([], [])
    assert score.median_x < 0.6 * score_azeotropes("unifac-dortmund").median_x
    assert curve_errors(("acetone", "chloroform"), "auto")[0] < 0.4


def test_a_poor_prediction_is_warned_of_once_and_by_name(tmp_path):
    with pytest.warns(azeo.AzeoWarning) as caught:
        azeo.mixture("pyridine", "dichloromethane")
    assert any("pyridine/dichloromethane is predicted" in str(w.message) for w in caught)
    with pytest.warns(azeo.EvidenceWarning, match="water/diethoxymethane is predicted") as caught:
        mix = azeo.mixture("water", "diethoxymethane", "ethanol")
    assert len(caught) == 1
    mix.subset(0, 1).at_pressure("0.2 bar").liquid_split([0.5, 0.5], 320)  # Any further warning is an error here.
    mix.subset(0, 1).save(tmp_path / "doubtful.toml")
    with pytest.warns(azeo.EvidenceWarning, match="diethoxymethane"):
        azeo.load_mixture(tmp_path / "doubtful.toml")


def test_a_far_extrapolation_is_warned_of():
    mix = azeo.mixture("methanol", "cyclohexane")
    with pytest.warns(azeo.EvidenceWarning, match="was measured at .* above that"):
        mix.liquid_split([0.5, 0.5], mix.pairs[0].T_max + 80)


def test_an_entrainer_screen_passes_on_the_doubt():
    screen = azeo.screen_entrainers(azeo.mixture("pyridine", "water"), ["dichloromethane"], energy=False)
    assert "pyridine/dichloromethane is predicted" in screen[0].reason


def test_each_pair_says_what_it_rests_on():
    mix = azeo.mixture("water", "ethanol", "n-butane")
    spirit = mix.pairs[0]
    assert [pair.names for pair in mix.pairs] == [("water", "ethanol"), ("water", "n-butane"), ("ethanol", "n-butane")]
    assert (spirit.basis, spirit.T_min < 300, spirit.T_max > 470, spirit.error < 0.5) == ("measured", True, True, True)
    assert "10.1021" in spirit.source and "boiling points" in repr(mix)
    assert mix.subset(1, 0).pairs[0] == spirit.reversed()
    assert azeo.mixture("n-butane", "n-pentane").pairs[0].basis == "predicted"
    assert azeo.mixture("water", "ethanol", model="unifac").pairs[0].basis == "predicted"
    with pytest.warns(azeo.AccuracyWarning, match="contradict"):
        typed = mix.with_model(azeo.NRTL(b=100 * (1 - np.eye(3)), alpha=0.3))
    assert {pair.basis for pair in typed.pairs} == {"given"}
    assert [ax.get_title().split("\n")[0] for ax in azeo.plot(FIVE.subset(2, 3, 4).pairs)] == [
        "isopropanol/water",
        "isopropanol/ethanol",
        "water/ethanol",
    ]


def test_the_users_own_groups_get_no_correction():
    mix = azeo.mixture("ethanol", "water", groups={"ethanol": {"CH3": 1, "CH2": 1, "OH(P)": 1}})
    assert (mix.pairs[0].basis, mix.activity.corrections) == ("predicted", ())


@settings(max_examples=25)
@given(st.lists(st.floats(0.02, 1), min_size=5, max_size=5), st.floats(280, 440), st.permutations(range(5)))
def test_the_mixture_obeys_gibbs_duhem_in_any_order(amounts, T, order):
    assert FIVE.activity.ternaries
    x, step = np.array(amounts) / sum(amounts), 1e-6 * (np.eye(5)[order[0]] - np.eye(5)[order[1]])
    more, less, here = np.log(FIVE.activity_coefficients([x + step, x - step, x], T))
    assert abs(x @ (more - less)) < 1e-11
    assert np.log(FIVE.subset(*order).activity_coefficients(x[order], T)) == pytest.approx(here[order], abs=1e-10)


def test_a_binary_is_the_same_alone_and_inside_a_mixture():
    inside = FIVE.activity_coefficients([0, 0, 0.3, 0.7, 0], 350)[2:4]
    assert azeo.mixture("isopropanol", "water").activity_coefficients([0.3, 0.7], 350) == pytest.approx(inside)


def test_the_databank_is_small_and_every_measured_pair_has_its_source():
    measured = [entry for entry in shipped().pairs.values() if entry["data"]]
    assert PATH.stat().st_size < 2e6 and len(measured) > 1600
    assert all(entry["sources"] and entry["T"][0] <= entry["T"][1] for entry in measured)


def test_format_2_keeps_the_model_the_vapour_and_the_evidence(tmp_path):
    FIVE.save(path := tmp_path / "five.toml")
    again = azeo.load_mixture(path)
    assert "version = 2" in path.read_text("utf-8")
    assert (again, list(again.pairs), again.vapour) == (FIVE, list(FIVE.pairs), "virial")


@pytest.mark.parametrize(
    ("old", "new"),
    [('basis = "measured"', 'basis = "guessed"'), ("of = [", "of = [7, "), ("\ni = ", "\ni = 9"), ("T_max", "T_top")],
)
def test_a_damaged_record_of_format_2_is_refused(old, new, tmp_path):
    FIVE.save(path := tmp_path / "five.toml")
    path.write_text(path.read_text("utf-8").replace(old, new, 1), "utf-8")
    with pytest.raises(azeo.MixtureFileError):
        azeo.load_mixture(path)


def test_a_fit_records_its_own_evidence():
    mix = azeo.example_mixture("acetone", "chloroform", "acetonitrile", model="auto")
    x = np.linspace([0.2, 0.8], [0.9, 0.1], 8)
    data = azeo.VLEData(x, mix.subset(1, 0).bubble_point(x).T, 101_325, components=["chloroform", "acetone"])
    own, *others = azeo.fit(mix, replace(data, source="my still")).mixture.pairs
    assert (own.basis, own.source, [own.x_min, own.x_max]) == ("measured", "my still", pytest.approx([0.1, 0.8]))
    assert [pair.basis for pair in others] == ["predicted"] * 2


def kraemers_split(table):
    if table == 2:
        mix = azeo.mixture("water", "n-butyl acetate", "n-butanol", "acetic acid")
        return azeo.Split(mix, [0.5, 0.17, 0.17, 0.17], [0.99, 0.002, 0.008, 0], [0, 0.33, 0.34, 0.33], decanter=True)
    if table == 3:
        mix = azeo.mixture("acetone", "ethanol", "water", "n-butanol")
        return azeo.Split(mix, [0.225, 0.225, 0.35, 0.2], [0.45, 0.45, 0.1, 0], [0, 0, 0.6, 0.4])
    mix = azeo.mixture("isopropanol", "water", "cyclohexane")
    top = np.array([0.4, 0.57, 0.03]) if table == 1 else azeo.azeotropes(mix)[0].liquids[0]
    return azeo.Split(mix, 0.323 / top[1] * (top - [1, 0, 0]) + [1, 0, 0], top, [1, 0, 0], q=0, decanter=True)


@pytest.mark.parametrize("table", [1, "1, with the model's own decanter", 2, 3])
def test_kraemers_tables_run_and_the_feed_angle_agrees_with_the_column(table):
    with warnings.catch_warnings(action="ignore", category=azeo.AdjustmentWarning):
        split = kraemers_split(table)
    exact, fam = (azeo.minimum_energy(split, method).duty for method in ("rigorous", "fam"))
    assert fam == pytest.approx(exact, rel=0.03)
