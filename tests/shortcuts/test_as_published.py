"""Each method gives its own answer, and a result says when another stands in for it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import azeo
from azeo.design import auto
from tests.cases import JIANG, constant_volatility

WET = azeo.example_mixture("acetone", "water")
TANGENT = azeo.Split(WET, [0.3, 0.7], [0.97, 0.03], [0.01, 0.99])
BLIND, STEPPING = ["zvc", "mac", "eigenvalue", "fam"], ["ssl", "fpm"]


def mccabe_thiele(split):
    """The reflux of the operating line through the feed's own liquid, and of the steepest through any above it."""
    x = np.linspace(split.feed[0], split.distillate[0], 4000)[:-1]
    y = split.mixture.bubble_point(np.column_stack([x, 1 - x])).y[:, 0]
    reflux = (split.distillate[0] - y) / (y - x)
    return max(reflux[0], 0), max(reflux.max(), 0)


@settings(max_examples=8)
@given(st.floats(0.05, 0.5), st.floats(0.9, 0.985))
def test_the_criteria_find_mccabe_and_thieles_feed_pinch_and_the_safeguard_the_tangent(z, purity):
    split = azeo.Split(WET, [z, 1 - z], [purity, 1 - purity], [0.01, 0.99])
    at_feed, tangent = mccabe_thiele(split)
    assert azeo.minimum_energy(split, "reversible", True).reflux == pytest.approx(tangent, rel=1e-4)
    for method in BLIND:
        assert azeo.minimum_energy(split, method, True, as_published=True).reflux == pytest.approx(at_feed, rel=1e-6)
        assert azeo.minimum_energy(split, method, True).reflux == pytest.approx(tangent, rel=2e-3)


@pytest.mark.parametrize("method", BLIND + STEPPING)
def test_a_safeguard_says_so_and_gives_the_criterions_own_value(method):
    guarded, own = (azeo.minimum_energy(TANGENT, method, as_published=flag) for flag in (False, True))
    assert guarded.reflux == pytest.approx(1.2702, abs=1e-4)
    assert own.reflux == pytest.approx(0.388 if method in BLIND else 1.27, rel=3e-3)
    assert "safeguard replaced" in guarded.notes[0]
    assert f"{own.reflux:.4f}" in guarded.notes[0]
    assert ("misses a tangent pinch" in repr(own), "tangent" in own.control) == (method in BLIND, method in STEPPING)


def test_a_tangent_pinch_at_a_pure_product_is_named_as_the_reason():
    split = azeo.Split(azeo.example_mixture("heptane", "benzene"), [0.6, 0.4], [0, 1], [0.995, 0.005])
    K = split.mixture.bubble_point([0, 1]).K[0]
    guarded, own = (azeo.minimum_energy(split, "zvc", as_published=flag) for flag in (False, True))
    assert guarded.reflux == pytest.approx(K / (1 - K), rel=1e-3)
    assert "because a tangent pinch" in guarded.notes[0]
    assert "misses a tangent pinch" in own.notes[1]


def test_the_feed_pinch_method_misses_a_tangent_pinch_in_the_section_that_it_does_not_step():
    mix = azeo.example_mixture("methanol", "ethanol", "water")
    split = azeo.Split(mix, [0.01, 0.25, 0.74], [0.04, 0.83, 0.13], distillate_fraction=0.25)
    assert azeo.minimum_energy(split, "fpm", as_published=True).reflux < 0.5 * azeo.minimum_energy(split).reflux
    assert "gives no answer" in azeo.minimum_energy(split, "ssl").notes[0]


@pytest.mark.parametrize("method", [*BLIND, *STEPPING, "rbm"])
def test_no_safeguard_acts_on_an_ordinary_split(method):
    for split in (JIANG, azeo.Split(constant_volatility(3, 1), [0.4, 0.6], [0.9, 0.1], [0.1, 0.9], q=0.5)):
        guarded, own = (azeo.minimum_energy(split, method, True, as_published=flag) for flag in (False, True))
        assert guarded.reflux == own.reflux
        assert "safeguard" not in repr(guarded)


