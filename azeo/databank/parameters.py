"""Activity model parameters from the open tables in ``thermo``. Whatever a table lacks is an error, never a zero."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import combinations
from typing import Any

from ..equilibrium.activity import NRTL, UNIQUAC, ActivityModel, Ideal, Wilson
from ..equilibrium.component import Component
from ..equilibrium.inputs import positive
from ..equilibrium.unifac import UNIFAC, DortmundUNIFAC, Subgroup
from ..errors import MissingParameter
from ..tables import listing
from . import chemsep

_MISTYPED = {18, 42}
"""Main groups whose 2016 entry in thermo gives cyclohexane in pyridine an activity coefficient of 1e-79 at 300 K."""
Groups = Mapping[str | int, float]
_CHEMSEP = f"{chemsep.SOURCE}, through thermo"


def _pairs(model: Any, components: Sequence[Component], **keys: str) -> dict[str, Any]:
    table = chemsep.pairs(model.key)
    missing = [
        f"{a.name}/{b.name}"
        for a, b in combinations(components, 2)
        if f"{a.cas} {b.cas}" not in table or f"{b.cas} {a.cas}" not in table
    ]
    if missing:
        raise MissingParameter(
            f"the open {model.title} table lacks {listing(missing)}. Use model='auto', or give your own parameters "
            f"with model=azeo.{model.__name__}(...)."
        )
    return {
        term: [[0.0 if a is b else table[f"{a.cas} {b.cas}"][key] for b in components] for a in components]
        for term, key in keys.items()
    }


def _uniquac(components: Sequence[Component]) -> UNIQUAC:
    pairs, sizes = _pairs(UNIQUAC, components, b="bij"), [chemsep.uniquac_sizes(c.cas) for c in components]
    if missing := [c.name for c, size in zip(components, sizes, strict=True) if size is None]:
        raise MissingParameter(f"the open UNIQUAC table lacks the volume r and area q of {listing(missing)}.")
    r, q = zip(*filter(None, sizes), strict=True)
    return UNIQUAC(**pairs, r=r, q=q, source=_CHEMSEP)


@cache
def _listed_groups(cas: str, kind: str) -> Any:
    from thermo.unifac import UNIFAC_group_assignment_DDBST

    return UNIFAC_group_assignment_DDBST(cas, kind)


def _subgroup_counts(
    component: Component, own: Groups | None, model: Any, known: Mapping[int, Any]
) -> dict[int, float]:
    if own is None:
        kind = "MODIFIED_UNIFAC" if model is DortmundUNIFAC else "UNIFAC"
        own = _listed_groups(component.cas, kind) if component.cas else None
    if not own:
        raise MissingParameter(
            f"no {model.title} groups are known for {component.name}. Give them, as in "
            f"groups={{{component.name!r}: {{'CH3': 1, ...}}}}, or use a model with parameters for each pair."
        )
    counts: dict[int, float] = {}
    for group, amount in own.items():
        matches = [i for i, entry in known.items() if group == i or str(group).upper() == entry.group.upper()]
        if not matches:
            raise MissingParameter(f"{model.title} has no subgroup {group!r}, which {component.name} needs.")
        if len(matches) > 1:
            options = listing((f"{i} (in {known[i].main_group})" for i in matches), "or")
            raise MissingParameter(f"{model.title} has several subgroups named {group!r}; give the number, {options}.")
        counts[matches[0]] = counts.get(matches[0], 0) + positive(amount, f"the count of {group} in {component.name}")
    return counts


@cache
def dortmund_table() -> dict[int, dict[int, Any]]:
    from thermo.unifac import DOUFIP2006, DOUFIP2016

    return {m: row | {k: DOUFIP2006[m][k] for k in row if {m, k} == _MISTYPED} for m, row in DOUFIP2016.items()}


def unifac_model(
    model: Any, components: Sequence[Component], groups: Mapping[str, Groups], table: Any = None
) -> UNIFAC:
    """With the published parameters, or those of another ``table`` for the same groups."""
    from thermo import unifac

    dortmund = model is DortmundUNIFAC
    known, table = (unifac.DOUFSG, table or dortmund_table()) if dortmund else (unifac.UFSG, unifac.UFIP)
    counts = [_subgroup_counts(c, groups.get(c.name), model, known) for c in components]
    used = sorted({i for count in counts for i in count})
    mains = dict(sorted((known[i].main_group_id, known[i].main_group) for i in used))

    def described(main: int) -> str:
        holders = [
            c.name
            for c, count in zip(components, counts, strict=True)
            if any(known[i].main_group_id == main for i in count)
        ]
        return f"{mains[main]} (in {listing(holders)})"

    missing = [(m, k) for m, k in combinations(mains, 2) if k not in table.get(m, ()) or m not in table.get(k, ())]
    if missing:
        pairs = "; nor between ".join(f"{described(m)} and {described(k)}" for m, k in missing)
        raise MissingParameter(f"the published {model.title} table has no parameters between the groups {pairs}.")

    def term(position: int) -> list[list[float]]:
        return [[0.0 if m == k else table[m][k][position] if dortmund else table[m][k] for k in mains] for m in mains]

    own = [c.name for c in components if c.name in groups]
    assigned = "groups as assigned by DDBST" + (f", but by the user for {listing(own)}" if own else "")
    if dortmund and mains.keys() >= _MISTYPED:
        assigned += ", and the 2006 values between PYRIDINE and CY-CH2"
    return model(
        subgroups=[Subgroup(known[i].group, known[i].main_group, known[i].R, known[i].Q) for i in used],
        counts=[[count.get(i, 0) for i in used] for count in counts],
        main_groups=list(mains.values()),
        source=f"the published table{' of 2016' if dortmund else ''}, with {assigned}, through thermo",
        **{name: term(position) for position, name in enumerate("abc" if dortmund else "a")},
    )


def open_parameters(key: str, components: Sequence[Component], groups: Mapping[str, Groups]) -> ActivityModel:
    """The model named ``key``, for these components."""
    match key:
        case "ideal":
            return Ideal()
        case "nrtl":
            return NRTL(**_pairs(NRTL, components, b="bij", alpha="alphaij"), source=_CHEMSEP)
        case "wilson":
            return Wilson(**_pairs(Wilson, components, a="aij", b="bij"), source=_CHEMSEP)
        case "uniquac":
            return _uniquac(components)
    return unifac_model(UNIFAC if key == "unifac" else DortmundUNIFAC, components, groups)
