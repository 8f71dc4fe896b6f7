"""Problems on flowsheets with recycles: chapter 9."""

from itertools import product

import numpy as np

from ..numerics import Array
from ..tables import Table, listing
from .problem import ABC, Draw, Part, Problem, digits, put, step, table

UNITS = ("I", "II", "III", "IV")


def reachability(draw: Draw) -> Problem | None:
    free, forward = [0, 0], np.zeros((4, 4), dtype=int)  # The unit of each outlet that leads nowhere yet.
    for unit in range(1, 4):
        free.remove(parent := draw.one(free))
        forward[parent, unit] = 1
        free += [unit, unit]
    *exits, first, second = draw.shuffled(free)
    others = [[unit for unit in range(4) if unit != source] for source in (first, second)]

    def matrices(routes: tuple[int, ...]) -> tuple[Array, Array]:
        adjacency = forward.copy()
        adjacency[[first, second], routes] = 1
        return adjacency, (np.linalg.matrix_power(adjacency + np.eye(4, dtype=int), 3) > 0).astype(int)

    passing = [routes for routes in product(*others) if matrices(routes)[1][:, exits].all()]
    if first == second or not 0 < len(passing) < 7:
        return None
    A, R = matrices(routes := (draw.one(others[0]), draw.one(others[1])))
    stuck = {name: [UNITS[u] for u in range(4) if not R[u, at]] for name, at in zip(ABC, exits, strict=True)}
    trapped = ", ".join(name for name in ABC if stuck[name]) or "none"
    leaves = [*(f"product {name}" for name in ABC), "stream P", "stream Q"]
    rows = [
        [
            f"unit {UNITS[u]}",
            *(f"unit {UNITS[v]}" for v in np.flatnonzero(forward[u])),
            *(leaf for leaf, source in zip(leaves, [*exits, first, second], strict=True) if source == u),
        ]
        for u in range(4)
    ]
    good = ", ".join(f"({UNITS[p]}, {UNITS[q]})" for p, q in passing)

    def written(matrix: Array) -> str:
        return " / ".join(" ".join(map(str, row)) for row in matrix)

    return Problem(
        "Where can the recycles go?",
        "A feed of A, B and C enters unit I. Each unit has two outlets. The three products are pure, and every other "
        "stream holds all three components. Streams P and Q must be recycled, each to a unit other than its own.",
        [
            Table("", ["", "one outlet", "the other"], rows),
            table(["stream P", "stream Q"], {"a proposal sends it to unit": [UNITS[to] for to in routes]}),
        ],
        [
            Part(
                "Draw the proposal. To keep its adjacency matrix small, list the units in the place of the streams: "
                "put a 1 in row $i$ and column $j$ if a stream runs from unit $i$ to unit $j$.",
                2,
                [f"Row by row, from unit I: ${written(A)}$"],
                {"adjacency": written(A)},
            ),
            Part(
                "Find its reachability matrix. Count each unit as reaching itself.",
                3,
                [f"No path needs over three steps, so mark the non-zero entries of $(A + I)^3$: ${written(R)}$"],
                {"reachability": written(R)},
            ),
            Part(
                "Which components, if any, are trapped?",
                2,
                [
                    f"{name} leaves from unit {UNITS[at]}. "
                    + (
                        f"That column has zeros for {listing(stuck[name])}: trapped."
                        if stuck[name]
                        else "Every unit reaches it."
                    )
                    for name, at in zip(ABC, exits, strict=True)
                ],
                {"trapped": trapped},
            ),
            Part(
                "List all the ways to recycle P and Q that satisfy the reachability rule. Must they work?",
                3,
                [
                    f"Every unit must reach all three exits. Of the nine ways, these units for P and Q do: {good}.",
                    "They need not work. The rule is necessary, and only closed balances can show that it is enough.",
                ],
                {"ways": good},
            ),
        ],
    )


def wegstein(draw: Draw) -> Problem:
    F, on, back = draw.between(20, 90, 1), draw.between(0.8, 0.96, 0.01), draw.between(0.75, 0.95, 0.01)
    s = on * back
    first, second = s * F, s * (F + s * F)
    q = s / (s - 1)
    steady, passes = q * first + (1 - q) * second, int(np.ceil(np.log(0.01) / np.log(s)))
    return Problem(
        "Closing a recycle",
        "Follow one component. Its feed joins a recycle and enters column I, which sends a fixed fraction of it "
        "to column II. Column II sends a fixed fraction of what it gets back, as the recycle. All the rest leaves.",
        [table((), {"feed / (kmol/h)": F, "fraction sent to II": on, "fraction sent back": back})],
        [
            Part(
                "Tear the recycle. Write the flow $g(u)$ that comes back for a guess $u$, and make two passes of "
                "successive substitution from $u_0 = 0$.",
                3,
                [
                    f"$g(u) = {put('# × # × (# + u)', on, back, F)}$",
                    step("u_1", put("# × #", s, F), first, "kmol/h"),
                    step("u_2", put("# × (# + #)", s, F, first), second, "kmol/h"),
                ],
                {"passes / (kmol/h)": [first, second]},
            ),
            Part(
                "From those two passes make one step of Wegstein's method, with no bound on it. Why is it exact here?",
                4,
                [
                    "The secant has the slope " + step("s", put("(# − #)/(# − 0)", second, first, first), s) + ".",
                    "It meets the diagonal at $u = u_1 + (g(u_1) − u_1)/(1 − s)$.",
                    step("u", put("# + (# − #)/(1 − #)", first, second, first, s), steady, "kmol/h"),
                    "Here $g$ is a straight line, so the secant is $g$ itself.",
                ],
                {"recycle / (kmol/h)": steady},
            ),
            Part(
                "How many passes would successive substitution need to come within 1 %? What if both fractions were 1?",
                3,
                [
                    "Each pass multiplies the error by $s$, and it starts at 100 %.",
                    f"$ln(0.01)/ln({put('#', s)}) = {digits(np.log(0.01) / np.log(s))}$, so {passes} passes.",
                    "With $s = 1$ the component is trapped. Each pass adds one feed, and there is no steady state.",
                ],
                {"passes needed": passes},
            ),
        ],
    )
