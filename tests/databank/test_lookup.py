import numpy as np
import pytest
from chemicals import Tb
from thermo import VaporPressure

import azeo
from benchmarks.accuracy import curve_errors, score_azeotropes
from benchmarks.measured import BOILING_CURVES


@pytest.mark.parametrize(
    ("cas", "spellings"),
    [
        (
            "141-78-6",
            ["ethyl acetate", " ETHYL   Acetate ", "ethylacetate", "ethyl\u00a0ethanoate", "141 - 78 - 6", "EtOAc"],
        ),
        ("71-36-3", ["n-butanol", "n butanol", "N\u2011Butanol", "1-butanol", "butan-1-ol", "Butyl Alcohol"]),
        ("107-06-2", ["1,2-dichloroethane", "1, 2 dichloro ethane"]),
        ("7732-18-5", ["Water", "H2O", "h2o"]),
    ],
)
def test_names_in_any_case_and_spacing(cas, spellings):
    assert {azeo.component(name).cas for name in spellings} == {cas}


def test_a_vague_name_shows_what_it_was_taken_to_mean():
    with pytest.warns(azeo.AdjustmentWarning, match="o-xylene .* m-xylene or p-xylene"):
        assert azeo.component("xylene").name == "o-xylene"


@pytest.mark.parametrize(
    "name", ["petroleum ether", "Pet. ether", "hexanes", "xylenes", "fusel oil", "white spirit", "Isopar G", "naphtha"]
)
def test_a_blend_is_refused_as_such(name):
    with pytest.raises(azeo.UnknownComponent, match="blend or a trade name"):
        azeo.component(name)


def test_an_ambiguous_abbreviation_lists_its_candidates():
    with pytest.raises(azeo.UnknownComponent, match="triethylamine or triethanolamine"):
        azeo.mixture("water", "TEA")
    with pytest.warns(azeo.AdjustmentWarning, match=r"dimethyl ether .* 1,2-dimethoxyethane"):
        assert azeo.component("DME").cas == "115-10-6"


@pytest.mark.parametrize(("name", "meant"), [("wood alcohol", "methanol"), ("cellosolve", "2-ethoxyethanol")])
def test_a_loose_synonym_is_never_silent(name, meant):
    with pytest.warns(azeo.AdjustmentWarning, match=f"taken to be {meant} .* loose synonym"):
        azeo.component(name)


@pytest.mark.parametrize(
    ("short", "name"),
    [
        ("EG", "ethylene glycol"),
        ("MEG", "monoethylene glycol"),
        ("PG", "propylene glycol"),
        ("DMC", "dimethyl carbonate"),
        ("MCH", "methylcyclohexane"),
        ("2-MeTHF", "2-methyltetrahydrofuran"),
        ("MMA", "methyl methacrylate"),
        ("VAM", "vinyl acetate"),
        ("HAc", "acetic acid"),
        ("n-BuOH", "n-butyl alcohol"),
        ("MIBK", "methyl isobutyl ketone"),
        ("DCM", "methylene chloride"),
    ],
)
def test_the_plants_abbreviations_and_plain_names_pass_in_silence(short, name):
    assert azeo.component(short).cas == azeo.component(name).cas


@pytest.mark.parametrize(
    ("name", "method"),
    [("water", "IAPWS_PSAT"), ("ethanol", "HEOS_FIT"), ("toluene", "HEOS_FIT"), ("diethoxymethane", "ANTOINE_WEBBOOK")],
)
def test_vapour_pressures_match_thermos_own(name, method):
    ours = azeo.component(name)
    theirs = VaporPressure(CASRN=ours.cas)
    for T in np.linspace(300, min(440, theirs.T_limits[method][1]), 6):
        assert ours.vapour_pressure(T) == pytest.approx(theirs.calculate(T, method), rel=0.015)


def test_boiling_points_match_the_listed_ones_whatever_the_source():
    for name in ("acetonitrile", "allyl alcohol", "pyridine", "ethylene glycol", "aniline", "cyclohexanol"):
        mix = azeo.mixture(name, "water", model="ideal")
        assert mix.boiling_points[0] == pytest.approx(Tb(mix.components[0].cas), abs=1.5)


def test_auto_finds_the_measured_azeotropes_and_invents_none():
    score = score_azeotropes("auto")
    assert score.covered >= 40
    assert score.found >= 0.95 * score.covered
    assert score.median_T <= 0.5
    assert score.median_x <= 0.02
    assert not score.invented


@pytest.mark.parametrize("names", BOILING_CURVES)
def test_auto_follows_measured_boiling_curves(names):
    assert curve_errors(names, "auto")[0] < 1


