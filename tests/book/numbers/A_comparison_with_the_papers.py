import re
import warnings

import numpy as np

import azeo
from azeo.synthesis.network import network


def phase_equilibrium(nb, states):
    for model, kelvin, fraction in (("unifac-dortmund", 1, 0.02), ("uniquac", 0.1, 0.004)):
        found = azeo.azeotropes(azeo.example_mixture("ethanol", "benzene", "water", model=model))
        ours = np.array([[a.T - 273.15, *a.x] for a in found])
        assert (np.abs(ours - nb.a1_paper) < [kelvin, fraction, fraction, fraction]).all()
    (acid,) = azeo.azeotropes(azeo.example_mixture("n-butanol", "acetic acid"))
    states("a1-cause", acid.T - 273.15, acid.x[0], given=[0.02, 0.1, 0.004, 123.14, 0.4656])


def maps(nb, states):
    for _, _, paper, ours in nb.a2_rows:
        assert paper == ours or (paper, ours) == ("324-M, 414-M", "324-M, 414-M, 423-M")
    second = nb.a2_sound.singular_points[1]
    assert (second.order, second.stability, nb.a2_sound.yamakita) == (3, "unstable node", -7)
    states("a2-differences", nb.a2_sound.yamakita, given=[13, 70, 80, 90, 85, 55, 65, 60])


def sequences(nb, states):
    failed = [[name for name, verdict in found.verdicts.items() if not verdict.feasible] for found in nb.fien_liu]
    assert failed == [[], [], [], ["C-1"], [], []]
    states("a3-intro", given=[28, 29, 31, 0.95, 0.5])
    states("a3-table", [found.recycle for found in nb.fien_liu], given=[28, 29, 30, 31, 32, 36, 37, 38, 39])


def underwood(nb, states):
    assert nb.a4_nudged < 0.521 < nb.a4_ours - nb.a4_play
    states("a4-cause", nb.a4_ours / 0.521 - 1, given=[0.01, 0.99])
    (phi, psi), (a, b, c) = (section.roots for section in nb.a4_sections.values()), nb.a4_split.alpha
    assert 0 < phi[0] < c < phi[1] < b < phi[2] < a
    assert c < psi[0] < b < psi[1] < a
    assert np.allclose([phi[1], psi[2], nb.a4_split.bottoms[0]], [psi[0], a, 0])
    assert [name for name, _, E in nb.a4_rows if abs(E) > 1e-9] == ["φ₂", "ψ₁"]
    states("a4-notes", given=[12, 13, 14, 17])


def z_simplex(nb, states):
    jiang, split = nb.a5_jiang, nb.a5_split
    products = jiang.transform([split.distillate, split.bottoms])
    azeotrope = azeo.azeotropes(nb.a5_mix)[0]
    assert abs(jiang.reflux - 2.183) < 0.001
    states("a5-intro", given=[2.1, 1.2, 65.9])
    states(
        "a5-same-model",
        products,
        jiang.ideal.roots,
        jiang.reflux,
        round(jiang.reflux, 3) / 2.174 - 1,
        given=[2.174, 0.46],
    )
    ours = [100 * azeotrope.x[0], azeotrope.T - 273.15, nb.a5_even.alpha, nb.a5_weighted.alpha, nb.a5_stepped]
    states("a5-own-model", ours, given=[34.1, 64.04, 2.1, 1.2, 2.174, 50])
    states("a5-notes", given=[12])


