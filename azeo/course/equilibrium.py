"""Problems on phase equilibrium and on fitting it: chapters 1 and 10."""

import numpy as np

from ..numerics import Array
from ..tables import ZERO_CELSIUS
from ..topology.singular_points import azeotropes
from .problem import MODEL, Draw, Part, Problem, digits, put, step, table, terms, vector

AZEOTROPIC = (
    "acetone/chloroform",
    "acetone/methanol",
    "chloroform/methanol",
    "methanol/benzene",
    "benzene/cyclohexane",
    "benzene/isopropanol",
    "benzene/ethanol",
    "cyclohexane/ethanol",
    "isopropanol/water",
    "1-propanol/water",
)
RAOULT = "$y_i P = x_i γ_i P_i^{sat}$"
MARGULES = "$g^E/R_g T = Σ x_i ln γ_i = A x_1 x_2$, and $ln γ_1 = A x_2^2$, $ln γ_2 = A x_1^2$"


def margules(draw: Draw) -> Problem | None:
    mix = draw.mixture(AZEOTROPIC, P := draw.between(60, 160, 1))
    (point,) = azeotropes(mix)
    x1, saturation = round(point.x[0], 3), np.round(mix.vapour_pressures(point.T) / 1e3, 1)
    x, gamma, other = np.array([x1, 1 - x1]), P / saturation, draw.between(0.05, 0.25, 0.01)
    excess = x @ np.log(gamma)
    A = excess / x.prod()
    if abs(A - 2) < 0.05:
        return None
    liquid = np.array([other, 1 - other])
    there = np.exp(A * liquid[::-1] ** 2)
    partial = liquid * there * saturation
    bubble, splits = partial.sum(), "yes" if A > 2 else "no"
    return Problem(
        "A model from one azeotrope",
        f"A handbook gives the azeotrope of {mix.names[0]} (1) and {mix.names[1]} (2), at "
        f"{point.T - ZERO_CELSIUS:.1f} °C. Take the vapour as ideal. {MODEL}",
        [
            table(mix.names, {"azeotrope, $x$": x, "vapour pressure / kPa": saturation, "second liquid, $x$": liquid}),
            table((), {"pressure of the azeotrope / kPa": P}),
        ],
        [
            Part(
                "Find both activity coefficients at the azeotrope.",
                2,
                [
                    "At an azeotrope $y_i = x_i$, so $γ_i = P/P_i^{sat}$.",
                    *(step(f"γ_{i + 1}", put("#/#", P, saturation[i]), gamma[i]) for i in (0, 1)),
                ],
                {"γ": gamma},
            ),
            Part(
                "Find the excess Gibbs energy there, and from it the Margules constant $A$.",
                3,
                [
                    step("g^E/R_g T", terms("# × ln(#)", x, gamma), excess),
                    step("A", put("#/(# × #)", excess, *x), A),
                ],
                {"A": A},
            ),
            Part(
                "Find the bubble pressure of the second liquid at the same temperature, and $y_1$ in its vapour.",
                4,
                [
                    *(step(f"γ_{i + 1}", put("exp(# × #^2)", A, liquid[1 - i]), there[i]) for i in (0, 1)),
                    step("P", terms("# × # × #", liquid, there, saturation), bubble, "kPa"),
                    step("y_1", put("#/#", partial[0], bubble), partial[0] / bubble),
                ],
                {"P / kPa": bubble, "y1": partial[0] / bubble},
            ),
            Part(
                "Does this model predict two liquids at any composition? Give the reason.",
                1,
                [f"The Margules model has a miscibility gap if $A > 2$. Here $A = {digits(A)}$, so {splits}."],
                {"two liquids": splits},
            ),
        ],
        [RAOULT, MARGULES],
    )