def test_a_mixture_shows_its_model_and_its_sources():
    mix = azeo.mixture("water", "acetic acid")
    assert mix.model == "auto"
    for shown in (repr(mix), mix._repr_html_()):
        assert all(word in shown for word in ("Dortmund", "IAPWS", "Marek", "CRC", "64-19-7"))


def test_auto_falls_back_and_says_why():
    mix = azeo.mixture("tetramethylsilane", "benzene")
    assert mix.model == "unifac"
    assert "groups are known for tetramethylsilane" in repr(mix)


def test_own_groups_vapour_pressures_and_components():
    assert azeo.mixture("nitromethane", "benzene", groups={"Nitromethane": {"CH3NO2": 1}}).model == "auto"
    antoine = azeo.VapourPressure.antoine(8.07131, 1730.63, 233.426, unit="mmHg", celsius=True)
    mix = azeo.mixture("water", "ethanol", vapour_pressures={"H2O": antoine}, model="unifac-dortmund")
    assert mix.boiling_points[0] == pytest.approx(1730.63 / (8.07131 - np.log10(760)) - 233.426 + 273.15)
    assert "Vapour pressure of water: given by the user" in repr(mix)
    twin = azeo.mixture(
        azeo.Component("mine", antoine), "ethanol", groups={"mine": {"H2O": 1}}, model="unifac-dortmund"
    )
    assert pytest.approx(mix.bubble_point([0.5, 0.5]).T) == twin.bubble_point([0.5, 0.5]).T


def test_only_carboxylic_acids_pair_up():
    pairing = {
        name: bool(azeo.component(name).dimerisation)
        for name in ("propionic acid", "benzoic acid", "methyl formate", "ethyl acetate", "phenol")
    }
    assert [name for name, pairs in pairing.items() if pairs] == ["propionic acid", "benzoic acid"]
    assert not azeo.mixture("water", "acetic acid", dimerisation=False).components[1].dimerisation


def test_cyclohexane_and_pyridine_repel_as_a_hydrocarbon_and_a_polar_solvent_do():
    mix = azeo.mixture("cyclohexane", "pyridine", model="unifac-dortmund")
    assert 2 < mix.activity_coefficients([0, 1], 320)[0] < 20
    assert "2006" in repr(mix)


@pytest.mark.parametrize(
    ("names", "options", "error", "cause"),
    [
        (("acetne", "water"), {}, azeo.UnknownComponent, "Did you mean 'acetone'"),
        (("", "water"), {}, azeo.UnknownComponent, "characters"),
        (("64-17-6", "water"), {}, azeo.UnknownComponent, "not a known"),
        (("12", "water"), {}, azeo.UnknownComponent, "not a known"),
        (("C2H6O", "water"), {}, azeo.UnknownComponent, "ethanol and dimethyl ether"),
        (("water", "ethanol", "7732-18-5"), {}, azeo.DuplicateComponent, "'water' and '7732-18-5'"),
        (("water",), {}, azeo.InvalidInput, "at least two"),
        (("water", 5), {}, azeo.InvalidInput, "got 5"),
        (["water"] * 21, {}, azeo.TooLarge, "up to 20"),
        (("methane", "benzene"), {}, azeo.SupercriticalComponent, "methane"),
        (("carbon dioxide", "water"), {}, azeo.SupercriticalComponent, "carbon dioxide"),
        (("water", "nitrogen"), {"model": "ideal"}, azeo.SupercriticalComponent, "nitrogen"),
        (("water", "ethanol"), {"pressure": 1}, azeo.InvalidInput, "looks like bar"),
        (("water", "ethanol"), {"model": "nrlt"}, azeo.InvalidInput, "'nrtl'"),
        (("water", "ethanol", "benzene"), {"model": "nrtl"}, azeo.MissingParameter, "lacks water/benzene"),
        (("water", "ethanol", "benzene"), {"model": "wilson"}, azeo.MissingParameter, "lacks water/benzene"),
        (("water", "ethanol", "benzene"), {"model": "uniquac"}, azeo.MissingParameter, "lacks water/benzene"),
        (("water", "ethyl nitrate"), {}, azeo.MissingParameter, "groups are known for ethyl nitrate"),
        (
            ("phenol", "acetonitrile"),
            {"model": "unifac"},
            azeo.MissingParameter,
            r"ACOH \(in phenol\) and CCN \(in acetonitrile\)",
        ),
        (("water", "ethanol"), {"groups": {"water": {"XYZ": 1}}}, azeo.MissingParameter, "no subgroup 'XYZ'"),
        (("water", "ethanol"), {"groups": {"benzene": {"ACH": 6}}}, azeo.InvalidInput, "not in the mixture"),
    ],
)
def test_bad_input(names, options, error, cause):
    with pytest.raises(error, match=cause):
        azeo.mixture(*names, **options)
