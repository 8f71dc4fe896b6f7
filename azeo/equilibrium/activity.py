"""Activity models with parameters for each pair of components.

Matrices are in the order of the mixture's components, with row i and column j holding the parameter ``ij``. Each model
builds one matrix from ``a + b / T + c ln T + d T``, with T in K; terms that are left out are zero.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from ..errors import InvalidInput, MissingParameter
from ..numerics import Array
from .component import FROM_USER, store
from .inputs import numbers


def frozen(array: Array) -> tuple[Any, ...]:
    """An array as nested tuples, which cannot be changed and can be hashed."""
    return tuple(frozen(row) for row in array) if array.ndim > 1 else tuple(array.tolist())


def square(value: Any, what: str, size: int | None = None) -> Array:
    """A checked square matrix."""
    try:
        gaps = np.argwhere(np.isnan(np.array(value, dtype=float)))
    except (TypeError, ValueError):
        gaps = np.empty((0, 0), dtype=int)
    if gaps.size and gaps.shape[1] == 2:
        raise MissingParameter(f"{what} has no value in row {gaps[0, 0] + 1}, column {gaps[0, 1] + 1}.")
    matrix = numbers(value, what)
    if matrix.ndim != 2 or matrix.shape != (size or len(matrix),) * 2:
        raise InvalidInput(f"{what} must be a square matrix{f' of size {size}' if size else ''}; got {matrix.shape}.")
    return matrix


def interactions(value: Any, what: str, size: int | None = None) -> Array:
    """A checked square matrix with zeros on its diagonal."""
    matrix = square(value, what, size)
    if matrix.diagonal().any():
        raise InvalidInput(f"{what} must have zeros on its diagonal.")
    return matrix


def sizes(value: Any, what: str, size: int) -> Array:
    """A checked list of positive molecular sizes."""
    vector = numbers(value, what)
    if vector.shape != (size,) or vector.min() <= 0:
        raise InvalidInput(f"{what} must be {size} positive numbers; got {vector.tolist()}.")
    return vector


def weighted_rows(w: Array, matrix: Array) -> Array:
    """``sum_k w[k] matrix[k, j]`` for each column of the batch."""
    return np.einsum("km,kjm->jm", w, matrix)


def weighted_columns(matrix: Array, w: Array) -> Array:
    """``sum_j matrix[i, j] w[j]`` for each column of the batch."""
    return np.einsum("ijm,jm->im", matrix, w)


def combinatorial(x: Array, r: Array, q: Array, power: float = 1.0) -> Array:
    """The part of ln gamma that comes from size and shape (Staverman and Guggenheim)."""
    volume = r[:, None] / (r @ x)
    ratio = volume * (q @ x) / q[:, None]
    if power != 1:
        volume = r[:, None] ** power / (r**power @ x)
    return 1 - volume + np.log(volume) - 5 * q[:, None] * (1 - ratio + np.log(ratio))


def surface_energy(theta: Array, tau: Array) -> Array:
    """The residual ln gamma of each kind of surface for unit area, given the area fractions ``theta``."""
    around = weighted_rows(theta, tau)
    return 1 - np.log(around) - weighted_columns(tau, theta / around)


class ActivityModel:
    """Activity coefficients of a liquid."""

    key: ClassVar[str]
    title: ClassVar[str]
    can_split: ClassVar[bool] = True
    source: str
    substances: tuple[tuple[str, str], ...] = ()
    """The name and any CAS number of what each row is for, if known. A mixture goes by these, not by position."""

    def belonging_to(self, substances: Iterable[tuple[str, str]]) -> Self:
        labelled = copy(self)
        store(labelled, substances=tuple(substances))
        return labelled

    @property
    def size(self) -> int | None:
        """The number of components, if the parameters fix it."""
        return None

    def ln_gamma(self, x: Array, T: Array) -> Array:
        """ln gamma for compositions of shape (n, m) at temperatures of shape (m,). Nothing is checked."""
        raise NotImplementedError

    def subset(self, keep: Sequence[int]) -> Self:
        """The same model for the components at these positions."""
        return self


@dataclass(frozen=True)
class Ideal(ActivityModel):
    """Raoult's law: every activity coefficient is 1.

    Parameters
    ----------
    source
        Where the numbers come from.
    """

    key = "ideal"
    title = "ideal liquid"
    can_split = False
    source: str = "Raoult's law, which has no parameters"

    def ln_gamma(self, x: Array, T: Array) -> Array:
        return np.zeros_like(x)


@dataclass(frozen=True)
class _PairModel(ActivityModel):
    _: KW_ONLY
    a: Any = None
    b: Any = None
    c: Any = None
    d: Any = None
    source: str = FROM_USER

    def __post_init__(self) -> None:
        size = None
        for term in "abcd":
            if getattr(self, term) is not None:
                matrix = interactions(getattr(self, term), f"{self.title}'s {term}", size)
                size = len(matrix)
                store(self, **{term: frozen(matrix)})
        if size is None:
            raise MissingParameter(f"{self.title} needs at least one of the matrices a, b, c and d.")

    @property
    def size(self) -> int:
        return len(self.a or self.b or self.c or self.d)

    def subset(self, keep: Sequence[int]) -> Self:
        arrays = {f.name: np.array(value) for f in fields(self) if isinstance(value := getattr(self, f.name), tuple)}
        chosen: dict[str, Any] = {name: array[np.ix_(*[keep] * array.ndim)] for name, array in arrays.items()}
        return replace(self, **chosen)

    @cached_property
    def _coefficients(self) -> Array:
        """Shape (n, n, terms): a and b, and c and d if either is given."""
        terms = (self.a, self.b, self.c, self.d)[: 4 if self.c or self.d else 2]
        return np.stack([np.array(term) if term else np.zeros((self.size, self.size)) for term in terms], axis=-1)

    def _basis(self, T: Array) -> Array:
        return np.array([np.ones(T.size), 1 / T, *((np.log(T), T) if self.c or self.d else ())])

    def _matrix(self, T: Array) -> Array:
        return self._coefficients @ self._basis(T)


@dataclass(frozen=True, kw_only=True)
class NRTL(_PairModel):
    r"""The non-random two-liquid model.

    .. math::

        \frac{g^E}{RT} = \sum_i x_i \frac{\sum_j x_j \tau_{ji} G_{ji}}{\sum_j x_j G_{ji}}, \qquad G_{ij} =
        e^{-\alpha_{ij} \tau_{ij}}

    Parameters
    ----------
    a, b, c, d
        Matrices with a zero diagonal, in :math:`\tau = a + b / T + c \ln T + d T` with T in K.
    alpha
        The non-randomness: one number or a symmetric matrix.
    source
        Where the numbers come from.

    Examples
    --------
    >>> model = NRTL(b=[[0, 300], [300, 0]], alpha=0.3)
    >>> model.ln_gamma(np.array([[0.0], [1.0]]), np.array([300.0])).round(4).tolist()
    [[1.7408], [0.0]]
    """

    key = "nrtl"
    title = "NRTL"
    alpha: Any

    def __post_init__(self) -> None:
        super().__post_init__()
        given = self.alpha * (1 - np.eye(self.size)) if isinstance(self.alpha, int | float) else self.alpha
        alpha = square(given, "NRTL's alpha", self.size)
        if not np.allclose(alpha, alpha.T):
            raise InvalidInput("NRTL's alpha must be symmetric.")
        store(self, alpha=frozen(alpha))

    @cached_property
    def _pairs(self) -> tuple[Array, ...]:
        """For each ordered pair: the coefficients of tau and of ln G, and j. Then the matrices that sum pairs by i
        and by j.
        """
        identity = np.eye(self.size)
        i, j = np.nonzero(1 - identity)
        tau = self._coefficients[i, j]
        return tau, -np.array(self.alpha)[i, j, None] * tau, j, identity[:, i], identity[:, j]

    def ln_gamma(self, x: Array, T: Array) -> Array:
        # The diagonal is tau = 0 and G = 1, so only the pairs are computed; matrix products gather their sums.
        coefficients, exponents, j, rows, columns = self._pairs
        basis = self._basis(T)
        tau, G = coefficients @ basis, exponents @ basis
        weights = (np.exp(G, out=G).reshape(len(x), len(x) - 1, -1) * x[:, None]).reshape(G.shape)
        inverse = 1 / (columns @ weights + x)
        weights *= tau
        mean, share = columns @ weights * inverse, x * inverse
        tau -= mean.take(j, axis=0)
        tau *= G
        tau *= share.take(j, axis=0)
        mean *= 1 - share
        mean += rows @ tau
        return mean


@dataclass(frozen=True, kw_only=True)
class Wilson(_PairModel):
    r"""Wilson's model, which never predicts two liquids.

    .. math:: \frac{g^E}{RT} = -\sum_i x_i \ln \sum_j x_j \Lambda_{ij}

    Parameters
    ----------
    a, b, c, d
        Matrices with a zero diagonal, in :math:`\ln \Lambda = a + b / T + c \ln T + d T` with T in K.
    source
        Where the numbers come from.
    """

    key = "wilson"
    title = "Wilson"
    can_split = False

    def ln_gamma(self, x: Array, T: Array) -> Array:
        return surface_energy(x, np.exp(self._matrix(T)).transpose(1, 0, 2))


@dataclass(frozen=True, kw_only=True)
class UNIQUAC(_PairModel):
    r"""The universal quasi-chemical model, with the volume fractions :math:`\phi` and the area fractions
    :math:`\theta`.

    .. math::

        \frac{g^E}{RT} = \sum_i x_i \left(\ln\frac{\phi_i}{x_i} + 5 q_i \ln\frac{\theta_i}{\phi_i} - q_i \ln \sum_j
        \theta_j \tau_{ji}\right)

    Parameters
    ----------
    a, b, c, d
        Matrices with a zero diagonal, in :math:`\ln \tau = a + b / T + c \ln T + d T` with T in K.
    r, q
        The relative volume and area of each molecule.
    source
        Where the numbers come from.
    """

    key = "uniquac"
    title = "UNIQUAC"
    r: Any
    q: Any

    def __post_init__(self) -> None:
        super().__post_init__()
        store(self, **{name: frozen(sizes(getattr(self, name), f"UNIQUAC's {name}", self.size)) for name in "rq"})

    def ln_gamma(self, x: Array, T: Array) -> Array:
        r, q = np.array(self.r), np.array(self.q)
        theta = q[:, None] * x / (q @ x)
        return combinatorial(x, r, q) + q[:, None] * surface_energy(theta, np.exp(self._matrix(T)))
