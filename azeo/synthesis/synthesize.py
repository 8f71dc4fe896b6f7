"""From a mixture and a feed to closed flowsheets, ranked by energy."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..equilibrium.inputs import count, number, one_composition
from ..equilibrium.mixture import Mixture, checked_mixture
from ..errors import InvalidComposition, InvalidInput, TooLarge
from ..progress import progress
from ..tables import composition, counted, listing
from .alternative import Alternative
from .generate import Generator
from .regions import regions_of
from .results import DUPLICATE, ENERGY, Rejection, Structures, Synthesis
from .screening import Screening
from .structure import Structure
from .units import Column, Extractive

_LAST_TRIES = 300
"""The balances to spend on structures of one more unit, when the usual sizes give the purities but never close."""


def _generator(
    mix: Mixture, feed: ArrayLike, purity: float, recovery: float, smallest_recycle: float, boundaries: str
) -> Generator:
    z = one_composition(feed, checked_mixture(mix).names, "the feed")
    if not z.all():
        raise InvalidComposition(
            f"the feed has no {mix.names[int(z.argmin())]}. Leave it out with mix.subset; or, if it is an entrainer, "
            "give "
            "it the small amount that makes up for losses."
        )
    purity, recovery = number(purity, "the purity", 0.6, 1), number(recovery, "the recovery", 0, 1)
    return Generator(
        regions_of(mix, boundaries), z, purity, recovery, number(smallest_recycle, "smallest_recycle", 0, 1)
    )


def _blocked(generator: Generator, most: int) -> str:
    regions = generator.regions
    ends = []
    for flows in generator.stuck.values():
        point, distance = regions.nearest(x := flows / flows.sum())
        ends.append(
            f"the azeotrope {regions.points[point].name}"
            if distance < 0.01
            else f"a distillation boundary at {composition(x)}"
        )
    missing = listing([regions.mixture.names[i] for i in sorted(generator.missing)] or ["every component"])
    return (
        f"No structure of up to {most} units gives {missing} at its purity"
        + (f": the separation stops at {listing(dict.fromkeys(ends))}" if ends else "")
        + ". Try another pressure, an entrainer or a lower purity."
    )


def _named(structures: Sequence[Structure], before: int = 0) -> list[Structure]:
    return [structure.renamed(f"Structure {before + k + 1}") for k, structure in enumerate(structures)]


def separation_structures(
    mix: Mixture,
    feed: ArrayLike,
    max_units: int,
    purity: float = 0.99,
    recovery: float = 0.99,
    *,
    extractive: bool = False,
    smallest_recycle: float = 1e-3,
    boundaries: str = "trays",
) -> Structures:
    """The first half of ``synthesize``: every way to get each component at its purity, before any recycle is placed.

    Parameters
    ----------
    mix, feed, purity, recovery, extractive, smallest_recycle, boundaries
        As for ``synthesize``.
    max_units
        The most columns, decanters and extractive blocks.

    Returns
    -------
    Structures
        The smallest first. If there is none, ``blocked`` says why.

    Raises
    ------
    TooLarge
        There are too many to list.

    References
    ----------
    Tao, Malone and Doherty (2003), algorithms 2 and 3.
    """
    generator = _generator(mix, feed, purity, recovery, smallest_recycle, boundaries)
    found = generator.structures(count(max_units, "max_units", 1, 30), bool(extractive))
    return Structures(tuple(_named(found)), "" if found else _blocked(generator, max_units))


def _signature(flowsheet: Alternative) -> object:
    balance = flowsheet.balance
    outlets = [
        [balance.streams[s].flows for s in u.outlets]
        for u in balance.flowsheet.units
        if u.name in flowsheet.structure.separators
    ]
    return tuple(sorted(tuple(np.ravel(flows).round(5)) for flows in outlets))


def _close(screenings: list[Screening], closed: dict[object, Alternative], failed: list[Rejection], limit: int) -> None:
    choices = [
        s.structure.recycle(routes, returns=returns)
        for s in screenings
        for routes in s.survivors
        for returns in (True, False)[: 1 + any(r.partner is None for r in s.structure.returns)]
    ]
    if len(choices) > limit:
        raise TooLarge(
            f"{len(choices):,} alternatives need a closed balance, and max_balances is {limit:,}. Raise it, or lower "
            "max_units."
        )
    with progress("Closing balances", len(choices), "flowsheet") as tick:
        for choice in choices:
            if not choice.feasible:
                failed.append(Rejection(choice, choice.test, choice.reason))
            elif (first := closed.setdefault(_signature(choice), choice)) is not choice:
                failed.append(Rejection(choice, DUPLICATE, f"it has the same units and flows as {first.name}."))
            tick()


def _distilled(choice: Alternative) -> float:
    """The flow of all distillates together, which no reboiler can boil less than."""
    columns = [unit for unit in choice.flowsheet.units if isinstance(unit, Column)]
    return sum(choice.balance.streams[column.outlets[0]].flow for column in columns)


def _ranked(
    closed: list[Alternative], failed: list[Rejection], shortlist: int
) -> tuple[tuple[Alternative, ...], tuple[Alternative, ...]]:
    """The shortlist by rising duty, and the others."""
    waiting, kept = sorted(closed, key=_distilled), list[Alternative]()
    with progress("Minimum energy", min(len(closed), shortlist), "flowsheet") as tick:
        while waiting and len(kept) < shortlist:
            choice = waiting.pop(0)
            if refused := [f"unit {name}: {cost.note}" for name, cost in choice.costs.items() if cost.refused]:
                failed.append(Rejection(choice, ENERGY, f"no real column does the job of {refused[0]}"))
            else:
                kept.append(choice)
                tick()
    return tuple(sorted(kept, key=lambda choice: choice.duty)), tuple(waiting)


def _simplest(generator: Generator, size: int, extractive: bool, tries: int) -> Iterator[Structure]:
    """Structures of this size that return no products, fewest balances first, up to ``tries`` balances in all."""
    with suppress(TooLarge):
        found = [s for s in generator.structures(size, extractive) if len(s.separators) == size and not s.returns]
        counts = {s: len(s.screen().survivors) for s in found if s.alternatives <= 100 * tries}
        for structure in sorted(counts, key=counts.__getitem__):
            if (tries := tries - counts[structure]) >= 0:
                yield structure


def synthesize(
    mix: Mixture,
    feed: ArrayLike,
    purity: float = 0.99,
    recovery: float = 0.99,
    *,
    max_units: int | None = None,
    extractive: bool | None = None,
    smallest_recycle: float = 1e-3,
    boundaries: str = "trays",
    energy: bool = True,
    shortlist: int | None = None,
    max_alternatives: int = 1_000_000,
    max_balances: int = 2000,
) -> Synthesis:
    """Flowsheets of columns, decanters and recycles that give every component at a purity and a recovery.

    Parameters
    ----------
    mix
        The mixture.
    feed
        Mole fractions.
    purity, recovery
        The least mole fraction of each product, and the least fraction of each component that it must get.
    max_units
        Ask for all flowsheets up to this size. By default the search stops at the fewest units that work.
    extractive
        Whether to use extractive blocks. By default they are used only if nothing works without them.
    smallest_recycle
        A recycle candidate below this fraction of the feed is purged, if the recovery allows it.
    boundaries
        Those of a ternary are for columns with "trays", or for "residue curves" as in the paper.
    energy, shortlist
        Whether to rank by duty or by recycle flow, and how many flowsheets to cost. Those with the least distillate
        come first: by default 3 if the mixture has a miscibility gap, or else 100. The rest are ``others``.
    max_alternatives, max_balances
        The most recycle alternatives to screen, and to close.

    Returns
    -------
    Synthesis
        The closed flowsheets, best first, and the fate of all others. If there is none, ``blocked`` says why.

    Raises
    ------
    TooLarge, InvalidInput
        The search is past its limits; or the feed lacks a component, or is pure enough already.

    References
    ----------
    Tao, Malone and Doherty (2003).

    Examples
    --------
    >>> import azeo
    >>> len(synthesize(azeo.constant_volatility([4, 2, 1]), [0.3, 0.3, 0.4]))
    2
    """
    generator, n = _generator(mix, feed, purity, recovery, smallest_recycle, boundaries), len(mix.names)
    if generator.feed.max() >= generator.purity:
        raise InvalidInput(
            f"the feed is {generator.feed.max():.2%} {mix.names[int(generator.feed.argmax())]} already. Ask for a "
            "higher purity."
        )
    limits = count(max_alternatives, "max_alternatives", 1, 10**9), count(max_balances, "max_balances", 1, 10**9)
    sizes = range(1, max(2 * n, 3 * n - 3)) if max_units is None else [count(max_units, "max_units", 1, 30)]
    most = (100 if mix._phases.miscible else 3) if shortlist is None else count(shortlist, "shortlist", 1, 10**9)
    screenings, failed = list[Screening](), list[Rejection]()

    def attempt(structures: list[Structure], note: str = "") -> Synthesis:
        fresh, closed = [s.screen() for s in _named(structures, len(screenings))], dict[object, Alternative]()
        screenings.extend(fresh)
        _close(fresh, closed, failed, limits[1])
        by_recycle = tuple(sorted(closed.values(), key=lambda choice: choice.balance.recycle))
        ranked, others = _ranked([*by_recycle], failed, most) if energy else (by_recycle, ())
        return Synthesis(mix, generator.feed, ranked, (*screenings,), (*failed,), "", bool(energy), others, note)

    for blocks in (False, True) if extractive is None else (bool(extractive),):
        for size in sizes:
            found = [s for s in generator.structures(size, blocks) if max_units or len(s.separators) == size]
            found = [
                s
                for s in found
                if extractive is not None or blocks == any(isinstance(unit, Extractive) for unit in s.units)
            ]
            if (total := sum(s.alternatives for s in found)) > limits[0]:
                raise TooLarge(
                    f"the {len(found):,} structures of {size} units have {total:,} recycle alternatives, and "
                    f"max_alternatives is {limits[0]:,}. Raise it, or lower max_units."
                )
            if result := attempt(found):
                return result
            if not generator.cut_short:
                break
    if failed and max_units is None:
        note = f"The search stopped at the first structure of {sizes[-1] + 1} units that works; max_units asks for all."
        for structure in _simplest(generator, sizes[-1] + 1, bool(extractive), min(_LAST_TRIES, limits[1])):
            if result := attempt([structure], note):
                return result
    result = Synthesis(mix, generator.feed, (), tuple(screenings), tuple(failed), _blocked(generator, sizes[-1]))
    if example := next(iter(failed), None) or next(result.rejected(), None):
        why = (
            f"The purities can be had in {counted(len(screenings), 'structure')}, but no choice of recycles works. In "
            f"{example.alternative.name}, {example.reason} A larger max_units may help."
        )
        return replace(result, blocked=why)
    return result
