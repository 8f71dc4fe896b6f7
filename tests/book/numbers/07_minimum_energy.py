"""The numbers of chapter 7. Hand examples are worked from the digits that the page prints, and then held to azeo."""

import numpy as np
import pytest
from scipy.integrate import quad

import azeo
from azeo.shortcuts.feed_pinch import REACHED

FEED, TOP = np.array([0.65, 0.2, 0.15]), np.array([0.995, 0.005, 0])
F, D, LOW, HIGH = 1000, 300, 2.0, 2.3
R_GAS = 8.314462618
r, norm = np.round, np.linalg.norm


def close(a, b, within=1e-9):
    return np.allclose(a, b, rtol=0, atol=within)


def printed_pinches(nb):
    """Table 7.1."""
    return r([nb.pinches(LOW), nb.pinches(HIGH)], 4)


def products(upper, lower):
    """The two terms of equation 7.9."""
    return np.array([upper[1] * lower[2], -upper[2] * lower[1]])


def crossing(low, high, first, second):
    return low + (high - low) * abs(first) / (abs(first) + abs(second))


def entropy_terms(product, x, y, psat):
    """The pieces of equation 7.18, for rows a and b of the liquids, the vapours and the vapour pressures."""
    held, logs, mean = product > 0, np.log(psat[1] / psat[0]), x.mean(axis=0)
    return product[held] * np.log(y[1][held] / y[0][held]), mean, logs, r(mean @ logs, 3)