def pinch_points(nb, states):
    states("a6-intro", given=[13, 19, 20, 30, 50, 0.2, 99, 0.5])
    sharp, sloppy = nb.a6_sharp.reflux, nb.a6_sloppy.reflux
    for R in sharp * np.array([0.5, 1, 2]):
        both = azeo.section_profiles(nb.a6_limit, R, constant_molar_overflow=True)
        for profile in (both.rectifying, both.stripping):
            own = [p.x for p in nb.a6_curves.at(R) if p.section == profile.section]
            assert np.abs(own - profile.x[-1]).max(axis=1).min() < 1e-3
    saddle, _, node = nb.a6_pinches
    assert (saddle.section, saddle.stability, saddle.x[2]) == ("rectifying", "saddle", 0)
    assert (node.section, node.stability) == ("stripping", "stable node")
    misses = []
    for result in (nb.a6_sharp, nb.a6_sloppy):
        assert np.allclose(result.profiles.crossing, result.profiles.stripping.x[-1], atol=2e-3)
        misses.append(np.linalg.norm(result.profiles.rectifying.x - saddle.x, axis=1).min())
    assert misses[0] < 0.01
    assert sharp < sloppy
    lines = np.array([nb.a6_near.reflux, nb.a6_far.reflux])
    states("a6-direct-table", saddle.x[0], misses[1], sharp, sloppy, lines, lines / sharp - 1)

    assert all(ours == paper for _, _, paper, ours in nb.a6_loads)
    assert np.isclose(nb.a6_folded.tangent_pinches[0].reflux, nb.a6_high, atol=1e-3)
    states("a6-tangent", given=[17])
    states("a6-no-pinch", nb.a6_low, nb.a6_high)
    true, stepped, *criteria = (result and result.reflux for result in nb.a6_answers.values())
    assert abs(stepped / true - 1) < 0.01
    assert all(R is None or 2 / 3 * true > R for R in criteria)


def ranking(nb, states):
    errors = {method: np.abs(found) for method, found in nb.a7_errors.items()}
    worst = {method: np.nanmax(found) for method, found in errors.items()}
    assert errors["eigenvalue"].max() < 0.003
    assert max(worst[m] for m in ("eigenvalue", "ssl", "bvm")) < 0.001
    assert max(errors["mac"].max(), worst["zvc"]) < 0.005 < worst["rbm"] < 0.1 < worst["underwood"]
    assert (errors["z-simplex"] > errors["underwood"]).sum() == 4
    ideal = azeo.Split(azeo.constant_volatility([8, 4, 2, 1]), [0.4, 0.1, 0.1, 0.4], recoveries=[1, 1, 0, 0])
    angle, exact = (azeo.minimum_energy(ideal, m, True, as_published=True).reflux for m in ("mac", "underwood"))
    states("a7-splits", [case[1:] for case in nb.a7_cases.values()])
    states("a7-verdict", worst["underwood"], angle / exact - 1, given=[0.005, 0.1, 0.001, 4.4])
    states("a7-departures", azeo.shortcuts.feed_pinch.REACHED)


def two_liquids(nb, states):
    vapour, liquid, ester, other_ester, middle, other_middle = nb.a8_ours.values()
    splits, paper = list(nb.a8_splits.values()), nb.a8_paper
    states("a8-intro", given=[1.01])
    printed = [0.66, 0.32, 0.02, 0.4, 0.57, 0.03, 0.5, 0.17, 0.23, 0.35, 0.2]
    states("a8-streams", [split.feed for split in splits], splits[0].distillate, given=printed)

    # The columns are the rigorous duty, the bodies, the feed pinch, and the feed angle without and with its check.
    declined = [np.flatnonzero(np.isnan(duties)).tolist() for duties in nb.a8_ours.values()]
    assert declined == [[], [], [], [2, 3, 4], [2], [2]]
    for rigorous, _, fpm, _, fam in nb.a8_ours.values():
        assert not abs(fpm / rigorous - 1) > 0.01
        assert not abs(fam / rigorous - 1) > 0.01
    assert [duties[1] > duties[0] for duties in nb.a8_ours.values()] == [True] * 4 + [False] * 2
    for ours, theirs in ((vapour, paper[1][0]), (ester, paper[2][0]), (middle, paper[3][3])):
        assert abs(ours[0] / theirs - 1) < 0.08
    for table, first, second, methods in ((2, ester, other_ester, (0, 1)), (3, middle, other_middle, (1, 3))):
        assert all(min(first[k], second[k]) < paper[table][k] < max(first[k], second[k]) for k in methods)
    for split, duties in zip(splits, (vapour, liquid), strict=False):
        assert abs(duties[3] / duties[2] - 1) < 1e-3
        aimed = nb.as_published(split, "fam")
        assert np.abs(aimed.trays[0] - aimed.plane[1]).max() < 0.01
    assert "a feed pinch" in azeo.minimum_energy(splits[3], "rigorous").control
    assert "feed pinch" not in nb.as_published(splits[3], "rbm").control
    gaps = np.array([ester[0], other_ester[0], middle[0], other_middle[0]]) / np.repeat([paper[2][0], paper[3][3]], 2)
    assert (np.round(100 * np.abs(gaps - 1)) == 3).all()
    assert round(vapour[1] / vapour[0]) == 7
    ratios = paper[1][1] / paper[1][0], paper[1][3] / paper[1][2] - 1, ester[3] / ester[0] - 1
    states("a8-methods", ratios, gaps - 1, given=[0.01, 0.001])

    water = np.array([azeo.azeotropes(mix)[0].x[1] for mix in (nb.a8_uniquac, nb.a8_nrtl, nb.a8_unifac)])
    assert (water.round(2) == 0.22).all()
    assert (0.32 / water > 1.4).all()
    assert all(Q > 50 for (_, feed, _), Q in nb.a8_causes.items() if feed == "liquid")
    own = [Q for (_, *rest), Q in nb.a8_causes.items() if rest == ["vapour", "its own"]]
    assert min(own) < paper[1][0] < max(own)
    nearest = nb.a8_tried["UNIQUAC", "vapour", "printed"]
    assert abs(nearest.duty / 1e3 / vapour[0] - 1) < 0.01
    distances = np.abs(azeo.azeotropes(nb.a8_unifac)[0].liquids - nb.a8_printed).max(axis=1)
    assert (len(distances), distances.argmin()) == (3, 1)
    trusted = nb.a8_drying(nb.a8_unifac, 0, nb.a8_printed, D=0.57)
    assert np.allclose(trusted.feed, printed[:3], atol=0.005, rtol=0)
    ours = [nb.as_published(trusted, method).duty / 1e3 for method in ("fpm", "rigorous")]
    ours += [np.abs(nearest.column.distillate - nb.a8_printed).max(), distances[1], nb.a8_nearest, min(own), max(own)]
    states("a8-causes-table", given=[30.3])
    states("a8-causes-text", water, 0.32 / water, 35 * 0.32 / water[2], ours, given=[0.01, 0.57])


