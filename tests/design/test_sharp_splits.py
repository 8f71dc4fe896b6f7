"""The package's own splits get a minimum energy, which very tall columns bear out."""

import numpy as np
import pytest

import azeo


def miss(split, reflux, stages=1000):
    column = azeo.simulate_column(split.mixture, split.feed, stages, stages // 2, reflux, split.distillate_fraction)
    return np.abs(column.distillate - split.distillate).max()


@pytest.mark.parametrize(
    ("names", "feed", "sharp", "reflux"),
    [
        (("ethyl acetate", "cyclohexane", "2-butanone"), [0.2, 0.3, 0.5], azeo.direct_split, 11.87),
        (("1-propanol", "toluene", "methanol"), [0.2, 0.4, 0.4], azeo.direct_split, 0.976),
        (("acetonitrile", "1-propanol", "methanol"), [0.2, 0.5, 0.3], azeo.direct_split, 2.63),
        (("water", "ethanol", "2-butanone"), [0.2, 0.7, 0.1], azeo.indirect_split, 6.67),
    ],
)
def test_a_slow_limit_settles(names, feed, sharp, reflux):
    split = sharp(azeo.mixture(*names, model="unifac-dortmund"), feed)
    assert azeo.minimum_energy(split).reflux == pytest.approx(reflux, rel=0.005)
    assert miss(split, 1.1 * reflux) < 1e-5 < 1e-4 < miss(split, 0.9 * reflux)


def test_a_product_beyond_the_trays_boundary_is_put_short_of_it():
    mix = azeo.mixture("hexane", "benzene", "acetonitrile", model="unifac-dortmund")
    with pytest.warns(azeo.AdjustmentWarning, match="no finite reflux.* boundary"):
        split = azeo.indirect_split(mix, [0.22, 0.6, 0.18])
    assert "of that much benzene" in repr(split)
    assert split.bottoms.tolist() == [0, 1, 0]
    assert miss(split, 1.1 * azeo.minimum_energy(split).reflux, 200) < 1e-4


def test_a_product_that_a_finite_reflux_takes_across_the_boundary_stays():
    assert not azeo.direct_split(azeo.example_mixture("acetone", "chloroform", "benzene"), [0.3, 0.2, 0.5]).adjustments


@pytest.mark.filterwarnings("ignore::azeo.EvidenceWarning")
def test_a_split_that_the_path_from_low_reflux_misses_is_followed_from_total_reflux():
    split = azeo.direct_split(azeo.mixture("ethyl acetate", "benzene", "tetrahydrofuran"), [0.1238, 0.2881, 0.5881])
    found = azeo.minimum_energy(split)
    assert found.method == "rigorous"
    assert azeo.section_profiles(split, 1.1 * found.reflux, stages=3000).meet
