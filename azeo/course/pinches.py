"""Problems on pinches, minimum energy and columns with a decanter: chapters 6 to 8."""

import numpy as np

from ..columns.profiles import Pinch
from ..columns.split import Split
from ..design.minimum_energy import minimum_energy
from ..numerics import Array
from ..pinches.curves import pinch_curves
from ..rigorous.simulate import simulate_column
from ..tables import Table
from ..topology.singular_points import azeotropes
from .maps import VOLATILITY
from .problem import ABC, MODEL, Draw, Part, Problem, closed, digits, put, step, table, vector

ZEOTROPIC = (
    "acetone/benzene/toluene",
    "chloroform/benzene/toluene",
    "methanol/ethanol/1-propanol",
    "methanol/isopropanol/n-butanol",
    "ethanol/1-propanol/n-butanol",
    "hexane/heptane/octane",
    "pentane/hexane/heptane",
)
OPERATING = "$V y_{n+1} = L x_n + D x_D$"


def pinch_stability(draw: Draw) -> Problem | None:
    alpha, R, purity = draw.volatilities(), draw.between(1.5, 5, 0.1), draw.between(0.9, 0.99, 0.01)
    top, r, pair = np.array([purity, 1 - purity, 0]), R / (R + 1), alpha[0] / alpha[1]
    a, b, c = r * (pair - 1), r + (1 - r) * purity * (pair - 1) - pair, (1 - r) * purity
    x = (-b - np.sqrt(b * b - 4 * a * c)) / (2 * a)
    mean = alpha[0] * x + alpha[1] * (1 - x)
    slope = pair / (1 + (pair - 1) * x) ** 2
    rates, K = np.array([r / slope, r * mean]), r * alpha
    inner = (1 - r) * top[:2] / (K[:2] - r)
    if rates[1] < 1.05:
        return None
    return Problem(
        "Two pinches of a rectifying section",
        "A rectifying section has constant molar overflow and relative volatilities. Its distillate holds no C.",
        [table(ABC, {"$α$": alpha, "distillate": top}), table((), {"reflux ratio": R})],
        [
            Part(
                "Find the pinch that holds no C.",
                3,
                [
                    f"$r = L/V = {put('#', r)}$, and on this edge $α = {put('#', pair)}$."
                    " Put the equilibrium vapour on the operating line: $α x/(1 + (α − 1) x) = r x + (1 − r) x_D$.",
                    f"So ${put('# x^2 − # x + #', a, -b, c)} = 0$. The root between 0 and 1 is $x_A = {digits(x)}$.",
                ],
                {"edge pinch, A": x},
            ),
            Part(
                "Find both eigenvalues of the step from one stage to the next below, at that pinch. Classify it.",
                4,
                [
                    "Along the edge, an offset in $x_n$ moves $y_{n+1}$ by $r$ times as much, so $λ_1 = r/(d y/d x)$.",
                    step("λ_1", put("# × (1 + # × #)^2/#", r, pair - 1, x, pair), rates[0]),
                    "A trace of C obeys $K_C x_{n+1} = r x_n$, so $λ_2 = r/K_C$.",
                    step("λ_2", put("# × (# × # + # × #)", r, alpha[0], x, alpha[1], 1 - x), rates[1]),
                    "One is below 1 and one above: a saddle.",
                ],
                {"λ": rates, "kind": "saddle"},
            ),
            Part(
                "Find the pinch that holds all three components.",
                3,
                [
                    "For C the balance is $(K_C − r) x_C = 0$, so $K_C = r$, and $K_i = α_i r$.",
                    *(step(f"x_{ABC[i]}", put("# × #/(# − #)", 1 - r, top[i], K[i], r), inner[i]) for i in (0, 1)),
                    step("x_C", put("1 − # − #", *inner), 1 - inner.sum()),
                ],
                {"inner pinch": np.append(inner, 1 - inner.sum())},
            ),
        ],
        [VOLATILITY, OPERATING],
    )


