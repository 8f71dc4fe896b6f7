"""Each problem solved from its printed tables, by another road than its key takes.

The keys use closed formulas. Here they are integrated, iterated, searched or solved as whole systems of balances. A
function gets the rows by their printed labels, and the statement, and returns every answer.
"""

import re
from itertools import product

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, curve_fit, fsolve
from scipy.sparse.csgraph import shortest_path

import azeo


def vapour(alpha, x):
    return alpha * x / (alpha @ x)


def liquid(alpha, y):
    return vapour(1 / alpha, y)


def gammas(A, x1):
    """By differentiating the excess Gibbs energy of n moles."""

    def total(n):
        return A * n[0] * n[1] / n.sum()

    return np.exp([total(np.array([x1, 1 - x1]) + 1e-20j * unit).imag * 1e20 for unit in np.eye(2)])


def pinched_reflux(y, z, top):
    """McCabe-Thiele: the operating line through the distillate and the feed's equilibrium point."""
    return top / np.polyfit([z, top], [y, top], 1)[1] - 1


def stepped_vapour(alpha, f, cut):
    """The minimum vapour of a sharp ternary split, from stage-by-stage pinches that lie in line with the feed."""
    d, b = f * (np.arange(3) <= cut), f * (np.arange(3) > cut)

    def volume(V):
        L = V - d.sum()
        up, down = np.array([0.3, 0.3, 0.4 * cut]), np.array([0.4 * (1 - cut), 0.3, 0.3])
        for _ in range(600):
            up, down = liquid(alpha, L * up + d), (V * vapour(alpha, down) + b) / (L + f.sum())
        return np.linalg.det([up, down, f])

    guess = azeo.underwood(alpha, f, recoveries=d / f).vapour
    return brentq(volume, 0.97 * guess, 1.03 * guess, rtol=1e-6)


def margules(d, _):
    x, sat, other = d["azeotrope, x"], d["vapour pressure / kPa"], d["second liquid, x"]
    gamma = x * d["pressure of the azeotrope / kPa"] / (x * sat)
    A = brentq(lambda A: x @ np.log(gammas(A, x[0]) / gamma), -9, 9)
    partial, grid = other * gammas(A, other[0]) * sat, np.linspace(0.01, 0.99, 99)
    mixing = [np.array([u, 1 - u]) @ np.log(np.array([u, 1 - u]) * gammas(A, u)) for u in grid]
    splits = "yes" if (np.diff(mixing, 2) < 0).any() else "no"
    return [gamma, A, partial.sum(), partial[0] / partial.sum(), splits]


def steam_distillation(d, _):
    T = brentq(lambda T: np.exp(d["a"] - d["b / K"] / T).sum() - d["pressure / kPa"], 250, 450)
    y = np.exp(d["a"] - d["b / K"] / T) / d["pressure / kPa"]
    mass = y * d["molar mass / (g/mol)"]
    assert d["molar mass / (g/mol)"][1] == 18
    return [T, y[1], mass[1] / mass[0]]


def batch_still(d, _):
    alpha, charge = d["α"], d["charge / mol"]

    def rate(_, n):
        return vapour(alpha, n) / vapour(alpha, n)[0]

    span = charge[0], charge[0] * d["fraction of the A left"]
    path = solve_ivp(rate, span, charge, rtol=1e-9, first_step=1e-4).y
    x = path / path.sum(axis=0)
    return [vapour(alpha, charge), "rises" if x[1, 1] > x[1, 0] else "falls", path[:, -1].sum(), x[:, -1]]


def nodes_and_saddles(d, statement):
    """From the Jacobians of the real mixture, and a search for its ternary azeotrope."""
    pressure = re.search(r"at (\S+ kPa)", statement)[1]
    points = azeo.singular_points(azeo.example_mixture(*list(d)[:3]).at_pressure(pressure))
    kinds = {"–".join(point.components): point.stability for point in points}
    inner = [kind for name, kind in kinds.items() if name not in d]
    return [*(kinds[name] for name in d), f"a {inner[0].split()[-1]}" if inner else "none"]


def pressure_swing(d, statement):
    F, z = d["feed / (kmol/h)"], d["its mole fraction"]

    def flows(margin):
        top, back = (np.array([x, 1 - x]) for x in d["azeotrope"] + [-margin, margin])
        streams = np.array([[*top, *-top], [0, 1, 0, 0], [*-back, *back], [0, 0, 1, 0]]).T
        found = np.linalg.solve(streams, [F * z, F * (1 - z), 0, 0])
        assert (found > 0).all()
        return found[3], found[2], found[0] * top[0] / (found[0] + found[1])

    return [re.search(r"separate (\S+)", statement)[1], *flows(d["margin"]), flows(2 * d["margin"])[1]]