def steam_distillation(draw: Draw) -> Problem:
    organic = ("benzene", "toluene", "hexane", "cyclohexane", "n-butyl acetate")
    mix = draw.mixture([f"{name}/water" for name in organic], P := draw.between(50, 150, 1))
    ends = np.round(mix.bubble_point([0.5, 0.5]).T) + np.array([-5, 5])
    logs = np.log(mix.vapour_pressures(ends) / 1e3)
    b = np.round((logs[1] - logs[0]) / (1 / ends[0] - 1 / ends[1]))
    a = np.round(logs[0] + b / ends[0], 3)
    M = np.round([component.molar_mass or np.nan for component in mix.components], 1)

    def total(T: float) -> float:
        return np.exp(a - b / T).sum()

    low = next(T for T in range(250, 450, 2) if total(T + 2) >= P)
    T = low + 2 * np.log(P / total(low)) / np.log(total(low + 2) / total(low))
    water = np.exp(a[1] - b[1] / T)
    y, name = water / P, mix.names[0]
    steam = y * M[1] / ((1 - y) * M[0])
    return Problem(
        "Steam distillation",
        f"A still holds {name} and water. Take the two liquids as wholly immiscible, and the vapour as ideal. Each "
        "vapour pressure follows $ln(P^{sat}/kPa) = a − b/T$.",
        [table(mix.names, {"$a$": a, "$b$ / K": b, "molar mass / (g/mol)": M}), table((), {"pressure / kPa": P})],
        [
            Part(
                "Show that the still boils when the two vapour pressures add up to the pressure.",
                2,
                [
                    "Each liquid is pure, so in its own phase $x_i γ_i = 1$, and $y_i P = P_i^{sat}$.",
                    "The $y_i$ sum to 1, so $P = P_1^{sat} + P_2^{sat}$, whatever the amounts of the liquids.",
                ],
            ),
            Part(
                "Find the boiling temperature, to 0.1 K.",
                4,
                [
                    "Trials bracket it. Then interpolate in $ln P$.",
                    *(
                        f"At {t} K: " + step("P", terms("exp(# − #/#)", a, b, t), total(t), "kPa")
                        for t in (low, low + 2)
                    ),
                    step("T", put("# + 2 × ln(#/#)/ln(#/#)", low, P, total(low), total(low + 2), total(low)), T, "K"),
                ],
                {"T / K": T},
            ),
            Part(
                f"Find the mole fraction of water in the vapour, and the mass of water for each kg of {name}.",
                4,
                [
                    step("y_{water}", put("exp(# − #/#)/#", a[1], b[1], T, P), y),
                    step("m", put("# × #/(# × #)", y, M[1], 1 - y, M[0]), steam, "kg"),
                ],
                {"y water": y, "water / kg": steam},
            ),
        ],
        [RAOULT],
    )


def _isotherm(draw: Draw, pool: tuple[str, ...], x1: Array) -> tuple[tuple[str, ...], float, Array, Array]:
    """The names, a temperature in °C, the rounded vapour pressures in kPa, and the partial pressures over ``x1``."""
    mix, t = draw.mixture(pool), draw.between(40, 80, 1)
    x, saturation = np.column_stack([x1, 1 - x1]), np.round(mix.vapour_pressures(t + ZERO_CELSIUS) / 1e3, 2)
    return mix.names, t, saturation, x * mix.activity_coefficients(x, t + ZERO_CELSIUS) * saturation


def least_squares(draw: Draw) -> Problem | None:
    x = np.array([draw.between(low, low + 0.1, 0.01) for low in (0.2, 0.45, 0.7)])
    names, t, sat, partial = _isotherm(draw, ("methanol/water", "acetone/benzene", "acetone/ethanol"), x)
    P = np.round(partial.sum(axis=1) * [draw.between(0.99, 1.01, 0.001) for _ in x], 2)
    y, z, top = np.round(partial[:, 0] / partial.sum(axis=1), 3), draw.between(0.15, 0.3, 0.01), 0.9
    g, w = x * np.log(y * P / (x * sat[0])) + (1 - x) * np.log((1 - y) * P / ((1 - x) * sat[1])), x * (1 - x)
    A = w @ g / (w @ w)
    residuals = g - A * w
    error = np.sqrt(residuals @ residuals / 2 / (w @ w))
    if error < 0.01:  # Rounding would swamp it.
        return None
    working, reflux = [], []
    for trial in (A, A + error):
        alpha = sat[0] / sat[1] * np.exp(trial * (1 - 2 * z))
        vapour = alpha * z / (1 + (alpha - 1) * z)
        reflux.append((top - vapour) / (vapour - z))
        working += [
            step("α", put("#/# × exp(# × #)", *sat, trial, 1 - 2 * z), alpha),
            step("y_1", put("# × #/(# × # + #)", alpha, z, alpha, z, 1 - z), vapour)
            + ", and "
            + step("R_{min}", put("(# − #)/(# − #)", top, vapour, vapour, z), reflux[-1]),
        ]
    each = "# × ln(# × #/(# × #))"
    return Problem(
        "From a fit to a reflux ratio",
        f"Three points of {names[0]} (1) and {names[1]} (2) at {t:g} °C are to be fitted by the Margules model. The "
        f"vapour is ideal. {MODEL} Random errors have been added.",
        [
            table(["point 1", "point 2", "point 3"], {"$x_1$": x, "$y_1$": y, "$P$ / kPa": P}),
            table(names, {"vapour pressure / kPa": sat, "feed": [z, 1 - z], "distillate": [top, 1 - top]}),
        ],
        [
            Part(
                "Find $g = g^E/R_g T$ at each point.",
                2,
                [
                    step("g", terms(each, [a, 1 - a], [b, 1 - b], p, [a, 1 - a], sat), value)
                    for a, b, p, value in zip(x, y, P, g, strict=True)
                ],
                {"g": g},
            ),
            Part(
                "Derive the $A$ that minimises $Σ (g − A w)^2$, with $w = x_1 x_2$, and find it.",
                3,
                [
                    "The derivative, $−2 Σ w (g − A w)$, vanishes at $A = Σ w g/Σ w^2$.",
                    step("A", f"({terms('# × #', w, g)})/({terms('#^2', w)})", A),
                ],
                {"A": A},
            ),
            Part(
                "Find the standard error of $A$.",
                2,
                [
                    f"The residuals $g − A w$ are {vector(residuals)}, and they have two degrees of freedom.",
                    step("s_A", f"√(({terms('#^2', residuals)})/2/{put('#', w @ w)})", error),
                ],
                {"standard error": error},
            ),
            Part(
                "The feed is a saturated liquid at this temperature, and the column pinches at the feed. Find the "
                "minimum reflux ratio, and how much it changes if $A$ is one standard error higher.",
                3,
                [
                    "At the feed $α = (P_1^{sat}/P_2^{sat}) exp(A (1 − 2 x_1))$.",
                    *working[:2],
                    "With $A + s_A$:",
                    *working[2:],
                    f"The change is {digits(reflux[1] - reflux[0], 2)}.",
                ],
                {"minimum reflux": reflux[0], "change": reflux[1] - reflux[0]},
            ),
        ],
        [RAOULT, MARGULES, "$s_A^2 = Σ (g − A w)^2/((n − 1) Σ w^2)$ for $n$ points"],
    )