def pinch_duty(draw: Draw) -> Problem | None:
    purities = {"acetone/water": 0.97, "ethanol/water": 0.83, "methanol/water": 0.99, "acetone/ethanol": 0.97}
    mix = draw.mixture([name := draw.one(list(purities))])
    top, z = round(purities[name] - draw.between(0, 0.04, 0.005), 3), draw.between(0.15, 0.35, 0.01)
    x = np.round(np.linspace(z, top - 0.06, 4), 2)
    state = mix.bubble_point(np.column_stack([np.append(x, top), 1 - np.append(x, top)]))
    y, hV = np.round(state.y[:4, 0], 4), np.round(mix.vapour_enthalpy(state.y, state.T)[:4] / 1e3, 2)
    liquids = np.round(mix.liquid_enthalpy(state.x, state.T) / 1e3, 2)
    hL, hD = liquids[:4], liquids[4]
    L = (top - y) / (y - x)
    Q = (L + 1) * hV - L * hL - hD
    if np.sort(Q)[-2] > 0.98 * Q.max() or L.min() <= 0:
        return None
    kind = "tangent pinch" if Q.argmax() else "feed pinch"
    return Problem(
        "The duty along a pinch curve",
        f"A column with a total condenser separates {mix.title} at 1 atm. Point a is its saturated liquid feed. Mole "
        f"fractions are of {mix.names[0]}, and enthalpies are in kJ/mol. {MODEL}",
        [
            table("abcd", {"$x$": x, "$y$": y, "$h^L$": hL, "$h^V$": hV}),
            table((), {"$x_D$": top, "$h_D$": hD}),
        ],
        [
            Part(
                "From balances round the top of the column, derive $L/D$ and $Q_C/D$ for a pinch at the liquid $x$.",
                3,
                [
                    "At a pinch the passing streams are in equilibrium. With $V = L + D$, $V y = L x + D x_D$ gives "
                    "$L/D = (x_D − y)/(y − x)$.",
                    "$V h^V = L h^L + D h_D + Q_C$ gives $Q_C/D = (L/D + 1) h^V − (L/D) h^L − h_D$.",
                ],
            ),
            Part(
                "Find $Q_C/D$ for a pinch at each of the four points.",
                4,
                [
                    f"{'abcd'[k]}: {step('L/D', put('(# − #)/(# − #)', top, y[k], y[k], x[k]), L[k])}, "
                    + step("Q_C/D", put("# × # − # × # − #", L[k] + 1, hV[k], L[k], hL[k], hD), Q[k])
                    for k in range(4)
                ],
                {"QC/D / (kJ/mol)": Q},
            ),
            Part(
                "As far as these points tell, what is the least $Q_C/D$, and what kind of pinch sets it?",
                3,
                [
                    "The profile must pass every liquid down to the feed, so the largest duty counts.",
                    f"That is {digits(Q.max())} kJ/mol, at point {'abcd'[Q.argmax()]}: a {kind}.",
                ],
                {"least / (kJ/mol)": Q.max(), "kind": kind},
            ),
        ],
    )