def section_profiles(d, _):
    D = d["recovery of A"] * d["feed"][0] / d["distillate"][0]
    split = azeo.Split(azeo.constant_volatility(d["α"]), d["feed"], d["distillate"], distillate_fraction=D, q=d["q"])
    both = azeo.section_profiles(split, d["reflux ratio"], constant_molar_overflow=True, stages=4)
    return [D, split.bottoms, both.boilup, *both.rectifying.x[1:3], both.stripping.x[1]]


def two_sequences(d, _):
    alpha, f = d["α"], d["feed / (kmol/h)"]
    roots = [brentq(lambda t: (alpha * f / (alpha - t)).sum(), alpha[k + 1] + 1e-9, alpha[k] - 1e-9) for k in (0, 1)]
    first, second = [stepped_vapour(alpha, f, cut) for cut in (0, 1)], []
    for pair in (slice(1, 3), slice(0, 2)):
        z = f[pair] / f[pair].sum()
        second.append(f[pair][0] * (1 + pinched_reflux(vapour(alpha[pair], z)[0], z[0], 1)))
    totals = np.add(first, second)
    return [roots, first, first[0] / f[0] - 1, totals, "direct" if totals[0] < totals[1] else "indirect"]


def stage_count(d, _):
    alpha, z, top, bottom = np.array([d["α"], 1]), d["feed"], d["distillate"], d["bottoms"]
    fewest = brentq(lambda N: vapour(alpha**N, np.array([bottom, 1 - bottom]))[0] - top, 1, 99)
    least = pinched_reflux(vapour(alpha, np.array([z, 1 - z]))[0], z, top)
    distillate = (z - bottom) / (top - bottom) * np.array([top, 1 - top])
    return [fewest, least, azeo.underwood(alpha, [z, 1 - z], distillate).stages(d["R/Rmin"] * least)]


def pseudo_components(d, _):
    corners = np.array([[1, 0, 0], d["azeotrope"], [0, 0, 1]]).T
    z, y = np.linalg.solve(corners, d["feed"]), np.linalg.solve(corners, d["its equilibrium vapour"])
    alpha = np.append(fsolve(lambda a: (vapour(np.append(a, 1), z) - y)[:2], [2, 1.5]), 1)
    assert z.min() > 0 and alpha[0] > alpha[1] > 1
    return [z, z[0] / d["feed"][0], alpha[:2], stepped_vapour(alpha, z, 0) / z[0] - 1]


def total_reflux(d, _):
    corners = np.array([d["azeotrope"], [0, 1, 0], [0, 0, 1]]).T
    line = [d["bottoms"]]
    for _ in range(200):
        line.append(corners @ vapour(d["α"], np.linalg.solve(corners, line[-1])))
    return [np.linalg.solve(corners, line[0]), line[int(d["stages, with the reboiler"])], line[-1][0]]


def pinch_stability(d, _):
    def below(x):
        return liquid(d["α"], d["reflux ratio"] * x + d["distillate"])

    edge, inner = d["distillate"], np.ones(3) / 3
    for _ in range(1500):
        edge, inner = below(edge), below(inner)
    jacobian = [below(edge + 1e-20j * np.array(move)).imag[:2] * 1e20 for move in ([1, 0, -1], [0, 1, -1])]
    rates = np.sort(np.linalg.eigvals(jacobian))
    return [edge[0], rates, "saddle" if rates[0] < 1 < rates[1] else "node", inner]


def pinch_duty(d, _):
    flows = np.array(
        [
            np.linalg.solve([[1, -1, 0], [y, -x, 0], [hV, -hL, -1]], [1, d["xD"], d["hD"]])
            for x, y, hL, hV in zip(d["x"], d["y"], d["hL"], d["hV"], strict=True)
        ]
    )
    assert (flows > 0).all()
    return [flows[:, 2], flows[:, 2].max(), "feed pinch" if flows[0, 2] == flows[:, 2].max() else "tangent pinch"]


