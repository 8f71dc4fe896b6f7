"""Bubble and dew points, splits and flashes, against brute force, exact results and conservation."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.spatial import ConvexHull

import azeo
from azeo.numerics.geometry import lattice
from tests.cases import ACM, EBW, THREE_LIQUIDS, margules, mixture_and_composition


def activities(mix, x, T):
    return x * mix.activity_coefficients(x, T)


def gibbs(mix, x, T):
    return (x * np.log(activities(mix, x, T) + 1e-300)).sum(axis=-1)


@pytest.mark.parametrize("count", [5, 3000])
def test_bubble_points_satisfy_modified_raoults_law(count):
    x = np.random.default_rng(0).dirichlet([0.5] * 3, count)
    point = ACM.bubble_point(x)
    assert point.T.shape == point.heterogeneous.shape == (count,)
    np.testing.assert_allclose(
        activities(ACM, x, point.T) * ACM.vapour_pressures(point.T), point.y * ACM.pressure, rtol=2e-9
    )
    np.testing.assert_allclose(point.y.sum(axis=1), 1, rtol=1e-12)


@given(mixture_and_composition())
def test_boiling_liquids_balance_are_stable_and_condense_back(case):
    mix, x = case
    point = mix.bubble_point(x)
    assert point.fractions @ point.liquids == pytest.approx(x, rel=1e-7, abs=1e-18)
    assert ((point.y == 0) == (x == 0)).all()
    assert point.heterogeneous == (len(point.liquids) > 1)
    each = activities(mix, point.liquids, point.T)
    np.testing.assert_allclose(each, each[[0] * len(each)], rtol=1e-7)
    assert mix.stability(point.liquids, point.T).distance.min() > -1e-7
    assert pytest.approx(point.T, abs=1e-5) == mix.dew_point(point.y).T


@given(mixture_and_composition(), st.randoms())
def test_the_order_of_components_changes_nothing(case, random):
    mix, x = case
    order = random.sample(range(len(x)), len(x))
    first, second = mix.bubble_point(x), mix.subset(*order).bubble_point(x[order])
    assert pytest.approx(first.T, abs=1e-6) == second.T
    np.testing.assert_allclose(second.liquids, first.liquids[:, order], atol=1e-7)


@given(mixture_and_composition(), st.floats(0, 1))
def test_flashes_balance_and_agree_with_each_other(case, vaporised):
    mix, z = case
    flash = mix.flash(z, vapour_fraction=vaporised)
    assert flash.fractions @ flash.liquids + vaporised * flash.y == pytest.approx(z, rel=1e-7, abs=1e-18)
    assert mix.bubble_point(flash.x).y == pytest.approx(flash.y, abs=1e-7)
    again = mix.flash(z, flash.T)
    assert again.fractions @ again.liquids + again.vapour_fraction * again.y == pytest.approx(z, rel=1e-7, abs=1e-18)
    if mix.dew_point(z).T - flash.T > 0.01 and mix.flash(z, vapour_fraction=0.9 * vaporised).T < flash.T - 0.01:
        assert again.vapour_fraction == pytest.approx(vaporised, abs=1e-4)


def test_a_flash_outside_the_boiling_range_is_all_liquid_or_all_vapour():
    cold, hot = EBW.flash([0.1, 0.5, 0.4], 300), EBW.flash([0.1, 0.5, 0.4], 380)
    assert (cold.vapour_fraction, hot.vapour_fraction, len(hot.liquids)) == (0, 1, 0)
    assert cold.liquids == pytest.approx(EBW.liquid_split([0.1, 0.5, 0.4], 300).liquids)
    assert hot.y == pytest.approx([0.1, 0.5, 0.4])


@pytest.mark.parametrize(("mix", "T"), [(EBW, 298.15), (THREE_LIQUIDS, 337.0)])
def test_liquid_splits_reach_the_convex_hull_of_the_gibbs_energy(mix, T):
    grid = lattice(3, 150)
    planes = ConvexHull(np.column_stack([grid[:, :2], gibbs(mix, grid, T)])).equations
    planes = planes[planes[:, 2] < -1e-6]
    z = np.random.default_rng(0).dirichlet(np.ones(3), 200)
    hull = (-(z[:, :2] @ planes[:, :2].T + planes[:, 3]) / planes[:, 2]).max(axis=1)
    split = mix.liquid_split(z, T)
    ours = sum(split.fractions[:, k] * gibbs(mix, split.liquids[:, k], T) for k in range(split.fractions.shape[1]))
    assert np.einsum("mk,mki->mi", split.fractions, split.liquids) == pytest.approx(z)
    assert (hull - ours).min() > -1e-10
    assert (hull - ours).max() < 5e-3
    assert split.fractions.shape[1] == (3 if mix is THREE_LIQUIDS else 2)


@pytest.mark.parametrize("A", [2.002, 2.1, 3.0, 8.0, 18.0])
def test_a_symmetric_gap_has_its_exact_ends(A):
    end = brentq(lambda x: np.log(x / (1 - x)) - A * (2 * x - 1), 1e-12, 0.499, xtol=1e-22)
    assert np.sort(margules(A).liquid_split([0.5, 0.5], 330).liquids[:, 0])[0] == pytest.approx(end, rel=1e-6)
    assert margules(A).liquid_split([1.001 * end, 1 - 1.001 * end], 330).heterogeneous
    assert not margules(A).liquid_split([0.999 * end, 1 - 0.999 * end], 330).heterogeneous


def test_there_is_no_gap_just_short_of_the_critical_point():
    assert not margules(1.998).liquid_split([0.5, 0.5], 330).heterogeneous


def test_water_and_toluene_boil_at_the_three_phase_point_across_the_gap():
    mix = azeo.example_mixture("water", "toluene")
    point = mix.bubble_point([[0.95, 0.05], [0.5, 0.5], [0.05, 0.95], [0.999, 0.001]])
    assert point.heterogeneous.all()
    assert pytest.approx(point.T[0], abs=1e-7) == point.T
    assert point.T[0] == pytest.approx(273.15 + 84.1, abs=1)  # Lange's Handbook.
    assert (point.liquids[:, 0, 0] > 0.999).all()


def test_water_and_hexane_split_into_nearly_pure_liquids():
    split = azeo.example_mixture("hexane", "water").liquid_split([0.5, 0.5], 303.15)
    assert split.liquids[0, 1] > 0.999
    assert split.liquids[1, 0] > 0.98
    assert split.fractions == pytest.approx([0.5, 0.5], abs=0.01)


def test_traces_and_exact_zeros_have_the_same_limit():
    trace, zero = EBW.bubble_point([1e-8, 0.5, 0.5 - 1e-8]), EBW.bubble_point([0, 0.5, 0.5])
    assert pytest.approx(zero.K, rel=1e-6) == trace.K
    assert pytest.approx(EBW.boiling_points, abs=1e-7) == EBW.bubble_point(np.eye(3)).T
    assert pytest.approx(EBW.boiling_points, abs=1e-7) == EBW.dew_point(np.eye(3)).T


def test_the_first_drop_is_the_liquid_that_forms_at_the_higher_temperature():
    mix = azeo.example_mixture("water", "toluene")
    y = mix.bubble_point([0.5, 0.5]).y[0]
    assert mix.dew_point([y + 0.002, 0.998 - y]).x[0] > 0.99
    assert mix.dew_point([y - 0.002, 1.002 - y]).x[0] < 0.05


def test_the_liquids_keep_their_order_up_to_the_plait_point():
    (gap,) = EBW.binodal(298.15).gaps
    middles = gap.tie_lines[:-1].mean(axis=1)
    split = EBW.liquid_split(middles, 298.15)
    np.testing.assert_allclose(split.liquids, gap.tie_lines[:-1], atol=1e-5)
    assert (split.liquids[:, 0, 2] > split.liquids[:, 1, 2]).all()


def test_the_plait_point_of_a_regular_solution_is_exact():
    # With only components 1 and 2 repelling, the gap closes where A (1 - x3) = 2.
    mix = margules([[0, 3.2, 0], [3.2, 0, 0], [0, 0, 0]], (3, 2, 1))
    assert mix.binodal(330).plait_points == pytest.approx(np.array([[1 / 3.2, 1 / 3.2, 1 - 2 / 3.2]]), abs=1e-5)


def test_an_island_and_a_band_are_found():
    island = margules([[0, 1.7, 0], [1.7, 0, -8], [0, -8, 0]], (3, 2, 1)).binodal(330)
    assert len(island.gaps) == 1
    assert len(island.plait_points) == 2
    assert island.tie_lines.min() > 0
    band = azeo.example_mixture("water", "hexane", "toluene").binodal(298.15)
    assert len(band.gaps) == 1
    assert not band.plait_points.size
    assert sorted(band.tie_lines[[0, -1], 0].argmin(axis=1)) == [1, 2]
    assert not ACM.binodal().gaps


def test_boiling_tie_lines_end_on_the_triangle_of_three_liquids():
    binodal = THREE_LIQUIDS.binodal()
    (corners,) = binodal.triangles
    assert len(binodal.gaps) == 3
    point = THREE_LIQUIDS.bubble_point([0.2, 0.3, 0.5] @ corners)
    assert np.sort(point.fractions) == pytest.approx([0.2, 0.3, 0.5], abs=1e-6)
    for gap in binodal.gaps:
        inner = THREE_LIQUIDS.bubble_point(gap.tie_lines[1:-1].mean(axis=1))
        np.testing.assert_allclose(inner.y, gap.y[1:-1], atol=1e-6)


def test_four_liquids_are_refused():
    with pytest.raises(azeo.TooManyLiquids, match="more than three"):
        margules(5 * (1 - np.eye(4)), (4, 3, 2, 1)).liquid_split([0.25] * 4, 330)


def test_a_txy_diagram_is_flat_across_the_gap():
    diagram = azeo.example_mixture("water", "n-butanol").txy()
    ((T, low, high, y),) = diagram.three_phase
    inside = (diagram.x >= low) & (diagram.x <= high)
    assert diagram.T[inside] == pytest.approx(T, abs=1e-5)
    assert diagram.y[inside] == pytest.approx(y, abs=1e-6)


def test_a_mixture_is_immutable_and_can_be_pickled():
    with pytest.raises(AttributeError):
        ACM.pressure = 2e5
    ACM.boiling_points[0] = 0
    copy = pickle.loads(pickle.dumps(ACM))
    assert copy == ACM
    assert hash(copy) == hash(ACM)
    assert copy.boiling_points.tolist() == ACM.boiling_points.tolist()
    assert copy != ACM.at_pressure("2 bar")


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: ACM.bubble_point([0.5, 0.5]), azeo.InvalidComposition, "needs 3 mole fractions"),
        (lambda: ACM.bubble_point([[0.5, 0.5, 0], [1]]), azeo.InvalidComposition, "equal length"),
        (lambda: ACM.bubble_point([0.7, 0.5, -0.2]), azeo.InvalidComposition, "negative mole fraction of methanol"),
        (lambda: ACM.dew_point([0.5, np.nan, 0.5]), azeo.InvalidComposition, "NaN"),
        (lambda: ACM.bubble_point([30, 30, 40]), azeo.InvalidComposition, "percentages"),
        (lambda: ACM.bubble_point([[1, 0, 0], [0.3, 0.3, 0.3]]), azeo.InvalidComposition, "row 1 .* sums to 0.9"),
        (lambda: ACM.bubble_point("abc"), azeo.InvalidComposition, "must be numbers"),
        (lambda: ACM.bubble_point(np.broadcast_to(1 / 3, (10**9, 3))), azeo.TooLarge, "1,000,000"),
        (lambda: ACM.liquid_split([1, 0, 0], 25), azeo.InvalidInput, "add 273.15"),
        (lambda: ACM.liquid_split([1, 0, 0], 900), azeo.SupercriticalComponent, "critical"),
        (lambda: ACM.liquid_split(np.eye(3), [300, 310]), azeo.InvalidInput, "one for each"),
        (lambda: ACM.flash([1, 0, 0]), azeo.InvalidInput, "either T or vapour_fraction"),
        (lambda: ACM.flash([1, 0, 0], vapour_fraction=50), azeo.InvalidInput, "between 0 and 1"),
        (lambda: ACM.at_pressure(1.013), azeo.InvalidInput, "looks like bar"),
        (lambda: ACM.at_pressure(101.325), azeo.InvalidInput, "looks like kPa"),
        (lambda: ACM.at_pressure(-1), azeo.InvalidInput, "positive"),
        (lambda: ACM.at_pressure("3 furlongs"), azeo.InvalidInput, "not understood"),
        (lambda: ACM.at_pressure("60 bar"), azeo.SupercriticalComponent, "acetone .* critical pressure"),
        (lambda: ACM.txy(), azeo.MethodNotApplicable, "subset"),
        (lambda: ACM.subset("acetone", "water"), azeo.InvalidInput, "not in this mixture"),
    ],
)
def test_bad_input(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


def test_warnings_point_at_the_users_line():
    with pytest.warns(azeo.AdjustmentWarning, match="0.99") as caught:
        assert ACM.bubble_point([0.33] * 3).x == pytest.approx([1 / 3] * 3)
    assert caught[0].filename == __file__
    with pytest.warns(azeo.ExtrapolationWarning, match="10 bar"):
        ACM.at_pressure("15 bar")
    with pytest.warns(azeo.ExtrapolationWarning, match="benzene is extrapolated below"):
        EBW.at_pressure("500 Pa").bubble_point([0, 1, 0])


@pytest.mark.parametrize(
    ("names", "z", "T"),
    [
        (("water", "n-butanol", "cyclohexane"), [0.6056, 0.1187, 0.2757], 345.51),
        (("water", "isopropanol", "pentane"), [0.6, 0.2333, 0.1667], 284.29),
    ],
)
def test_three_liquids_are_found_when_two_of_them_are_almost_alike(names, z, T):
    mix = azeo.mixture(*names, model="unifac-dortmund")
    split = mix.liquid_split(z, T)
    activities = split.liquids * mix.activity_coefficients(split.liquids, T)
    assert len(split.liquids) == 3
    assert 0.05 < np.abs(split.liquids[1] - split.liquids[2]).max() < 0.15
    assert np.ptp(np.log(activities), axis=0).max() < 1e-9
    assert split.fractions @ split.liquids == pytest.approx(z, abs=1e-12)
