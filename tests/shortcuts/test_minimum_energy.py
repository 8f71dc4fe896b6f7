import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import azeo
from benchmarks.cases import known_split
from tests.cases import EBW, JIANG, constant_volatility

PINCH_METHODS = ["zvc", "mac", "eigenvalue", "ssl", "rbm", "fpm", "fam"]
ANYWHERE = ["eigenvalue", "rbm", "fam", "rigorous", "auto"]
SOLVENTS = azeo.example_mixture("acetone", "ethanol", "water", "n-butanol")
TABLE_3 = azeo.Split(SOLVENTS, [0.225, 0.225, 0.35, 0.2], [0.45, 0.45, 0.1, 0], [0, 0, 0.6, 0.4])


def ideal(alpha, recoveries, q):
    feed = np.arange(2.0, 2 + len(alpha)) / np.arange(2, 2 + len(alpha)).sum()
    exact = azeo.underwood(alpha, feed, [r if r is None else r * f for r, f in zip(recoveries, feed, strict=True)], q)
    return azeo.Split(
        constant_volatility(*alpha), feed, recoveries=np.clip(exact.distillate / feed, 0, 1), q=q
    ), exact.reflux


@pytest.mark.parametrize(
    ("alpha", "recoveries", "q", "methods"),
    [
        ([2.5, 1], [0.95, 0.03], 0.3, ["zvc", "mac", "ssl", "fpm"]),
        ([4, 2, 1], [1, 0, 0], 1, ["zvc", "mac", "ssl", "fpm"]),
        ([4, 2, 1], [0.98, 0.02, 0], -0.4, ["zvc", "mac", "ssl", "fpm"]),
        ([4, 2, 1], [1, 0.99, 0.01], 1.3, ["zvc", "mac", "fpm"]),
        ([4, 2, 1], [0.99, None, 0.02], 0.5, ["zvc", "mac", "ssl", "fpm"]),
        ([6, 4, 2, 1], [0.99, 0.01, 0, 0], 0.5, ["zvc", "ssl", "fpm"]),
        ([6, 4, 2, 1], [1, 0.99, 0.01, 0], 1, []),
        ([6, 4, 2, 1], [0.99, None, 0.02, 0], 1, []),
        ([8, 6, 4, 2, 1], [1, 1, 0, 0, 0], 0, []),
        ([8, 6, 4, 2, 1], [1, 1, 1, 1, 0], 1, ["zvc", "fpm"]),
    ],
)
def test_methods_equal_underwood_where_they_are_exact(alpha, recoveries, q, methods):
    split, reflux = ideal(alpha, recoveries, q)
    for method in ANYWHERE + methods:
        assert azeo.minimum_energy(split, method).reflux == pytest.approx(reflux, rel=1e-3), method
        if method != "auto":
            assert azeo.minimum_energy(split, method, as_published=True).reflux == pytest.approx(reflux, rel=1e-3), (
                method
            )


@pytest.mark.parametrize("level", [True, False])
def test_methods_that_step_real_trays_agree_with_each_other(level):
    exact = azeo.minimum_energy(JIANG, "bvm", level)
    for method in ("rigorous", "eigenvalue", "ssl", "fpm", "auto"):
        result = azeo.minimum_energy(JIANG, method, level)
        assert (result.reflux, result.boilup, result.duty) == pytest.approx(
            (exact.reflux, exact.boilup, exact.duty), rel=1e-3
        )
    for method in ("zvc", "mac", "fam"):
        assert azeo.minimum_energy(JIANG, method, level).reflux == pytest.approx(exact.reflux, rel=0.01)


@pytest.mark.parametrize(
    ("names", "recoveries"),
    [
        (("methanol", "ethanol", "n-butanol"), [0.99, 0.01, 0]),
        (("methanol", "ethanol", "1-propanol"), [1, 1, 0]),
        (("methanol", "ethanol", "1-propanol", "n-butanol"), [1, 0.99, 0.01, 0]),
        (("pentane", "hexane", "heptane", "octane"), [1, 1, 1, 0]),
        (("methanol", "ethanol", "isopropanol", "1-propanol", "n-butanol"), [1, 1, 0.97, 0.05, 0]),
    ],
)
def test_bodies_are_within_five_per_cent_on_mild_mixtures(names, recoveries):
    split = azeo.Split(azeo.example_mixture(*names), np.full(len(names), 1 / len(names)), recoveries=recoveries)
    assert azeo.minimum_energy(split, "rbm").reflux == pytest.approx(
        azeo.minimum_energy(split, "rigorous").reflux, rel=0.05
    )