def mesh_stage(d, _):
    entering = sum(d[name][0] * d[name][1:] for name in ("liquid in", "vapour in"))

    def balances(u):
        return [*(entering - u[0] * np.append(d["vapour out"][1], u[2:]) - u[1] * d["liquid out"][1:]), u[2:].sum() - 1]

    V, L, *y = fsolve(balances, [100, 100, 0.3, 0.3, 0.4])
    assert min(V, L, *y) > 0
    return [d["stages in the column"] * len([*"MMMEEESSH"]), V, L, y]


def zero(d, values):
    assert values[0] * values[1] < 0
    return np.roots(np.polyfit(d["reflux ratio"], values, 1))[0]


def zero_volume(d, _):
    volumes = [np.linalg.det([d["feed"], d[f"saddle at R{k}"], d[f"node at R{k}"]]) for k in (1, 2)]
    return [volumes, zero(d, volumes)]


def decanter(d, _):
    streams = np.array([d["aqueous phase"], [0, 0, -1], [1, 0, 0]]).T
    flows = np.linalg.solve(streams, d["feed / (kmol/h)"] * d["feed"])
    phases = np.array([d["aqueous phase"], d["organic phase"]]).T
    drawn, returned = np.linalg.solve([phases[1], [1, 1]], [d["top vapour"][1], 1])
    assert np.allclose(phases @ [drawn, returned], d["top vapour"], atol=5e-4) and min(*flows, drawn, returned) > 0
    return [flows, returned / drawn, flows[0] / drawn * d["heat of vaporisation / (MJ/kmol)"] * 1000 / 3600]


def feed_angle(d, _):
    above, angles = [], []
    for k, R in enumerate(d["reflux ratio"], 1):
        above.append(fsolve(lambda x, k=k, R=R: R * x + [1, 0, 0] - (R + 1) * d[f"its vapour at R{k}"], [0.3] * 3))
        corners = np.exp(2j * np.pi * np.arange(3) / 3)  # An equilateral triangle, anticlockwise.
        u, a = ((x - d[f"feed pinch at R{k}"]) @ corners for x in (above[-1], d[f"saddle at R{k}"]))
        angles.append(np.angle(u / a, deg=True))
    return [*above, angles, zero(d, angles)]


def reachability(d, _):
    units = ["I", "II", "III", "IV"]

    def paths(p, q):
        to = {"stream P": f"unit {p}", "stream Q": f"unit {q}"}
        outlets = [[to.get(outlet, outlet) for outlet in d[f"unit {u}"]] for u in units]
        A = np.array([[int(f"unit {v}" in row) for v in units] for row in outlets])
        R = np.isfinite(shortest_path(A.astype(float)))
        trapped = [c for c in "ABC" if not R[:, [f"product {c}" in row for row in outlets]].all()]
        return A, R.astype(int), trapped

    A, R, trapped = paths(*d["a proposal sends it to unit"])
    ways = [f"({p}, {q})" for p, q in product(units, units) if not paths(p, q)[0].trace() and not paths(p, q)[2]]
    written = [" / ".join(str(row)[1:-1] for row in matrix) for matrix in (A, R)]
    return [*written, ", ".join(trapped) or "none", ", ".join(ways)]


def wegstein(d, _):
    u = [0]
    for _ in range(2000):
        u.append(d["fraction sent back"] * d["fraction sent to II"] * (d["feed / (kmol/h)"] + u[-1]))
    return [u[1:3], u[-1], np.argmax(np.array(u) > 0.99 * u[-1])]


def least_squares(d, _):
    x, y, sat, z = (
        np.array([d["x1"], 1 - d["x1"]]),
        np.array([d["y1"], 1 - d["y1"]]),
        d["vapour pressure / kPa"],
        d["feed"],
    )
    g = (x * np.log(y * d["P / kPa"] / x / sat[:, None])).sum(axis=0)
    (A,), ((variance,),) = curve_fit(lambda x1, A: A * x1 * (1 - x1), x[0], g)
    R = [pinched_reflux(vapour(gammas(a, z[0]) * sat, z)[0], z[0], d["distillate"][0]) for a in (A, A + variance**0.5)]
    assert min(R) > 0
    return [g, A, variance**0.5, R[0], R[1] - R[0]]


def area_test(d, _):
    gamma = np.array([d["y1"] / d["x1"], (1 - d["y1"]) / (1 - d["x1"])]) / d["vapour pressure / kPa"][:, None]
    f = np.log(gamma[0] / gamma[1])
    above, below = f.clip(min=0).mean(), -f.clip(max=0).mean()
    return [f, above - below, "pass" if abs(above - below) < 0.1 * (above + below) else "fail"]