def three_components(nb, states):
    assert [row[3] for row in nb.a9_first_rows] == [
        "closes",
        nb.a9_first_rows[1][2],
        "traps benzene in 3, 4, 6, 8, 9",
    ]
    assert [(u.name, u.inlets, u.outlets) for u in nb.a9_first.units if u.name != "M"] == [
        ("D", ("1",), ("2", "3")),
        ("I", ("2",), ("4", "5")),
        ("II", ("3",), ("6", "7")),
        ("III", ("8",), ("9", "10")),
    ]
    assert [len(s.returns) for s in (nb.a9_dosed, nb.a9_plain)] == [2, 0]
    rows = [row[1:] for row in nb.a9_second_rows]
    assert rows[0] == ["closes"] * 3
    assert rows[4] == rows[5] == ["both rules"] * 3
    assert nb.a9_fate(nb.a9_send(nb.a9_dosed, ("I", "I"), returns=False)) == "one liquid in D"
    assert sum(ours == paper for paper, *both in rows[1:4] for ours in both) == 1
    assert sum(row.count("closes") for row in rows[1:4]) == 1
    assert all(unifac != uniquac for _, unifac, uniquac in rows[1:4])
    (by_lines,) = azeo.separation_structures(nb.a9_uniquac, nb.a9_dry, 4)
    assert nb.a9_send(by_lines, ("I", "I")).feasible is False
    assert nb.a9_plain.alternatives == len(rows) == 9
    closed = {to: c.balance.recycle for to in nb.a9_table_2 if (c := nb.a9_send(nb.a9_plain, to)).feasible}
    assert min(closed, key=closed.get) == ("III", "I")