@pytest.mark.parametrize(
    "split",
    [
        azeo.Split(SOLVENTS.subset("acetone", "water"), [0.3, 0.7], [0.95, 0.05], [0.01, 0.99]),
        azeo.Split(
            azeo.example_mixture("methanol", "ethanol", "water"),
            [0.01, 0.25, 0.74],
            [0.04, 0.83, 0.13],
            distillate_fraction=0.25,
        ),
    ],
    ids=["binary", "ternary"],
)
def test_every_method_honours_a_tangent_pinch(split):
    exact = azeo.minimum_energy(split, "rigorous")
    for result in [exact, *(azeo.minimum_energy(split, method) for method in PINCH_METHODS)]:
        assert result.reflux == pytest.approx(exact.reflux, rel=2e-3)
        assert "tangent pinch" in result.control


def test_a_minimum_without_a_pinch_defeats_the_bodies_but_not_auto():
    top, bottom = np.array([0.02, 0.979, 0.001]), np.array([0.047, 0.213, 0.74])
    split = azeo.Split(
        azeo.example_mixture("acetone", "chloroform", "benzene"), 0.15 * top + 0.85 * bottom, top, bottom
    )
    reflux = azeo.minimum_energy(split).reflux
    under, over = azeo.section_profiles(split, [0.98 * reflux, 1.02 * reflux])
    assert not under.meet
    assert over.stages < 60
    assert azeo.minimum_energy(split, "rbm").reflux < 0.7 * reflux


def test_kraemers_table_2():
    mix = azeo.example_mixture("water", "n-butyl acetate", "n-butanol", "acetic acid")
    with pytest.warns(azeo.AdjustmentWarning):
        split = azeo.Split(mix, [0.5, 0.17, 0.17, 0.17], [0.99, 0.002, 0.008, 0], [0, 0.33, 0.34, 0.33], decanter=True)
    exact, rbm, fpm, fam = (azeo.minimum_energy(split, method).duty for method in ("rigorous", "rbm", "fpm", "fam"))
    assert exact == pytest.approx(35_200, rel=0.05)
    assert rbm == pytest.approx(44_500, rel=0.05)
    assert fpm == pytest.approx(exact, rel=0.01)
    assert fam == pytest.approx(exact, rel=0.03)
    with pytest.raises(azeo.MethodNotApplicable, match="'fpm'"):
        azeo.minimum_energy(split, "bvm")


def test_kraemers_table_3():
    exact, rbm, fam = (azeo.minimum_energy(TABLE_3, method).duty for method in ("rigorous", "rbm", "fam"))
    assert (rbm, fam) == pytest.approx((39_600, 44_200), rel=0.05)
    assert fam == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize("method", ["zvc", "ssl", "fpm", "bvm"])
def test_a_method_outside_its_range_names_one_that_applies(method):
    with pytest.raises(azeo.MethodNotApplicable, match=r"Use method=.*'rbm'"):
        azeo.minimum_energy(TABLE_3, method)


def test_profiles_under_a_decanter_arrive_from_the_minimum_on():
    watery = azeo.azeotropes(EBW)[0].liquids[0]
    split = azeo.Split(EBW, 0.3 * watery + [0.7, 0, 0], watery, [1, 0, 0], decanter=True)
    result = azeo.minimum_energy(split)
    under, over = azeo.section_profiles(split, [0.99 * result.reflux, 1.01 * result.reflux])
    assert (under.meet, over.meet) == (False, True)
    assert result.column.heterogeneous.any()
    assert azeo.minimum_energy(split, "fpm").duty == pytest.approx(result.duty, rel=0.01)
    assert azeo.minimum_energy(split, "fam").duty == pytest.approx(result.duty, rel=0.03)