def test_as_published_turns_off_the_refinements_and_the_refusals():
    with pytest.warns(azeo.AccuracyWarning, match="poorly"):
        even = azeo.minimum_energy(JIANG, "z-simplex", True, as_published=True)
    assert even.reflux == azeo.z_simplex(JIANG, focus=None).reflux
    with pytest.warns(azeo.AccuracyWarning, match="poorly"):
        assert "weighted towards the feed" in repr(azeo.minimum_energy(JIANG, "z-simplex"))

    top, bottom = np.array([0.99, 0.002, 0.008, 0]), np.array([0, 0.33, 0.34, 0.33])
    mix = azeo.example_mixture("water", "n-butyl acetate", "n-butanol", "acetic acid")
    ester = azeo.Split(mix, (top + bottom) / 2, top, bottom, decanter=True)
    guarded, own = (azeo.minimum_energy(ester, "fam", as_published=flag) for flag in (False, True))
    assert (len(own.trays), len(guarded.trays)) == (2, 3)
    assert f"as published, gives a reflux of {own.reflux:.4g}" in guarded.notes[0]

    top = np.array([0.4923, 0.2589, 0.2488])
    idle = azeo.Split(
        azeo.example_mixture("isopropanol", "water", "cyclohexane"), 0.982 * top + [0.018, 0, 0], top, [1, 0, 0]
    )
    assert azeo.minimum_energy(idle, "rbm", as_published=True).reflux == 0
    with pytest.raises(azeo.InvalidInput, match="name a method"):
        azeo.minimum_energy(JIANG, as_published=True)


def test_auto_names_the_method_that_answered():
    spirit = azeo.example_mixture("ethanol", "water")
    assert (
        azeo.minimum_energy(azeo.Split(spirit, [0.3, 0.7], azeo.azeotropes(spirit)[0].x, [0, 1])).method == "reversible"
    )
    with pytest.raises(azeo.MethodNotApplicable, match="two components"):
        azeo.minimum_energy(JIANG, "reversible")


def table_1():
    top, mix = np.array([0.4, 0.57, 0.03]), azeo.mixture("isopropanol", "water", "cyclohexane", model="unifac")
    return azeo.Split(mix, 0.567 * top + [0.433, 0, 0], top, [1, 0, 0], q=0, decanter=True)


def test_kraemers_table_1_with_unifac_where_the_distillate_lies_near_two_gaps():
    result, fpm, fam = (azeo.minimum_energy(split := table_1(), method) for method in ("auto", "fpm", "fam"))
    assert (result.method, result.duty) == ("rigorous", pytest.approx(35_000, rel=0.01))
    assert (fpm.duty, fam.duty) == pytest.approx((result.duty,) * 2, rel=0.01)
    assert result.column.y[0] == pytest.approx(azeo.azeotropes(split.mixture)[0].x, abs=0.01)
    assert "taken as given" in result.notes[-1]


def test_auto_gives_no_figure_from_the_bodies_when_no_column_converges(monkeypatch):
    def fail(*arguments):
        raise azeo.ConvergenceError("the column did not converge.")

    monkeypatch.setattr(auto, "tall_column_limit", fail)
    with pytest.raises(azeo.ConvergenceError, match="'fam'"):
        azeo.minimum_energy(table_1())


def test_auto_gives_an_unverified_figure_from_the_bodies_only_for_a_mild_mixture():
    given = {"feed": [0.25] * 4, "recoveries": [0.97, 0.9, 0.1, 0]}
    with pytest.warns(azeo.AccuracyWarning, match="not verified"):
        assert azeo.minimum_energy(azeo.Split(constant_volatility(6, 4, 2, 1), **given)).method == "rbm"
    liquid = azeo.NRTL(a=0.3 * (1 - np.eye(4)), alpha=0)
    with pytest.warns(azeo.AccuracyWarning, match="for the nearest"):
        assert (
            azeo.minimum_energy(azeo.Split(constant_volatility(12, 6, 2.5, 1, activity=liquid), **given)).method
            == "rigorous"
        )