def rigorous(nb, states):
    fits = azeo.z_simplex(nb.split, [2.1, 1.2, 1], corners=[[1, 0, 0], [0.341, 0.659, 0], [0, 0, 1]])
    even = azeo.z_simplex(nb.split, focus=None)
    states("intro", fits.reflux, even.reflux, given=[F, D, 100 * FEED, 100 * TOP])
    stages = nb.column.stages
    states("mesh", stages * 9 + 4, stages * 9 + 2, given=stages)

    x = 0.5
    y, slope = 3 * x / (1 + 2 * x), 3 / (1 + 2 * x) ** 2
    e = np.array([y + 1.5 * y + 0.5 - 2 * x - 1.5 * y, 2 * x - 0.5 * x - 1.5 * y])
    matrix = np.array([[-2 - 0.5 * slope, 1.5 * slope], [2, -0.5 - 1.5 * slope]])
    step = np.linalg.solve(matrix, -e)
    small = azeo.simulate_column(azeo.constant_volatility([3, 1]), [0.5, 0.5], 2, 1, 2, 0.5, True)
    assert close(small.x[:, 0], nb.guess, 1e-8)
    states("example-newton", y, slope, e, matrix, step, x + step, small.x[:, 0], small.V[0], given=0.5)

    states("simulate-text", given=[stages, HIGH])
    states("simulate-caption", given=stages)
    states("tall", nb.column.distillate[0])
    assert (np.diff(list(nb.needed.values())) < 0).all()
    assert close(nb.needed[192], nb.exact.reflux, 2e-4)
    short, tall = (
        azeo.simulate_column(nb.mix, FEED, N, 3 * N // 4, nb.needed[N], 0.3).distillate[2] for N in (24, 192)
    )
    assert tall < 1e-6
    states("yardstick", short, nb.exact.reflux, nb.exact.duty / 1e3, nb.level.reflux, given=[24, 192])


def profiles(nb, states):
    states("bvm", nb.enough / 1.2, nb.enough, given=[30, 40, 0.3, 99, 20, 10000])
    small, large = (azeo.section_profiles(nb.hexane(t), nb.enough, constant_molar_overflow=True) for t in (1e-12, 1e-4))
    assert small.meet
    assert not large.meet
    assert close(small.rectifying.x[-1], large.rectifying.x[-1], 1e-3)
    assert azeo.simulate_column(nb.alkanes, [0.3, 0.3, 0.4], 40, 20, nb.enough, 0.3, True).distillate[2] < 1e-4
    states("answer-traces", nb.least(nb.hexane(1e-4), "bvm").reflux, nb.enough)
    for R in (LOW, HIGH):
        kinds = [(p.section, p.stability) for p in nb.curves.at(R)]
        assert kinds == [("rectifying", "saddle"), ("rectifying", "stable node"), ("stripping", "stable node")]
    states("pinch-table", printed_pinches(nb), given=[LOW, HIGH, FEED])


def volume_and_angle(nb, states):
    vectors, true = printed_pinches(nb)[:, [0, 2]] - FEED, nb.level.reflux
    terms = np.array([products(*pair) for pair in vectors])
    omega = r(terms.sum(axis=1), 6)
    by_hand = crossing(LOW, HIGH, *omega)
    assert np.isclose(nb.brentq(nb.volume, 2, 3), nb.zero.reflux, rtol=1e-4)
    assert close(by_hand, nb.zero.reflux, 0.005)
    assert abs(by_hand / true - 1) < 0.01
    assert nb.volume(1.8) > 0 > nb.volume(3)
    states("example-zvc", vectors, terms, omega, 1e6 * omega, by_hand, true, given=[LOW, HIGH, 0.3, 0.01])

    saddle, _, node = nb.bent_pinches
    alpha = [p.y[0] / p.x[0] / (p.y[1] / p.x[1]) for p in (node, saddle)]
    assert nb.bent_zvc.control.startswith("a feed pinch in the stripping section and a rectifying saddle")
    assert close(nb.least(nb.bent, "eigenvalue").reflux, nb.bent_true.reflux, 2e-3)
    refluxes = nb.bent_zvc.reflux, nb.bent_true.reflux
    states("zvc-fails", refluxes, refluxes[0] / refluxes[1] - 1, alpha, given=[30, 60, 0.12, 75, 25])
    with pytest.raises(azeo.MethodNotApplicable):
        nb.least(nb.middle, "zvc")

    each, lengths = vectors[:, 0] * vectors[:, 1], norm(vectors, axis=2)
    dots = r(each.sum(axis=1), 6)
    cosines = dots / r(lengths[:, 0], 4) / r(lengths[:, 1], 5)
    angles = r(np.degrees(np.arccos(r(cosines, 3))))
    assert close(nb.smallest.x, nb.zero.reflux, 2e-4)
    states("example-mac", each[0], dots, lengths, cosines, angles, crossing(LOW, HIGH, *angles), given=[LOW, HIGH, 0.3])
    states("predict-angle", given=[20, 40])
    states("answer-angle", nb.least(nb.indirect, "mac").reflux)
    assert r(nb.least(nb.indirect, "mac").reflux, 2) == r(nb.least(nb.indirect, "rigorous").reflux, 2)
    refluxes = nb.ideal_mac.reflux, nb.ideal_true.reflux
    assert close(nb.least(nb.ideal, "rigorous").reflux, refluxes[1], 1e-3)
    states("mac-fails", refluxes, refluxes[0] / refluxes[1] - 1, nb.valley.value.min(), given=[0.4, 0.1])


def eigenvalues(nb, states):
    saddle, (printed, _, node) = nb.curves.at(HIGH)[0], printed_pinches(nb)[1]

    def down(x):
        return nb.mix.dew_point((HIGH * x + TOP) / (HIGH + 1)).x

    J = r(
        np.array(
            [(down(saddle.x + 1e-6 * d) - down(saddle.x))[1:] / 1e-6 for d in np.array([[-1, 1, 0], [-1, 0, 1]])]
        ).T,
        3,
    )
    K = r(nb.mix.bubble_point(saddle.x).K[2], 4)
    v = r(J[0, 1] / (J[1, 1] - J[0, 0]), 3)
    assert close(np.diag(J)[::-1], saddle.multipliers, 5e-4)
    assert close(HIGH / (HIGH + 1) / K, J[1, 1], 5e-4)
    assert close(v, saddle.directions[0, 1] / saddle.directions[0, 2], 1e-3)
    line = printed[1] + v * node[2]
    assert abs(nb.miss(HIGH)) < 0.5 * (node[1] - line)
    states("example-eigen", J, K, v, printed, node, line, node[1] - line, given=[HIGH, HIGH + 1])
    assert close(nb.meeting, nb.level.reflux, 5e-4)
    states("leaving-caption", nb.meeting)
    assert close(nb.joined.reflux, nb.least(nb.middle, "rigorous").reflux, 1e-3)
    states("middle-text", nb.meeting, nb.joined.reflux)

    true = nb.least(nb.grazing, "rigorous")
    assert "tangent pinch in the rectifying section" in true.control
    assert nb.stuck.x[-1, 2] < 0.2 < 0.7 < nb.grazing_eigen.trays[0, 2]
    assert close(nb.least(nb.grazing, "rbm").reflux, true.reflux, 2e-3)
    states("eigen-fails", nb.grazing_eigen.reflux, true.reflux, given=[20, 75, 0.04])


def stripping_line(nb, states):
    node = printed_pinches(nb)[1, 2]
    y = r(nb.mix.bubble_point(node).y, 4)
    above, ratio = ((HIGH + 1) * y - TOP) / HIGH, F / (HIGH * D)
    assert close(above - node, ratio * (node - FEED), 2e-4)
    states("example-ssl", y, above, above - node, ratio, HIGH * D, node - FEED, given=[HIGH, HIGH + 1, TOP, F])
    arrives = [norm(upper - TOP, axis=1).min() < 0.01 for _, upper in nb.climbs.values()]
    assert arrives == [False, True, True]
    nearer = [norm(nb.climb(nb.level.reflux + more)[1] - nb.pinches(2.28)[0], axis=1).min() for more in (1e-3, 1e-4)]
    assert nearer[1] < nearer[0]
    assert (np.diff([norm(np.diff(lower, axis=0), axis=1).sum() for lower, _ in nb.climbs.values()]) > 0).all()
    states("climbs-caption", 2.28 - nb.level.reflux, given=2.28)
    states("ssl", REACHED)

    for job in (nb.indirect, nb.middle):
        with pytest.raises(azeo.MethodNotApplicable):
            nb.least(job, "ssl")
    wide = azeo.Split(azeo.example_mixture("pentane", "heptane", "octane"), [0.2, 0.3, 0.5], recoveries=[0.99, 0.01, 0])
    true = azeo.minimum_energy(wide, "rigorous")
    assert close(azeo.minimum_energy(wide, "ssl", as_published=True).reflux, true.reflux, 1e-3)
    column, above = true.column, true.column.feed_stages[0] - 2
    warming = column.T[above] - wide.mixture.bubble_point(wide.distillate).T
    length = norm(np.diff(nb.climbs[2.28][0], axis=0), axis=1).sum()
    assert f"{length:.3f}" in nb.shortest.notes[-1]
    states(
        "ssl-fails",
        [length, nb.shortest.reflux, nb.least(nb.indirect, "rigorous").reflux],
        [nb.least(wide, "ssl").reflux, true.reflux, warming, true.reflux * wide.distillate_fraction, column.L[above]],
        given=[20, 30, 50, 0.99, 0.01],
    )


def exact_entropy_rise(split, reflux, a, b):
    """Equation 7.18 with none of its assumptions but the ideal gas: Gibbs-Helmholtz, on the model's own enthalpies."""
    mix, top, held = split.mixture, split.distillate, split.distillate > 0
    net = split.enthalpies[1] + (reflux + 1) * split.condenser_heat
    heat = quad(lambda T: (net - mix.vapour_enthalpy(top, T)) / T**2, a.T, b.T)[0]
    return top[held] @ np.log(b.y[held] / a.y[held]) + heat / R_GAS


def entropy(nb, states):
    _, acetone, _, second, first = nb.produced
    assert [p.stability for p in (acetone, first, second)] == ["saddle", "stable node", "stable node"]
    for node in (first, second):
        x, y = r([acetone.x, node.x], 3), r([acetone.y, node.y], 3)
        psat = r(nb.three.vapour_pressures([acetone.T, node.T]) / 1e3, 1)
        unmixing, mean, logs, heat = entropy_terms(nb.pure.distillate, x, y, psat)
        assert close(unmixing.sum() + 5 * heat, nb.produced[node], 0.01)
        states("example-entropy", x, y, psat, mean, logs, heat, unmixing.sum() + 5 * heat)
    assert sum(sigma < -0.1 for sigma in nb.produced.values()) == 3
    (body,) = azeo.rectification_bodies(nb.pure, 5, constant_molar_overflow=True).rectifying
    assert close(body, [acetone.x, first.x])
    assert second.x[0] < azeo.azeotropes(nb.three.subset("acetone", "methanol"))[0].x[0]

    saddle, node, _ = nb.curves.at(HIGH)
    x, y = printed_pinches(nb)[1, :2], r([saddle.y, node.y], 4)
    psat = r(nb.mix.vapour_pressures([saddle.T, node.T]) / 1e3, 1)
    unmixing, mean, logs, heat = entropy_terms(TOP, x, y, psat)
    rise = unmixing.sum() + HIGH * heat
    assert close(
        rise, nb.entropy_production(nb.split, HIGH, node) - nb.entropy_production(nb.split, HIGH, saddle), 0.02
    )
    assert close(rise, exact_entropy_rise(nb.split, HIGH, *azeo.pinch_curves(nb.split).at(HIGH)[:2]), 0.05)
    assert azeo.check("7.6", rise)
    states("exercise-entropy", y, psat, given=HIGH)
    states("solution-entropy", y, unmixing, unmixing.sum(), mean, logs, heat, rise, given=[TOP, HIGH])


def bodies(nb, states):
    table = printed_pinches(nb)
    saddle, far, node = table.transpose(1, 2, 0)
    weight = r(node[2] / far[2], 4)
    side = r((1 - weight) * saddle[1] + weight * far[1], 4)
    gap, (touch, _) = node[1] - side, nb.compared["rbm"]
    by_hand = crossing(LOW, HIGH, *gap)
    assert close(nb.brentq(nb.outside, 2, 3), touch.reflux, 1e-3)
    assert close(by_hand, touch.reflux, 0.01)
    states("example-bodies", table, weight, 1 - weight, side, gap, 1e4 * gap, by_hand, given=[LOW, HIGH, 0.3])
    states("predict-bodies", touch.reflux / nb.level.reflux - 1, nb.level.reflux, given=2.2)
    misled = [both.reflux for both in nb.stepped if both.reflux > touch.reflux and not both.meet]
    assert (far[2] > 4 * node[2]).all()
    assert close(misled, [2.1, 2.2])
    assert close(nb.stepped[0].rectifying.x[-1], nb.pinches(nb.stepped[0].reflux)[1], 1e-3)
    states("answer-bodies", misled)

    estimate, true = nb.sagging_rbm.reflux, nb.least(nb.sagging, "rigorous").reflux
    assert 1.2 * estimate < true
    assert nb.apart.gap > 0.05
    other = nb.least(nb.bent, "rbm").reflux, nb.bent_true.reflux
    states("bodies-fail", estimate, true, other, given=[20, 30, 50, 0.2, 75, 25, 1.2])
    states("sagging-caption", estimate)


def design(nb, states):
    off = {
        m: np.array([a.reflux / nb.level.reflux, b.reflux / nb.exact.reflux]) - 1 for m, (a, b) in nb.compared.items()
    }
    assert max(np.abs(off[m]).max() for m in ("eigenvalue", "ssl")) < 1e-3
    assert max(np.abs(off[m]).max() for m in ("zvc", "mac")) < 0.005
    his = azeo.simulate_column(nb.mix, FEED, 100, 50, distillate_fraction=0.3, distillate_purity={"acetone": 0.995})
    true, duty = nb.exact.reflux, nb.exact.duty
    changes = off["rbm"], nb.level.reflux / true - 1, his.reflux / 2.174 - 1
    states("design-meaning", changes, true, duty / 1e3, duty / 3600, his.reflux, given=[0.005, F, 1.1, 1.5, 50, 2.174])


def limits(nb, states):
    off = [R / nb.published["rigorous"] - 1 for R in nb.published.values()]
    assert [abs(e) < 0.002 for e in off] == [True] * 6 + [False] * 6
    assert max(off[6:]) < -2 / 3
    assert close(nb.guarded.reflux, nb.published["rigorous"], 2e-3)
    assert "safeguard" in nb.guarded.notes[0]
    states("tangent", given=[30, 97])
    states("slides", nb.published["rigorous"])

    assert close(nb.purities[-1], nb.azeotrope, 0.005)
    states("maximum", nb.window, given=[50, 35, 0.5, 0.95])
    rising, falling = nb.branches[0], nb.branches[1][::-1]
    apart = nb.flows[[b.distillate[0] - a.distillate[0] > 0.005 for a, b in zip(rising, falling, strict=True)]]
    pair = rising[8], falling[8]
    assert close(pair[0].distillate, azeo.azeotropes(nb.abh)[0].x, 1e-3)
    each = [[column.distillate[0], column.x[:, 1].max()] for column in pair]
    states("multiple", each, nb.flows[8], given=[90, 40, 50])
    states("steady-states-caption", apart[[0, -1]])


def exercises(nb, states):
    assert close(list(nb.agreed.values()), nb.agreed["underwood"], 1e-3)
    states("exercise-ideal", given=[0.3, 0.4, 0.5, 0.98, 0.02])
    states("solution-ideal", nb.agreed["underwood"])

    true = nb.exact.reflux
    assert azeo.check("7.3", true)
    states("solution-overflow", true, nb.level.reflux, true / nb.level.reflux - 1, nb.unmixed.reflux)

    assert azeo.check("7.4", round(nb.strict.stages))
    assert nb.curves.at(1.3 * true)[0].multipliers[0] < 1.1
    stages = nb.strict.stages, nb.strict.approach.first, nb.loose.stages
    states("exercise-finish", given=[1.3, 1e-5, 1e-3])
    states("solution-finish", true, 1.3 * true, stages, nb.built.reflux, given=1.3)

    wanted = ("rectifying", "stable node"), ("stripping", "saddle")
    table = r([[p.x for p in nb.indirect_curves.at(R) if (p.section, p.stability) in wanted] for R in (1.6, 2)], 4)
    vectors = table - nb.indirect.feed
    terms = np.array([products(*pair) for pair in vectors])
    omega = r(terms.sum(axis=1), 4)
    by_hand, root = crossing(1.6, 2, *omega), nb.least(nb.indirect, "zvc").reflux
    dot, lengths = vectors[1, 0] @ vectors[1, 1], norm(vectors[1], axis=1)
    cosine = r(dot, 5) / r(lengths, 4).prod()
    assert azeo.check("7.5", by_hand)
    assert azeo.check("7.5", root)
    states("exercise-indirect", table, given=[nb.indirect.feed, 1.6, 2])
    angle = np.degrees(np.arccos(cosine))
    states(
        "solution-indirect",
        vectors,
        terms,
        omega,
        1e4 * omega,
        by_hand,
        root,
        dot,
        lengths,
        cosine,
        angle,
        given=[1.6, 2, 0.4],
    )

    true, estimate = (nb.least(nb.bulging, method).reflux for method in ("rigorous", "rbm"))
    assert nb.crossed.meet
    assert azeo.rectification_bodies(nb.bulging, 2.8, constant_molar_overflow=True).stripping[0][1].min() < 0
    assert true < nb.crossed.reflux < estimate
    states("solution-bodies", true, estimate, nb.crossed.reflux)

    duties = np.array([result.duty for result in nb.preheated.values()]) / 1e3
    wider = nb.shell.condenser_duty / nb.exact.column.condenser_duty - 1
    assert nb.shell.duty < 22e3
    states("exercise-design", given=[22, 40, TOP * 100])
    states("solution-design", nb.shell.duty / 1e3, nb.shell.distillate[2])
    states("solution-design", duties, 22 / duties[1] - 1, nb.shell.reflux, nb.exact.reflux, wider, given=[0.5, 28])


def check(nb, states):
    for part in (
        rigorous,
        profiles,
        volume_and_angle,
        eigenvalues,
        stripping_line,
        entropy,
        bodies,
        design,
        limits,
        exercises,
    ):
        part(nb, states)