@pytest.mark.filterwarnings("ignore::azeo.ExtrapolationWarning")
@pytest.mark.parametrize("k", [0, 1, 2, 4, 6, 8, 9, 14, 19, 20, 26, 31, 40, 45, 59, 64, 74])
def test_auto_on_a_sample_of_the_benchmark(k):
    case = known_split(k)
    result = azeo.minimum_energy(case.split)
    assert (result.reflux, result.duty) == pytest.approx((case.reflux, case.duty), rel=0.02)
    assert result.control


@settings(max_examples=6)
@given(st.permutations(range(4)), st.sampled_from([0, 1e-7]))
def test_the_order_of_components_and_a_trace_change_nothing(order, trace):
    wider = azeo.example_mixture("methanol", "ethanol", "1-propanol", "n-butanol")
    feed, recoveries = np.array([0.3, 0.3, 0.4, trace]), np.array([1, 0.99, 0.01, 0])
    split = azeo.Split(wider.subset(*order), feed[order], recoveries=recoveries[order])
    plain = azeo.Split(wider.subset(0, 1, 2), feed[:3], recoveries=recoveries[:3])
    for method in ("rbm", "auto"):
        assert azeo.minimum_energy(split, method).reflux == pytest.approx(
            azeo.minimum_energy(plain, method).reflux, rel=1e-3
        )


@pytest.mark.parametrize("method", ["auto", "rigorous", "rbm", "fam"])
@pytest.mark.parametrize(
    ("split", "words"),
    [
        (azeo.Split(EBW.subset("ethanol", "water"), [0.3, 0.7], [0.95, 0.05], [0.01, 0.99]), "region"),
        (azeo.Split(constant_volatility(3, 2, 1), [0.3, 0.3, 0.4], recoveries=[0, 0, 1]), "swapped"),
        (
            azeo.Split(
                azeo.example_mixture("chloroform", "methanol", "benzene"), [0.3, 0.3, 0.4], recoveries=[0, 1, 0]
            ),
            "region|bodies",
        ),
    ],
)
def test_an_infeasible_split_is_refused(split, words, method):
    with pytest.raises(
        (azeo.InfeasibleSplit, azeo.MethodNotApplicable) if method == "fam" else azeo.InfeasibleSplit,
        match=None if method == "fam" else words,
    ):
        azeo.minimum_energy(split, method)


def test_a_distillate_that_no_decanter_gives_is_refused():
    with pytest.raises(azeo.InfeasibleSplit, match="binodal"):
        azeo.minimum_energy(azeo.Split(EBW, [0.9, 0.005, 0.095], [0.8, 0.01, 0.19], [1, 0, 0], decanter=True))


def test_products_that_no_column_makes_exactly_get_a_warning():
    split = azeo.Split(constant_volatility(6, 4, 2, 1), [0.25] * 4, recoveries=[0.99, 0.98, 0.02, 0.01])
    with pytest.warns(azeo.AccuracyWarning, match="nearest"):
        result = azeo.minimum_energy(split)
    assert result.reflux == pytest.approx(
        azeo.underwood([6, 4, 2, 1], split.feed, [0.25, 0.245, 0.005, 0]).reflux, rel=0.08
    )


@pytest.mark.parametrize("method", ["auto", "rigorous", *PINCH_METHODS])
def test_a_split_that_a_flash_makes_needs_no_reflux(method):
    split = azeo.Split(constant_volatility(5, 1), [0.5, 0.5], [0.6, 0.4], [0.4, 0.6])
    assert azeo.minimum_energy(split, method).reflux == 0


@pytest.mark.parametrize("method", ["zvc", "mac", "rbm", "fam"])
def test_a_criterion_vanishes_at_its_methods_answer(method):
    reflux = azeo.minimum_energy(JIANG, method).reflux
    under, at = np.abs(azeo.criterion(JIANG, method, [0.9 * reflux, reflux]).value)
    assert at < 1e-3 * under


