"""A type that holds a copula or a margin decides what to do with every hook of the trait.

A hook that it left out would take the trait's default, and so ignore the override of the
distribution inside. Rust cannot demand a method that has a default, so these tests read the source.
"""

import re

from helpers import each
from sources import CORE, rust_code

#: The methods that are computed from the others. No type overrides one, so none is forwarded.
DERIVED = {
    "Copula": {
        *("logpdf", "pdf", "cdf", "cdf_with_error", "cond_cdf", "cond_ppf"),
        *("rosenblatt", "inverse_rosenblatt", "sample", "sample_with", "conditional_error"),
        *("blomqvist_beta", "gini_gamma", "tail_dependence", "kendall_function"),
        *("kendall_tau_matrix", "spearman_rho_matrix", "blomqvist_beta_matrix"),
        *("gini_gamma_matrix", "tail_dependence_matrix"),
    },
    "Marginal": {"logpdf", "pdf", "cdf", "sf", "ppf", "sample", "sample_from"},
}
#: Each wrapper, with the hooks for which the trait's default is right.
WRAPPERS = {
    "forward_copula!": set(),
    # Importance sampling refuses a rotation, and any copula that is made of several.
    "Rotated": {"latent"},
    "Rescaled": set(),
    "ZeroInflated": set(),
    "Floored": set(),
    # The defaults work through its own cdf and subsets, which allow for the copies.
    "Embedded": {"rotated_cdf_block", "sequential", "kendall_block", "is_exchangeable"},
    # A part counts as the copula of its next period, and the parts' Kendall functions do not
    # give that of the whole.
    "Mixture": {"dynamic", "latent", "kendall_block"},
    "NestedCube": {"dynamic", "latent", "kendall_block"},
    # A vine draws by inverting its pairs, and conditions through its subsets.
    "Vine": {"dynamic", "latent", "kendall_block", "sample_block", "sequential", "is_exchangeable"},
}
#: The types that hold no other, beside those in `marginal/families`. `P` is any `PairCopula`.
PLAIN = {
    *("EmpiricalCopula", "NestedArchimedean"),
    "Independence",
    "Elliptical",
    "Skewed",
    "Archimedean",
    "Cube",
    "P",
    "Constant",
}

CODE = {path: rust_code(path).split("#[cfg(test)]")[0] for path in sorted(CORE.rglob("*.rs"))}


def blocks(opening):
    """Each item that starts with the pattern: its file, the match, and the text of its body."""
    for path, code in CODE.items():
        for found in re.finditer(rf"^( *){opening}[^\n]*\{{\n(.*?)^\1\}}", code, re.M | re.S):
            yield path, found, found[found.lastindex]


def methods(body):
    """The methods that a body defines: as such, by `weighted_sum_methods!`, or in a list."""
    if "weighted_sum_methods!" in body:
        body += next(blocks("macro_rules! weighted_sum_methods"))[2]
    if "$($own)*" in body:
        # The rest of the macro supplies these, unless the type does.
        body += next(blocks(r"\(@impl \$type"))[2]
    listed = re.findall(r"^ *(\w+)\(.*\)\s+-> ", body.partition("@methods")[2], re.M)
    return {*re.findall(r"\bfn (\w+)", body), *listed}


#: The file and the methods of each implementation, by its trait and its type.
IMPLEMENTATIONS = {
    (found[2], found[3].replace("$type", "forward_copula!" if found[2] == "Copula" else "macro")): (
        path,
        methods(body),
    )
    for path, found, body in blocks(r"impl(?:<[^\n]*?>)? (Copula|Marginal) for ([\w$]+)")
}


def methods_of(trait):
    return methods(next(blocks(rf"pub trait {trait}\b"))[2])


def test_every_wrapper_is_listed():
    families = CORE / "marginal" / "families"
    found = {name for (_, name), (path, _) in IMPLEMENTATIONS.items() if path.parent != families}
    assert found == {*WRAPPERS, *PLAIN}


@each("key", {name: (trait, name) for trait, name in IMPLEMENTATIONS if name in WRAPPERS})
def test_a_wrapper_decides_on_every_hook(key):
    trait, name = key
    hooks = methods_of(trait) - DERIVED[trait]
    assert hooks - IMPLEMENTATIONS[key][1] == WRAPPERS[name], f"forward the hook in {name}"


@each("trait", {trait: trait for trait in DERIVED})
def test_no_type_overrides_a_derived_method(trait):
    assert DERIVED[trait] < methods_of(trait)
    for (own, name), (_, defined) in IMPLEMENTATIONS.items():
        if own == trait:
            assert not defined & DERIVED[trait], f"{name} makes it a hook, for wrappers to forward"