def mesh_stage(draw: Draw) -> Problem:
    mix, z, N = draw.mixture(ZEOTROPIC), draw.ternary(), int(draw.between(10, 18, 1))
    column = simulate_column(mix, z, N, N // 2 + 1, draw.between(2, 4, 0.1), z[0])
    n = N // 2 - 1  # The row of the last stage above the feed.
    x, y, T = column.x[n - 1 : n + 2], column.y[n - 1 : n + 2], column.T[n - 1 : n + 2]
    hL, hV = np.round(mix.liquid_enthalpy(x, T)[:2] / 1e3, 2), np.round(mix.vapour_enthalpy(y, T)[1:] / 1e3, 2)
    L0, V2 = np.round(100 * column.L[n - 1], 1), np.round(100 * column.V[n + 1], 1)
    x0, y2, liquid = closed(x[0]), closed(y[2]), closed(x[1])
    V = (L0 * (hL[0] - hL[1]) + V2 * (hV[1] - hL[1])) / (hV[0] - hL[1])
    L = L0 + V2 - V
    vapour = (L0 * x0 + V2 * y2 - L * liquid) / V
    streams = [["liquid in", L0, hL[0], *x0], ["vapour in", V2, hV[1], *y2], ["liquid out", "?", hL[1], *liquid]]
    return Problem(
        "The MESH equations of one stage",
        f"A simulation of a column for {mix.title} gave these streams for an adiabatic stage with no feed. {MODEL}",
        [
            Table("", ["", "kmol/h", "$h$ / (kJ/mol)", *mix.names], [*streams, ["vapour out", "?", hV[0], *"???"]]),
            table((), {"stages in the column": N}),
        ],
        [
            Part(
                "Name the four kinds of equation of a stage. Count the equations and the unknowns of all the stages, "
                "if their pressures, feeds and heat duties and the reflux are known.",
                3,
                [
                    "A stage has $c$ material balances, $c$ equilibria, 2 summations and 1 heat balance.",
                    "Its unknowns are $c$ of $x$, $c$ of $y$, $T$, $L$ and $V$, as many again.",
                    step("N (2 c + 3)", put("# × 9", N), 9 * N),
                ],
                {"equations": 9 * N},
            ),
            Part(
                "Find the two flows that leave. By what percentage does the vapour flow change across the stage?",
                4,
                [
                    "Put $L_n = L_{n−1} + V_{n+1} − V_n$ into the energy balance.",
                    step(
                        "V_n",
                        put("(# × (# − #) + # × (# − #))/(# − #)", L0, *hL, V2, hV[1], hL[1], hV[0], hL[1]),
                        V,
                        "kmol/h",
                    ),
                    step("L_n", put("# + # − #", L0, V2, V), L, "kmol/h"),
                    f"The vapour changes by {digits(100 * (V / V2 - 1), 2)} %.",
                ],
                {"V / (kmol/h)": V, "L / (kmol/h)": L},
            ),
            Part(
                "Find the composition of the vapour that leaves.",
                3,
                [
                    step(
                        f"y_{i + 1}", put("(# × # + # × # − # × #)/#", L0, x0[i], V2, y2[i], L, liquid[i], V), vapour[i]
                    )
                    for i in range(3)
                ],
                {"y": vapour},
            ),
        ],
    )


def _direct_split(draw: Draw) -> tuple[Split, Array, list[Pinch], list[Pinch]]:
    """A sharp direct split, a reflux on each side of its minimum, and at each the rectifying saddle and feed pinch."""
    split = Split(draw.mixture(ZEOTROPIC), draw.ternary(), recoveries=[1, 0, 0])
    least = minimum_energy(split, "zvc", constant_molar_overflow=True, as_published=True).reflux
    refluxes = np.round(least * np.array([draw.between(0.88, 0.96, 0.01), draw.between(1.04, 1.12, 0.01)]), 2)
    curves = pinch_curves(split, constant_molar_overflow=True)
    found = [{(pinch.section, pinch.stability): pinch for pinch in curves.at(R)} for R in refluxes]
    return (
        split,
        refluxes,
        [at["rectifying", "saddle"] for at in found],
        [at["stripping", "stable node"] for at in found],
    )


def _interpolated(refluxes: Array, values: Array, question: str, marks: int) -> Part:
    least = refluxes[0] + (refluxes[1] - refluxes[0]) * values[0] / (values[0] - values[1])
    arithmetic = put("# + # × #/(# − #)", refluxes[0], refluxes[1] - refluxes[0], values[0], *values)
    return Part(question, marks, [step("R_{min}", arithmetic, least)], {"minimum reflux": least})


def zero_volume(draw: Draw) -> Problem:
    split, refluxes, saddles, nodes = _direct_split(draw)
    names, z, working, areas = split.mixture.names, split.feed, [], np.zeros(2)
    rows = {"feed": z}
    for k, (saddle, node) in enumerate(zip(saddles, nodes, strict=True)):
        rows |= {f"saddle at $R_{k + 1}$": closed(saddle.x), f"node at $R_{k + 1}$": closed(node.x)}
        u, v = closed(saddle.x) - z, closed(node.x) - z
        areas[k] = u[0] * v[1] - u[1] * v[0]
        working += [
            f"At $R_{k + 1}$: $u = {vector(u[:2])}$ and $v = {vector(v[:2])}$.",
            step("det", put("# × # − # × #", u[0], v[1], u[1], v[0]), areas[k]),
        ]
    return Problem(
        "The zero-volume criterion",
        f"A column takes all the {names[0]}, pure, from a saturated liquid feed. The table gives the rectifying saddle "
        f"and the stripping stable node at two reflux ratios, at 1 atm and constant molar overflow. {MODEL}",
        [table(names, rows), table(["$R_1$", "$R_2$"], {"reflux ratio": refluxes})],
        [
            Part(
                "State the criterion. For which mixtures is it exact?",
                2,
                [
                    "At minimum reflux the saddle, the node and the feed lie on one line.",
                    "That is exact for constant relative volatilities and molar overflow.",
                ],
            ),
            Part(
                "Let $u$ lead from the feed to the saddle, and $v$ from the feed to the node. Find $u_1 v_2 − u_2 v_1$ "
                "at both reflux ratios.",
                4,
                working,
                {"determinant": areas},
            ),
            _interpolated(refluxes, areas, "Estimate the minimum reflux ratio by linear interpolation.", 2),
            Part(
                "Name a case in which the criterion gives far too little reflux, and say why.",
                2,
                ["A tangent pinch. It lies between the feed and a product, where the criterion does not look."],
            ),
        ],
    )


def decanter(draw: Draw) -> Problem | None:
    pool = [f"ethanol/water/{name}" for name in ("benzene", "cyclohexane")] + ["isopropanol/water/benzene"]
    mix, extra = draw.mixture(pool), draw.between(0.005, 0.03, 0.005)
    azeotrope = next(point.x for point in azeotropes(mix) if point.x.all())
    state = mix.bubble_point((1 - extra) * azeotrope + [extra, 0, 0])
    order = np.argsort(-state.liquids[:, 1])
    aqueous, organic = (closed(liquid) for liquid in state.liquids[order])
    y = closed(state.x)
    F, z, latent = draw.between(50, 200, 5), draw.between(0.1, 0.2, 0.01), draw.between(34, 37, 0.1)
    beta, D = (y[1] - organic[1]) / (aqueous[1] - organic[1]), F * z / aqueous[1]
    V, makeup, B = D / beta, D * aqueous[2], F * (1 - z) - D * aqueous[0]
    alcohol, _, entrainer = mix.names
    if B < 0.3 * F:
        return None
    return Problem(
        "A column with a decanter",
        f"A column dries a saturated liquid feed of {alcohol} and water at 1 atm. Its bottoms is pure {alcohol}. The "
        "top vapour is condensed and decanted. All the aqueous phase leaves as distillate, and all the organic phase "
        f"is the reflux. Pure liquid {entrainer} joins the feed as make-up. Molar overflow is constant. {MODEL}",
        [
            table(
                mix.names, {"feed": [1 - z, z, 0], "top vapour": y, "aqueous phase": aqueous, "organic phase": organic}
            ),
            table((), {"feed / (kmol/h)": F, "heat of vaporisation / (MJ/kmol)": latent}),
        ],
        [
            Part(
                "Find the flows of the distillate, the make-up and the bottoms.",
                4,
                [
                    "Round the column and decanter together, all the water leaves in the distillate.",
                    step("D", put("# × #/#", F, z, aqueous[1]), D, "kmol/h"),
                    step("make-up", put("# × #", D, aqueous[2]), makeup, "kmol/h"),
                    step("B", put("# + # − #", F, makeup, D), B, "kmol/h"),
                ],
                {"D, make-up, B / (kmol/h)": [D, makeup, B]},
            ),
            Part(
                "From the decanter's water balance, find the reflux ratio. Why can it not be lower with this vapour?",
                4,
                [
                    step("R", put("(# − #)/(# − #)", aqueous[1], y[1], y[1], organic[1]), 1 / beta - 1),
                    "The tie line fixes both amounts. With less reflux, some organic phase would have to leave.",
                ],
                {"reflux ratio": 1 / beta - 1},
            ),
            Part(
                "Find the reboiler's duty in kW.",
                2,
                [
                    step("V′ = V", put("(# + 1) × #", 1 / beta - 1, D), V, "kmol/h"),
                    step("Q_R", put("# × #/3.6", V, latent), V * latent / 3.6, "kW"),
                ],
                {"duty / kW": V * latent / 3.6},
            ),
        ],
    )


def feed_angle(draw: Draw) -> Problem | None:
    split, refluxes, saddles, nodes = _direct_split(draw)
    names, stepped, working, above, angles = split.mixture.names, [], [], [], np.zeros(2)
    rows: dict[str, Array] = {}
    for k, (R, saddle, node) in enumerate(zip(refluxes, saddles, nodes, strict=True)):
        x, y, aim, at = closed(node.x), closed(node.y), closed(saddle.x), f"at $R_{k + 1}$"
        rows |= {f"feed pinch {at}": x, f"its vapour {at}": y, f"saddle {at}": aim}
        above.append(((R + 1) * y - split.distillate) / R)
        a, u = aim - x, above[k] - x
        lengths = np.linalg.norm([a, u], axis=1)
        if a @ u < 0.5 * lengths.prod():  # A sine cannot tell an angle from its supplement.
            return None
        angles[k] = np.degrees(np.arcsin(3**0.5 * (a[0] * u[1] - a[1] * u[0]) / lengths.prod()))
        stepped.append(f"At $R_{k + 1}$: $x = {vector(above[k])}$")
        working += [
            f"At $R_{k + 1}$: $a = {vector(a)}$ and $u = {vector(u)}$.",
            step(
                "ω",
                put("arcsin(√(3) × (# × # − # × #)/(# × #))", a[0], u[1], a[1], u[0], *lengths),
                angles[k],
                "degrees",
            ),
        ]
    if angles.prod() >= 0:
        return None
    return Problem(
        "The feed angle",
        f"A column takes all the {names[0]}, pure, from its feed. The table gives the stripping section's pinch at the "
        f"feed and the rectifying saddle at two reflux ratios, at 1 atm and constant molar overflow. {MODEL}",
        [table(names, rows), table(["$R_1$", "$R_2$"], {"reflux ratio": refluxes})],
        [
            Part(
                "Find the liquid on the stage above the feed pinch, at both reflux ratios.",
                3,
                ["The rectifying balance gives $x = ((R + 1) y − x_D)/R$.", *stepped],
                {"above at R1": above[0], "above at R2": above[1]},
            ),
            Part(
                "Let $a$ lead from the feed pinch to the saddle, and $u$ from the feed pinch to that liquid. Find the "
                "feed angle, with its sign, at both reflux ratios.",
                4,
                working,
                {"angle / degrees": angles},
            ),
            _interpolated(refluxes, angles, "Estimate the minimum reflux ratio by linear interpolation.", 2),
            Part(
                "Why does the method step up the column, and not down, when stages may hold two liquids?",
                1,
                ["Any liquid has one bubble point. A vapour fixes only the tie line, and not the amounts of its ends."],
            ),
        ],
        [OPERATING, "$sin ω = √(3) (a_1 u_2 − a_2 u_1)/(|a| |u|)$"],
    )