def area_test(draw: Draw) -> Problem | None:
    x = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
    names, t, sat, partial = _isotherm(draw, AZEOTROPIC, x)
    ratio = partial[:, 0] / partial[:, 1] * draw.one([1, draw.between(0.75, 0.88, 0.01)])
    y = np.round(ratio / (1 + ratio), 3)
    f = np.log(y * (1 - x) * sat[1] / ((1 - y) * x * sat[0]))
    net, whole = 0.2 * f.sum(), 0.2 * np.abs(f).sum()
    index = abs(net) / whole
    if 0.07 < index < 0.13 or abs(net) < 0.004:  # Too close to call, or lost in rounding.
        return None
    verdict = "pass" if index < 0.1 else "fail"
    return Problem(
        "Are the data consistent?",
        f"A laboratory reports vapours of {names[0]} (1) and {names[1]} (2) at {t:g} °C. The vapour is ideal. {MODEL} "
        "A systematic error may have been added.",
        [table("abcde", {"$x_1$": x, "$y_1$": y}), table(names, {"vapour pressure / kPa": sat})],
        [
            Part(
                "From the Gibbs-Duhem equation, show that the integral of $ln(γ_1/γ_2)$ from $x_1 = 0$ to 1 is zero.",
                3,
                [
                    "Differentiate $g^E/R_g T = x_1 ln γ_1 + x_2 ln γ_2$. By Gibbs-Duhem the terms in $d ln γ_i$ "
                    "cancel, which leaves $d(g^E/R_g T)/d x_1 = ln(γ_1/γ_2)$.",
                    "So the integral is the change in $g^E/R_g T$ between the pure liquids, where it is zero.",
                ],
            ),
            Part(
                "Find $ln(γ_1/γ_2)$ at each point. Why is the pressure not needed?",
                3,
                [
                    "It cancels: $γ_1/γ_2 = y_1 x_2 P_2^{sat}/(y_2 x_1 P_1^{sat})$.",
                    *(
                        step("ln(γ_1/γ_2)", put("ln(# × # × #/(# × # × #))", b, 1 - a, sat[1], 1 - b, a, sat[0]), value)
                        for a, b, value in zip(x, y, f, strict=True)
                    ),
                ],
                {"ln ratio": f},
            ),
            Part(
                "Let each point stand for a strip of width 0.2. Find the net area. So coarse a sum passes if its size "
                "is under a tenth of the whole area, above and below the axis. Do the data pass?",
                3,
                [
                    step("net", f"0.2 × ({terms('#', f)})", net),
                    step("whole", f"0.2 × ({terms('#', np.abs(f))})", whole),
                    f"The ratio is {digits(index, 2)}, so they {verdict}.",
                ],
                {"net area": net, "verdict": verdict},
            ),
            Part(
                "Name an error that this test cannot detect.",
                1,
                ["Any error in the measured pressure, since it cancels; or errors of opposite signs on the two sides."],
            ),
        ],
        [RAOULT, "Gibbs-Duhem: $Σ x_i d ln γ_i = 0$, and $g^E/R_g T = Σ x_i ln γ_i$"],
    )