def four_components(nb, states):
    for found in nb.a9_found:
        assert set(found) - set(nb.a9_table_3) == {"WE"}
        for name, (celsius, _, stability) in nb.a9_table_3.items():
            assert abs(found[name].T - 273.15 - celsius) < 0.6
            assert found[name].stability == stability
    table_4 = {(8, 3): 343, (8, 4): 2401, (9, 2): 64, (9, 3): 512, (9, 4): 4096, (10, 3): 729, (10, 4): 6561}
    table_4[11, 4] = 10000
    assert all((units - 1) ** recycles == count for (units, recycles), count in table_4.items())
    assert not azeo.feasibility(nb.a9_figure_9.open_balance.split("III")).feasible
    states("a9-azeotropes-text", sum(table_4.values()), given=[11, 64, 10000, 13])

    assert [row[2:5] for row in nb.a9_rows[1::2]] == [[343, 50, 12], [36, 8, 6]]
    nine, twelve = nb.a9_left.values()
    for structure in (nb.a9_figure_9, nb.a9_figure_12):
        screened = structure.screen()
        assert not (screened.heuristic & ~screened.rule).any()
    assert [variant.products["17"] for variant in nb.a9_figure_9.variants] == [0, 1]
    water, butanol = (
        {to for to, choice in nine.items() if not network(variant, choice.routes, ()).violation}
        for variant in nb.a9_figure_9.variants
    )
    assert (len(water), len(butanol), len(water | butanol)) == (48, 30, 50)
    assert set(nb.a9_closed) <= butanol
    assert all(np.isclose(nine[to].balance.streams["17"].x[1], 1) for to in nb.a9_closed)
    assert [to[0] for to in nb.a9_closed].count("III") == 6
    assert sum(twelve["III", to].feasible for to in ("I", "III", "V")) == 3
    assert len(nb.a9_structure("indirect", azeotroping=True).screen().survivors) == 10
    x = nb.a9_found[0]["BA"].x
    counts = len(water), len(butanol), len(nine), len(nb.a9_closed), 237 + 86 + 30
    states("a9-counts-text", counts, 0.1 * x[2] / x[1], given=[237, 86, 0.1, 11])

    assert [to for to in nb.a9_table_5 if to in nb.a9_closed] == [nb.a9_table_5[0], nb.a9_table_5[4]]
    for to in nb.a9_table_5[1:3]:
        assert nine[to].feasible is None
        assert float(re.search(r"reached (\S+) times", nine[to].reason)[1]) > 1000
    for to in nb.a9_table_5[3::2]:
        choice = nb.a9_send(nb.a9_figure_9, to)
        assert choice.test == "reachability rule"
        assert choice.heuristic
    for stream, name in ((nb.a9_figure_9.streams["16"], "WB"), (nb.a9_other.streams["8"], "BA")):
        assert np.allclose(stream / stream.sum(), nb.a9_found[0][name].x)
    assert not any(nb.a9_send(nb.a9_other, to).feasible for to in nb.a9_table_5)
    assert all(nb.a9_send(nb.a9_other, (*to[:2], "I")).feasible for to in nb.a9_table_5[:4])
    states("a9-six-text", given=[1000, 16, 17, 20, 30, 50])


def diethoxymethane(nb, states):
    assert not nb.a9_none
    assert [[r.component for r in found.returns] for found in nb.a9_patents] == [[1, 2]] * 4 + [[]] * 2
    recycles = [found.balance.recycle for found in nb.a9_patents]
    assert min(recycles[4:]) > 2 * max(recycles[:4])
    with warnings.catch_warnings(action="ignore", category=azeo.ExtrapolationWarning):
        before, after = (azeo.azeotropes(mix) for mix in (nb.a9_acetal, nb.a9_one_ether))
    assert [(np.count_nonzero(found[0].x), len(found[0].liquids)) for found in (before, after)] == [(3, 1), (3, 2)]
    assert np.abs(after[0].liquids - after[0].x).max(axis=1).min() < 0.005
    widths = [np.ptp(a.liquids[:, 1]) for found in (before, after) for a in found if a.x[0] == 0]
    assert widths[0] < widths[1]


def measured_data(nb, states):
    refluxes = np.array([found[2] for found in nb.a10_ours.values()])
    unifac, nrtl, wilson, matched = gaps = refluxes / 2.174 - 1
    assert 0 < wilson < nrtl < 0.55 * unifac < unifac < matched
    states("a10-intro", given=[2.174])
    states("a10-verdict", gaps)
    states(
        "overview",
        nb.a4_ours,
        nb.a5_jiang.reflux,
        refluxes.min(),
        refluxes.max(),
        given=[0.02, 0.521, 0.08, 2.174],
    )


def check(nb, states):
    sections = phase_equilibrium, maps, sequences, underwood, z_simplex, pinch_points, ranking, two_liquids
    for section in (*sections, three_components, four_components, diethoxymethane, measured_data):
        section(nb, states)
