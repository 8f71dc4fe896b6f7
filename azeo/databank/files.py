"""Opening mixture files: the user's own, and those of the book's chapters."""

import os
from copy import copy
from functools import cache
from pathlib import Path

from ..equilibrium import file_format
from ..equilibrium.mixture import Mixture
from ..errors import AzeoError, InvalidInput, MixtureFileError
from .names import squeezed

SHIPPED = Path(__file__).with_name("mixtures")


def load_mixture(path: str | os.PathLike[str]) -> Mixture:
    """Open a file written by ``Mixture.save``. This needs neither ``thermo`` nor ``chemicals``.

    Parameters
    ----------
    path
        A mixture file from this or any earlier release.

    Returns
    -------
    Mixture
        The one that was saved.

    Raises
    ------
    MixtureFileError
        The file is missing or damaged, or comes from a later release.
    """
    return _opened(path)._warned()


def _opened(path: str | os.PathLike[str]) -> Mixture:
    location = file_format.as_path(path)
    try:
        components, activity, pressure, excess_enthalpy, pairs = file_format.read(location)
        return Mixture(components, activity, f"{pressure!r} Pa", excess_enthalpy=excess_enthalpy, pairs=pairs)
    except AzeoError as error:
        raise MixtureFileError(f"cannot open {path}: {error}") from error


@cache
def _shipped(model: str) -> tuple[Mixture, ...]:
    return tuple(_opened(path) for path in sorted(SHIPPED.glob("*.toml")) if path.name.endswith(f".{model}.toml"))


def example_mixtures(model: str = "unifac-dortmund") -> list[tuple[str, ...]]:
    """The components of each mixture file that ships with azeo for this model.

    Parameters
    ----------
    model
        The activity model.

    Returns
    -------
    list
        A tuple of names for each file.
    """
    return [mix.names for mix in _shipped(str(model))]


def example_mixture(*names: str, model: str = "unifac-dortmund") -> Mixture:
    """A mixture of the book, or any part of one, in the order given, from the files that ship with azeo.

    It is what ``azeo.mixture`` gives for the same names, without the look-up, and does not change with ``thermo``.

    Parameters
    ----------
    *names
        Two or more components of one of the ``example_mixtures``.
    model
        The activity model.

    Returns
    -------
    Mixture
        At 1 atm.

    Raises
    ------
    InvalidInput
        No shipped file holds them; the message lists those that ship.

    Examples
    --------
    >>> example_mixture("water", "ethanol").model
    'unifac-dortmund'
    """
    wanted = [squeezed(str(name)) for name in names]
    for mix in _shipped(str(model)):
        held = [squeezed(name) for name in mix.names]
        if set(wanted) <= set(held):
            return copy(mix).subset(*map(held.index, wanted))._warned()  # A copy has warned of nothing yet.
    choices = "; ".join("/".join(held) for held in example_mixtures(model)) or "none"
    raise InvalidInput(
        f"no shipped {model} mixture holds {'/'.join(map(str, names))}; azeo.mixture looks any up. Shipped: {choices}."
    )
