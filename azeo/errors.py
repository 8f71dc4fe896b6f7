"""Every error and warning that azeo gives on purpose."""

import inspect
import warnings


class AzeoError(Exception):
    """The base of every error that azeo raises on purpose."""


class InvalidInput(AzeoError, ValueError):
    """An argument has the wrong shape, unit or range."""


class InvalidComposition(InvalidInput):
    """A composition is not a set of mole fractions of this mixture."""


class UnknownComponent(InvalidInput):
    """A name or CAS number is not in the databank."""


class DuplicateComponent(InvalidInput):
    """Two names stand for the same substance."""


class SupercriticalComponent(InvalidInput):
    """A component cannot be a liquid where the mixture boils."""


class TooLarge(InvalidInput):
    """A request is past a stated size limit."""


class UnbalancedSplit(InvalidInput):
    """No flows of the given products add up to the given feed."""


class MissingParameter(AzeoError):
    """A model lacks a pair, a group or a pure-component property."""


class MixtureFileError(AzeoError):
    """A mixture file cannot be read or written."""


class DataFileError(InvalidInput):
    """A file of measurements cannot be read, or leaves something open."""


class ConvergenceError(AzeoError):
    """A solver did not reach its tolerance."""


class TooManyLiquids(AzeoError):
    """The model predicts more liquid phases than a calculation handles."""


class TopologyError(AzeoError):
    """The singular points are degenerate, or break the index rule."""


class InconsistentData(InvalidInput):
    """Boiling points and azeotropes that no residue curve map can have."""


class InfeasibleFlowsheet(AzeoError):
    """No flows close a flowsheet's balances, or the mixture lacks what a sequence needs."""


class InfeasibleSplit(AzeoError):
    """No simple column makes these products."""


class MethodNotApplicable(AzeoError):
    """A method was asked about a case outside its range."""


class AzeoWarning(UserWarning):
    """The base of every warning that azeo gives."""


class ExtrapolationWarning(AzeoWarning):
    """A result rests on a correlation or a model outside its range."""


class AdjustmentWarning(AzeoWarning):
    """Rounded input was moved noticeably to make it consistent."""


class EvidenceWarning(AzeoWarning):
    """A pair's data are far away, or predictions of its kind are known to be poor. See ``Mixture.pairs``."""


class AccuracyWarning(AzeoWarning):
    """A result is less accurate than the method normally is."""


def warn(message: str, category: type[AzeoWarning]) -> None:
    """Give a warning that points at the first line outside azeo."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("azeo."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
