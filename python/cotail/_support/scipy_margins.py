"""SciPy's distributions as margins."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from cotail import _core
from cotail._records.args import Functions
from cotail._support.errors import InputError

#: For each of SciPy's families that is one of ours: our name, and that of its shape with its sign.
_OURS = {
    "norm": ("normal", "", 1),
    "t": ("student_t", "df", 1),
    "logistic": ("logistic", "", 1),
    "gumbel_r": ("gumbel_max", "", 1),
    "gumbel_l": ("gumbel_min", "", 1),
    "genextreme": ("gev", "xi", -1),
    "genpareto": ("gpd", "xi", 1),
}


def is_distribution(x: object) -> bool:
    """Whether ``x`` has the methods of one of SciPy's distributions."""
    return hasattr(x, "support") and (hasattr(x, "ppf") or hasattr(x, "icdf"))


def foreign(distribution: Any) -> _core.Margin:
    """A margin that calls ``distribution``."""
    names = ("ppf", "isf", "sf") if hasattr(distribution, "ppf") else ("icdf", "iccdf", "ccdf")
    try:
        if not hasattr(getattr(distribution, "dist", distribution), "pdf"):
            raise TypeError("it is discrete")
        low, high, above = (getattr(distribution, name) for name in names)
        ends = [float(end) for end in distribution.support()]
        spread = distribution.var if hasattr(distribution, "var") else distribution.variance
        mean, variance = float(distribution.mean()), float(spread())
        functions = Functions(
            logpdf=distribution.logpdf, cdf=distribution.cdf, sf=above, ppf=low, isf=high
        )
        if not np.isfinite(low(0.5)):
            raise ValueError("its parameters are not valid")
    except (AttributeError, TypeError, ValueError) as error:
        wanted = "one frozen, continuous distribution, such as scipy.stats.nct(4, -0.5)"
        raise InputError(f"margins: must be {wanted}, but {error}") from None
    index = 1.0 if not math.isfinite(mean) else math.inf if math.isfinite(variance) else 2.0
    indices = [math.inf if math.isfinite(end) else index for end in ends]
    name = getattr(getattr(distribution, "dist", None), "name", type(distribution).__name__)
    return _core.Margin.foreign(str(name), functions, indices)


def core_of(distribution: Any) -> _core.Margin:
    """Our own margin that equals ``distribution``, or else one that calls it."""
    calling, family = foreign(distribution), getattr(distribution, "dist", distribution)
    if not (type(family).__module__.startswith("scipy.") and hasattr(distribution, "kwds")):
        return calling
    ours, shape, sign = _OURS.get(family.name, ("", "", 1))
    keys = [family.shapes] * bool(shape) + ["loc", "scale"]
    given = {"loc": 0, "scale": 1} | dict(zip(keys, distribution.args, strict=False))
    values = {key: float(x) for key, x in (given | distribution.kwds).items()}
    params = [(shape, sign * values.pop(family.shapes))] if shape else []
    if not ours or any(math.isinf(x) for _, x in params):
        return calling
    return _core.Margin.build(ours, [*params, *values.items()])