def test_kraemers_table_1_with_a_liquid_feed():
    mix = azeo.example_mixture("isopropanol", "water", "cyclohexane", model="uniquac")
    azeotrope = azeo.azeotropes(mix)[0]
    top = azeotrope.liquids[0]
    split = azeo.Split(mix, 0.32 / top[1] * (top - [1, 0, 0]) + [1, 0, 0], top, [1, 0, 0], decanter=True)
    exact, fpm, fam = (azeo.minimum_energy(split, method).duty for method in ("rigorous", "fpm", "fam"))
    assert exact > 0.32 / azeotrope.x[1] * 33_000  # The lever rule: all the water leaves in the top vapour.
    assert fpm == pytest.approx(exact, rel=0.01)
    assert fam == pytest.approx(exact, rel=0.03)


def test_the_feed_angle_is_held_to_the_least_reflux_of_the_decanter():
    mix = azeo.example_mixture("isopropanol", "water", "cyclohexane", model="unifac-dortmund")
    condensate = mix.bubble_point(azeo.azeotropes(mix)[0].x)
    top, least = condensate.liquids[0], 1 / condensate.fractions[0] - 1
    split = azeo.Split(mix, 0.32 / top[1] * (top - [1, 0, 0]) + [1, 0, 0], top, [1, 0, 0], q=0, decanter=True)
    own = azeo.minimum_energy(split, "fam", as_published=True)
    assert own.reflux < 0.8 * least
    fpm, fam = (azeo.minimum_energy(split, method) for method in ("fpm", "fam"))
    assert (fpm.reflux, fam.reflux) == pytest.approx((least,) * 2, rel=0.002)
    assert fpm.control == fam.control == "the decanter, which must return all of its other liquid"
    assert f"{own.reflux:.4f}" in fam.notes[0]


def test_a_profile_that_ends_beside_the_tie_line_of_a_distillate_off_the_binodal_gives_a_warning():
    given = table_1()
    split = azeo.Split(given.mixture, given.feed, given.distillate, given.bottoms, decanter=True)
    with pytest.warns(azeo.AccuracyWarning, match="beside the tie line"):
        fam = azeo.minimum_energy(split, "fam")
    exact, fpm = (azeo.minimum_energy(split, method) for method in ("rigorous", "fpm"))
    # The appendix quotes these, since this model is not among the shipped mixtures.
    assert (exact.duty, fpm.duty, fam.duty) == pytest.approx((86_900, 81_600, 66_900), abs=100)
    assert (exact.reflux, fam.reflux) == pytest.approx((3.31, 2.32), abs=0.01)
    curves, azeotrope = azeo.pinch_curves(split), azeo.azeotropes(split.mixture)[0]
    tops = [next(p for p in curves.at(r.reflux) if p.stability == "unstable node") for r in (exact, fam)]
    assert [np.abs(top.y - azeotrope.x).max() for top in tops] == pytest.approx([0, 0.007], abs=5e-4)


def test_the_feed_angle_says_when_no_further_tray_confirms_it():
    top, bottom = np.array([0.99, 0.002, 0.008, 0]), np.array([0, 0.33, 0.34, 0.33])
    mix = azeo.example_mixture("water", "n-butyl acetate", "n-butanol", "acetic acid")
    result = azeo.minimum_energy(azeo.Split(mix, (top + bottom) / 2, top, bottom, decanter=True), "fam", True)
    assert "no zero to confirm" in result.notes[0]


def test_the_duty_at_a_reflux_condenses_the_decanters_vapour_and_not_the_distillates():
    mix = azeo.example_mixture("isopropanol", "water", "cyclohexane", model="uniquac")
    top = azeo.azeotropes(mix)[0].liquids[0]
    split = azeo.Split(mix, 0.32 / top[1] * (top - [1, 0, 0]) + [1, 0, 0], top, [1, 0, 0], decanter=True)
    exact = azeo.minimum_energy(split, "rigorous")
    assert split.duty_at(exact.reflux) == pytest.approx(exact.duty, rel=1e-3)
