"""Turns the types and bounds in rustdoc's JSON back into Rust source."""

#: Rustdoc names a foreign item by its private path, so the client imports these by hand.
IMPORTS = """\
use cotail::{ndarray::*, *};
use serde::{Deserialize, Serialize};
use std::ops::{Range, RangeInclusive};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::{any::Any, fmt::Debug, fmt::Display, hash::Hash, str::FromStr, sync::Arc};
"""
#: Foreign items that share a name with one of the crate's.
QUALIFIED = {"Error": "std::error::Error", "Result": "std::result::Result"}


class Unnameable(Exception):
    """A type has no public path, so no client can write it."""


def tagged(value):
    """The tag and the content of one of rustdoc's enums."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def angled(parts):
    """``<a, b>``, or nothing for an empty list."""
    return f"<{', '.join(parts)}>" if parts else ""


def tupled(parts):
    """A tuple type or expression."""
    return f"({', '.join(parts)}{',' * (len(parts) == 1)})"


class Syntax:
    """Writes types as a client would, with ``owner`` for Self and ``elided`` for '_."""

    def __init__(self, crate, names, owner=None, elided=None):
        self.crate, self.names, self.owner, self.elided = crate, names, owner, elided

    def type(self, value):
        """A type."""
        match tagged(value):
            case "generic", "Self":
                return self.owner
            case "generic" | "primitive", name:
                return name
            case "resolved_path", path:
                return self.path(path)
            case "tuple", parts:
                return tupled([self.type(part) for part in parts])
            case "slice", element:
                return f"[{self.type(element)}]"
            case "array", array:
                return f"[{self.type(array['type'])}; {array['len']}]"
            case "impl_trait", bounds:
                return f"impl {self.bounds(bounds)}"
            case "dyn_trait", dyn:
                parts = [self.path(bound["trait"]) for bound in dyn["traits"]]
                return "dyn " + " + ".join(filter(None, [*parts, self.lifetime(dyn["lifetime"])]))
            case "borrowed_ref", ref:
                lifetime, to = self.lifetime(ref["lifetime"] or self.elided), self.type(ref["type"])
                to = f"({to})" if to.startswith(("dyn", "impl")) and " + " in to else to
                return f"&{lifetime + ' ' if lifetime else ''}{'mut ' * ref['is_mutable']}{to}"
        raise NotImplementedError(value)

    def lifetime(self, name):
        """A lifetime, or None."""
        return self.elided if name == "'_" and self.elided else name

    def path(self, path):
        """A named type or trait with its arguments."""
        known = self.crate["paths"][str(path["id"])]
        if known["crate_id"]:
            name = QUALIFIED.get(known["path"][-1], known["path"][-1])
        elif path["id"] in self.names:
            name = self.names[path["id"]][0]
        else:
            raise Unnameable("::".join(known["path"]))
        return name + self.arguments(path["args"])

    def arguments(self, arguments):
        """The generic arguments of a path."""
        if arguments is None:
            return ""
        kind, inner = tagged(arguments)
        if kind == "parenthesized":
            inputs = ", ".join(map(self.type, inner["inputs"]))
            return f"({inputs}){self.returns(inner['output'])}"
        parts = [
            self.lifetime(value) if kind == "lifetime" else self.type(value)
            for kind, value in map(tagged, inner["args"])
        ]
        for constraint in inner["constraints"]:
            kind, value = tagged(constraint["binding"])
            rest = f" = {self.type(value['type'])}" if kind == "equality" else None
            parts.append(constraint["name"] + (rest or f": {self.bounds(value)}"))
        return angled(parts)

    def returns(self, output):
        """``-> T``, or nothing."""
        return f" -> {self.type(output)}" if output else ""

    def bounds(self, bounds):
        """A sum of traits and lifetimes."""
        return " + ".join(
            value
            if kind == "outlives"
            else "?" * (value["modifier"] == "maybe") + self.path(value["trait"])
            for kind, value in map(tagged, bounds)
        )

    def generics(self, generics):
        """The declared parameters, and the predicates of the where clause."""
        parameters, predicates = [], []
        for parameter in generics["params"]:
            name, (_, inner) = parameter["name"], tagged(parameter["kind"])
            if not inner.get("is_synthetic"):
                bounds = " + ".join(inner.get("outlives", [])) or self.bounds(
                    inner.get("bounds", [])
                )
                parameters.append(f"{name}: {bounds}" if bounds else name)
        for predicate in generics["where_predicates"]:
            bound = predicate["bound_predicate"]
            predicates.append(f"{self.type(bound['type'])}: {self.bounds(bound['bounds'])}")
        return parameters, predicates
