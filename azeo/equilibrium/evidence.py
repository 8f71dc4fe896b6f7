"""What is known of each pair of a mixture, and when that is reason for a warning."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import TYPE_CHECKING

from ..errors import InvalidInput
from ..tables import ZERO_CELSIUS, Listing, Table, Tabular, listing
from .activity import ActivityModel, Ideal
from .component import FROM_USER, store, store_floats
from .corrected import CorrectedUNIFAC
from .unifac import UNIFAC

if TYPE_CHECKING:
    from .mixture import Mixture

BASES = ("measured", "predicted", "given")
CURE = "Check it against a measurement, or fit your own with azeo.fit."
POOR = 1.7
"""A larger expected error, in K, gets a warning. Benchmark ``measured_pairs`` has the misses that it catches."""
FAR = 75.0
"""A temperature this many kelvin beyond a pair's measurements is a far extrapolation."""
MILD = 0.7
"""Below this size of ln gamma at infinite dilution, a pair is too near to ideal for an extrapolation to matter."""


@dataclass(frozen=True, repr=False)
class Pair(Tabular):
    """The evidence behind two components of a mixture.

    ``basis`` is "measured", "predicted" or "given", and ``source`` says by whom or by what. A measured pair has the
    range of its data: ``T_min`` to ``T_max`` in K and, for boiling points, ``x_min`` to ``x_max`` of the first of its
    ``names``. ``data`` says in words what was fitted and how closely, and ``error`` is the typical miss of the boiling
    points, in K. ``expected_error`` is the typical miss of *new* boiling points, for pairs of this ``kind`` with such
    evidence. What is not known is None or empty.
    """

    names: tuple[str, str]
    basis: str
    source: str
    T_min: float | None = None
    T_max: float | None = None
    x_min: float | None = None
    x_max: float | None = None
    data: str = ""
    error: float | None = None
    expected_error: float | None = None
    kind: str = ""

    def __post_init__(self) -> None:
        store_floats(self)
        names = tuple(self.names) if isinstance(self.names, list | tuple) else ()
        if len(names) != 2 or not all(isinstance(name, str) for name in names) or self.basis not in BASES:
            raise InvalidInput(f"a pair needs two names, and a basis that is {listing(BASES, 'or')}.")
        if (self.T_min is None, self.x_min is None) != (self.T_max is None, self.x_max is None):
            raise InvalidInput(f"a range of {self.title} needs both its ends.")
        store(self, names=names)

    @property
    def title(self) -> str:
        return "/".join(self.names)

    @property
    def span(self) -> str:
        """The temperatures of the measurements, in words."""
        if self.T_min is None or self.T_max is None:
            return ""
        return " to ".join(dict.fromkeys(f"{round(T - ZERO_CELSIUS)}" for T in (self.T_min, self.T_max))) + " °C"

    def reversed(self) -> "Pair":
        ends = (None, None) if self.x_min is None or self.x_max is None else (1 - self.x_max, 1 - self.x_min)
        x_min, x_max = (end and round(end, 12) for end in ends)
        return replace(self, names=self.names[::-1], x_min=x_min, x_max=x_max)

    def doubts(self, coldest: float, hottest: float, non_ideality: float) -> Iterator[str]:
        """The reasons not to trust this pair between two temperatures."""

        if (self.expected_error or 0) > POOR:
            if self.basis == "predicted":
                known = f"is predicted, and not measured. Predictions of its kind ({self.kind})"
            elif self.error is None:
                known = f"has no measured boiling points. Pairs of its kind ({self.kind}) with such evidence"
            else:
                known = f"has boiling points that are few, scattered or hard to fit. Such pairs ({self.kind})"
            yield f"{self.title} {known} typically miss boiling points by {self.expected_error:.1f} K. {CURE}"
        elif self.T_min and self.T_max and non_ideality > MILD:
            for side, beyond in (("below", self.T_min - hottest), ("above", coldest - self.T_max)):
                if beyond > FAR:
                    message = f"{self.title} was measured at {self.span}, and is used over {FAR:g} K {side} that."
                    yield f"{message} {CURE}"

    def table(self) -> Table:
        return Pairs((self,)).table()


@dataclass(frozen=True, repr=False)
class Pairs(Listing[Pair]):
    """Every pair of a mixture, in the order 1-2, 1-3, ..., 2-3, ... ``azeo.plot`` draws each one's diagram."""

    pairs: tuple[Pair, ...]
    mixture: "Mixture | None" = field(default=None, compare=False)
    _listed = "pairs"

    def summary(self) -> list[str]:
        """A line for each measured pair, and one for all the others of each basis."""
        lines = []
        for pair in (pair for pair in self if pair.data):
            first, *others = pair.source.split("; ")
            more = f" and {len(others)} more" * bool(others)
            lines.append(f"{pair.title}: {pair.basis}, at {pair.span}: {pair.data}. From {first}{more}.")
        for basis in BASES:
            if rest := [pair for pair in self if pair.basis == basis and not pair.data]:
                named = [p.title + (f" (to about {p.expected_error:.1f} K)" if p.expected_error else "") for p in rest]
                lines.append(f"{basis.capitalize()}: {'every pair' if _plain(rest, self) else listing(named)}.")
        return lines

    def table(self) -> Table:
        def kelvin(error: float | None) -> str:
            return "–" if error is None else f"{error:.2f}"

        rows = [[p.title, p.basis, p.span or "–", kelvin(p.error), kelvin(p.expected_error)] for p in self]
        notes = [f"{p.title}: {f'{p.data}. From ' * bool(p.data)}{p.source}." for p in self]
        header = ["pair", "basis", "measured at", "fits within / K", "expect / K"]
        return Table("The evidence for each pair", header, rows, notes, whole=True)


def _plain(some: Sequence[Pair], every: Pairs) -> bool:
    return len(some) == len(every) and not any(pair.expected_error for pair in some)


def _implied(activity: ActivityModel, i: int, j: int) -> str:
    """The basis of a pair that came with no record."""
    if isinstance(activity, CorrectedUNIFAC) and any({c.i, c.j} == {i, j} for c in activity.corrections):
        return "measured"
    if isinstance(activity, UNIFAC | Ideal) and getattr(activity, "source", FROM_USER) != FROM_USER:
        return "predicted"
    return "measured" if getattr(activity, "source", "").startswith("ChemSep") else "given"


def recorded(names: Sequence[str], pairs: Sequence[Pair]) -> tuple[Pair, ...]:
    """The records that concern these components, in their order."""
    known = {pair.names: pair for given in pairs for pair in (given.reversed(), given)}
    return tuple(known[both] for both in combinations(names, 2) if both in known)


def every_pair(mix: "Mixture") -> Pairs:
    names, activity, records = mix.names, mix.activity, mix._evidence
    known, source = {pair.names: pair for pair in records}, getattr(activity, "source", FROM_USER)
    return Pairs(
        tuple(
            known.get((a, b)) or Pair((a, b), _implied(activity, i, j), f"{activity.title}: {source}")
            for (i, a), (j, b) in combinations(enumerate(names), 2)
        ),
        mix,
    )