@pytest.mark.parametrize("level", [True, False])
def test_a_product_that_is_exactly_an_azeotrope(level):
    spirit = EBW.subset("ethanol", "water")
    x = azeo.azeotropes(spirit)[0].x
    split = azeo.Split(spirit, [0.3, 0.7], x, [0, 1])
    slope = (spirit.bubble_point(x + [1e-6, -1e-6]).y[0] - x[0]) / 1e-6
    result = azeo.minimum_energy(split, constant_molar_overflow=level)
    assert result.reflux == pytest.approx(slope / (1 - slope), rel=2e-3 if level else 0.02)
    assert "tangent pinch" in result.control
    with pytest.raises(azeo.MethodNotApplicable, match="'auto'"):
        azeo.minimum_energy(split, "rbm")

    pair = azeo.example_mixture("acetone", "chloroform")
    split = azeo.Split(pair, [0.7, 0.3], [1, 0], azeo.azeotropes(pair)[0].x, q=0.5)
    exact = azeo.minimum_energy(split, "rigorous", level)
    assert azeo.minimum_energy(split, "auto", level).duty == pytest.approx(exact.duty, rel=1e-3)


def test_a_sharp_split_with_two_liquids_and_a_tangent_pinch():
    top = np.array([0.825, 0.074, 0.101])
    split = azeo.Split(EBW, 0.373 * top + [0, 0, 0.627], top, [0, 0, 1])
    assert azeo.minimum_energy(split).duty == pytest.approx(azeo.minimum_energy(split, "rbm").duty, rel=0.01)


@pytest.mark.parametrize("feed", [[0.3, 0.55, 0.15], [0.3, 0.7, 0]])
def test_a_pure_product_needs_the_reflux_that_washes_back_its_last_impurity(feed):
    """Water's K in pure acetone is near 1, and L/V at the top must exceed it."""
    mix = SOLVENTS.subset("acetone", "water", "n-butanol")
    K = mix.bubble_point([1, 0, 0]).K[1]
    result = azeo.minimum_energy(azeo.Split(mix, feed, recoveries=[1, 0, 0]))
    assert result.reflux == pytest.approx(K / (1 - K), rel=1e-4)
    assert "tangent pinch" in result.control


def test_a_search_that_starts_above_a_sharp_limit_comes_down_to_it():
    """Above the limit the products stand still but for rounding, which must not be taken for a slope."""
    mix = azeo.mixture("ethyl acetate", "ethanol", "water", model="unifac-dortmund")
    top = np.array([0.5842, 0.1108, 0.305])
    split = azeo.Split(mix, 0.949 * top + [0.051, 0, 0], top, [1, 0, 0])
    assert azeo.minimum_energy(split).reflux == pytest.approx(azeo.minimum_energy(split, "fpm").reflux, rel=5e-3)


@pytest.mark.parametrize("method", ["rbm", "zvc", "ssl", "fpm", "fam"])
def test_the_pinch_methods_honour_a_tangent_pinch_at_the_product_itself(method):
    mix = SOLVENTS.subset("acetone", "water")
    K = mix.bubble_point([1, 0]).K[1]
    result = azeo.minimum_energy(azeo.Split(mix, [0.3, 0.7], [1, 0], [0.001, 0.999]), method)
    assert result.reflux == pytest.approx(K / (1 - K), rel=1e-3)


def test_the_bodies_name_the_pure_product_as_the_place_of_its_tangent_pinch():
    mix = SOLVENTS.subset("acetone", "ethanol", "n-butanol")
    K = mix.bubble_point([1, 0, 0]).K[1]
    result = azeo.minimum_energy(azeo.Split(mix, [0.4, 0.2, 0.4], recoveries=[1, 0, 0]), "rbm", True)
    assert result.reflux == pytest.approx(K / (1 - K), rel=1e-3)
    assert result.control == "a tangent pinch in the rectifying section, at (1.0000, 0, 0)"


def test_a_walk_with_no_liquid_to_come_down_does_not_reach_the_distillate():
    mix = azeo.example_mixture("methanol", "water", "n-butanol")
    split = azeo.Split(mix, [0.366, 0.498, 0.136], recoveries=[1, 0, 0])
    assert azeo.minimum_energy(split, "fpm").reflux == pytest.approx(azeo.minimum_energy(split).reflux, rel=0.01)


def test_bodies_that_overlap_from_the_start_do_not_pass_for_no_reflux():
    mix = azeo.example_mixture("isopropanol", "water", "cyclohexane")
    top = np.array([0.4923, 0.2589, 0.2488])
    split = azeo.Split(mix, 0.982 * top + [0.018, 0, 0], top, [1, 0, 0])
    with pytest.raises(azeo.MethodNotApplicable, match=r"need a reflux of 0\.8"):
        azeo.minimum_energy(split, "rbm")
