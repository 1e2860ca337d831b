"""Pair copulas to and from pyvinecopulib."""

from __future__ import annotations

import importlib
from typing import Any, cast

import numpy as np

from cotail import _core
from cotail._copulas.base import Copula
from cotail._support.base import wrap
from cotail._support.errors import InputError

#: For each of our families that it has: its name there, and our parameters in its order.
_SHARED = {
    "independence": ("indep", ()),
    "gaussian": ("gaussian", ("corr",)),
    "student_t": ("student", ("corr", "df")),
    **{name: (name, ("theta",)) for name in ("clayton", "gumbel", "frank", "joe")},
    **{name: (name, ("theta", "delta")) for name in ("bb1", "bb6", "bb7", "bb8")},
    "tawn": ("tawn", ("psi1", "psi2", "theta")),
    "kernel": ("tll", ("density",)),
}
#: The variables that each of our rotations reverses.
_FLIPS = {0: (False, False), 90: (True, False), 180: (True, True), 270: (False, True)}
#: The families that it takes with no rotation, and the parameter whose sign stands for one.
_SIGNED = {"gaussian": "corr", "student_t": "corr", "frank": "theta", "independence": ""}


def library() -> Any:
    """The module, or an error that says how to get it."""
    try:
        return importlib.import_module("pyvinecopulib")
    except ImportError:
        raise ImportError("this needs pyvinecopulib: pip install pyvinecopulib") from None


def _unrotated(pair: Copula) -> tuple[Copula, int]:
    flips = (False, False)
    while pair.family == "rotated":
        own, pair = _FLIPS[pair.params["degrees"]], pair.params["copula"]
        flips = (flips[0] != own[0], flips[1] != own[1])
    return pair, next(degrees for degrees, own in _FLIPS.items() if own == flips)


def to_bicop(pair: Copula, where: str) -> Any:
    """The same pair as a ``Bicop``. ``where`` names it in an error."""
    (pair, degrees), peer = _unrotated(pair), library()
    if pair.family not in _SHARED:
        raise InputError(f"{where} is {pair.family}, a family that pyvinecopulib does not have")
    name, keys = _SHARED[pair.family]
    values = {key: pair.params[key][0, 1] if key == "corr" else pair.params[key] for key in keys}
    rows, columns = (-1 if flip else 1 for flip in _FLIPS[degrees])
    if pair.family == "kernel":
        parameters, degrees = values["density"][::rows, ::columns], 0
    else:
        if pair.family in _SIGNED:
            values = {
                k: x * rows * columns if k == _SIGNED[pair.family] else x for k, x in values.items()
            }
            degrees = 0
        elif pair.family == "tawn" and rows != columns:
            # It turns the square by a quarter, which also swaps the variables.
            values["psi1"], values["psi2"] = values["psi2"], values["psi1"]
        parameters = np.reshape(list(values.values()), (len(keys), min(len(keys), 1)))
    try:
        return peer.Bicop(getattr(peer.BicopFamily, name), degrees, np.asfortranarray(parameters))
    except (RuntimeError, ValueError) as error:
        problem = " ".join(str(error).split())
        raise InputError(f"{where} is {pair!r}, which pyvinecopulib refuses: {problem}") from None


def from_bicop(bicop: Any, where: str) -> Copula:
    """The same pair as one of ours."""
    family = next((ours for ours, own in _SHARED.items() if own[0] == bicop.family.name), None)
    if family is None:
        raise InputError(f"{where} is {bicop.family.name}, a family that cotail does not have")
    keys, given = _SHARED[family][1], np.array(bicop.parameters)
    values: dict[str, Any] = dict(zip(keys, given.ravel().tolist(), strict=False))
    if family == "kernel":
        # It allows a density of 0, which no row would then be able to have.
        values["density"] = np.maximum(given, 1e-20)
    elif "corr" in values:
        values["corr"] = np.array([[1.0, values["corr"]], [values["corr"], 1.0]])
    elif family == "tawn" and bicop.rotation in (90, 270):
        values["psi1"], values["psi2"] = values["psi2"], values["psi1"]
    elif family in ("independence", "clayton", "gumbel", "frank", "joe"):
        values["dim"] = 2
    core = _core.Copula.build(family, list(values.items()))
    if bicop.rotation:
        core = _core.Copula.build("rotated", [("copula", core), ("degrees", int(bicop.rotation))])
    return cast(Copula, wrap(core))
