"""``minimum_energy``: one call for every method."""

from functools import partial

from ..columns.balance import balance_of
from ..columns.split import Split, checked_split
from ..errors import InvalidInput, MethodNotApplicable
from ..pinches.result import MinimumEnergy
from ..shortcuts.binary import by_reversible_model
from ..shortcuts.boundary_value import by_boundary_values
from ..shortcuts.eigenvalue import by_eigenvalues
from ..shortcuts.feed_angle import by_feed_angle
from ..shortcuts.feed_pinch import by_feed_pinch
from ..shortcuts.minimum_angle import by_minimum_angle
from ..shortcuts.rectification_body import by_bodies
from ..shortcuts.stripping_line import by_stripping_line
from ..shortcuts.z_simplex import FOCUS, by_underwood, by_z_simplex
from ..shortcuts.zero_volume import by_zero_volume
from ..tables import listing
from .auto import automatic
from .by_columns import by_tall_columns
from .safeguards import Method, as_it_was_published, require_real_column, with_known_limits
from .specification import Specification
from .specified_minimum import of_specification

METHODS: dict[str, Method] = {
    "auto": automatic,
    "underwood": by_underwood,
    "z-simplex": by_z_simplex,
    "reversible": by_reversible_model,
    "bvm": by_boundary_values,
    "zvc": by_zero_volume,
    "mac": by_minimum_angle,
    "eigenvalue": by_eigenvalues,
    "ssl": by_stripping_line,
    "rbm": by_bodies,
    "fpm": by_feed_pinch,
    "fam": by_feed_angle,
    "rigorous": by_tall_columns,
}
"""Each method as it was published."""
_REFINED: dict[str, Method] = {"z-simplex": partial(by_z_simplex, focus=FOCUS), "fam": partial(by_feed_angle, trays=5)}
"""Where azeo goes beyond the paper by default."""
_CRITERIA = "zvc", "mac", "eigenvalue", "ssl", "fpm", "fam"


def minimum_energy(
    split: Split | Specification,
    method: str = "auto",
    constant_molar_overflow: bool = False,
    *,
    as_published: bool = False,
) -> MinimumEnergy:
    """The least reflux ratio and reboiler duty with which a column of infinitely many stages makes a split.

    Parameters
    ----------
    split
        The feed and the products; or a specification, whose products are found by rigorous columns and are in the
        result's ``split``. A shortcut then works on those.
    method
        "auto", which rigorous columns check; "rigorous"; or the shortcut "underwood", "z-simplex", "reversible", "bvm",
        "zvc", "mac", "eigenvalue", "ssl", "rbm", "fpm" or "fam".
    constant_molar_overflow
        Take the flows in each section as constant, in the place of energy balances.
    as_published
        Run the paper's criterion alone. By default a safeguard replaces an answer that misses a tangent pinch, and
        refuses one that no real column bears out. The result's notes then say so, with the criterion's own value.

    Returns
    -------
    MinimumEnergy
        The reflux, the duty, what controls them and how they were found.

    Raises
    ------
    InfeasibleSplit
        No simple column makes these products.
    MethodNotApplicable, ConvergenceError
        The method does not hold for this split, or did not converge. The message names one to try.

    References
    ----------
    Koehler, Poellmann and Blass (1995); Kraemer, Harwardt and Marquardt; Jiang.

    Examples
    --------
    >>> import azeo
    >>> split = azeo.Split(azeo.example_mixture("acetone", "water"), [0.3, 0.7], [0.97, 0.03], [0.01, 0.99])
    >>> round(minimum_energy(split).reflux, 2)
    1.27
    >>> round(minimum_energy(split, "zvc", as_published=True).reflux, 2)  # It misses the tangent pinch.
    0.39
    """
    if (key := str(method).strip().lower()) not in METHODS:
        raise MethodNotApplicable(
            f"there is no method {method!r} in this version; choose {listing(map(repr, METHODS), 'or')}."
        )
    if as_published and key == "auto":
        raise InvalidInput("'auto' is azeo's own procedure. With as_published=True, name a method such as 'zvc'.")
    if isinstance(split, Specification):
        found = of_specification(split, bool(constant_molar_overflow))
        if key in ("auto", "rigorous"):
            return found
        split = found.split
    arguments, refined = (checked_split(split), bool(constant_molar_overflow)), _REFINED.get(key, METHODS[key])
    if as_published:
        result = METHODS[key](*arguments)
        return as_it_was_published(balance_of(*arguments), result)
    if key not in (*_CRITERIA, "rbm"):
        return refined(*arguments)
    balance = balance_of(*arguments)
    result = refined(*arguments) if key == "rbm" else with_known_limits(key, METHODS[key], refined, balance)
    require_real_column(balance, result)
    return result
