"""Write copulas.json and margins.json, reference values computed from the definitions.

Usage: python generate.py [--digits N] [--output DIRECTORY] [--new]. Needs mpmath, NumPy and SciPy,
and is faster with gmpy2. A run with more digits must reproduce the files.

Inputs are doubles, taken exactly. Outputs are the nearest double, 0.0 below 1e-300 in size, and
"-inf" for the logarithm of a zero density. Some values are less precise: "tau", "rho" and "gamma"
(1e-11 absolute), the "cdf" of a skew-t pair (1e-13 relative, so its last digits may change), and
the "cdf" of a correlation matrix above two dimensions (1e-7 relative).

A rotation has density c(1-u, v) at 90 degrees, c(1-u1, ..., 1-ud) at 180 and c(u, 1-v) at 270.
"rosenblatt" is [u1, P(U2 <= u2 | u1), P(U3 <= u3 | u1, u2), ...], while conditions have density.
"""

import argparse
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mpmath import mp, mpf

import cases
import laws
import margins
from archimedean import Archimedean, Clayton, Frank, Gumbel, Independence, Joe
from cases import Point, Spec
from elliptical import Elliptical
from skew_t import SkewT

Record = dict[str, Any]


def double(x: mpf) -> float | str:
    """Round a value for output."""
    if x == -mp.inf:
        return "-inf"
    return 0.0 if abs(x) < 1e-300 else float(x)


ARCHIMEDEAN = {"clayton": Clayton, "gumbel": Gumbel, "frank": Frank, "joe": Joe}


def build(spec: Spec, dim: int) -> Archimedean | Elliptical | SkewT | laws.Law:
    """Construct a copula."""
    match family := spec["family"]:
        case "gaussian" | "student_t":
            return Elliptical(spec["corr"], spec.get("df"))
        case "skew_t":
            return SkewT(spec["corr"], spec["df"], spec["skew"])
        case _ if family in laws.PAIR_FAMILIES:
            return laws.PAIR_FAMILIES[family](**{k: x for k, x in spec.items() if k != "family"})
        case "cube" | "nested_cube":
            return cube(spec, dim, {})
        case "cube_gaussian":
            parts = [cube(spec, dim, {}), part(spec | {"family": "gaussian"}, dim)]
            return laws.Mixture(parts, [spec["weight"], 1 - mpf(spec["weight"])])
        case "mixture":
            return laws.Mixture([part(x, dim) for x in spec["copulas"]], spec["weights"])
    return ARCHIMEDEAN[family](spec["theta"]) if spec.get("theta") else Independence(0)


def part(spec: Spec, dim: int) -> laws.Law:
    """Construct a copula that stands inside another."""
    base, flips = cases.unrotate(spec, dim)
    copula = build(base, dim)
    if isinstance(copula, SkewT):
        raise ValueError("a skew-t copula has no reference values as a part of another")
    return laws.Rotated(copula if isinstance(copula, laws.Law) else laws.Known(copula, dim), flips)


def cube(spec: Spec, dim: int, corners: dict[str, laws.Law]) -> laws.Law:
    """Construct a Cube, with the copulas in its corners."""
    if "outer" in spec:
        return cube(spec["outer"], dim, corners | {spec["corner"]: part(spec["inner"], dim)})
    if isinstance(spec["a"], list):
        return laws.Cube(spec["a"], spec["q"], corners)
    a = mpf(spec["a"])
    if "count_probs" in spec:
        volumes = (mp.binomial(dim, k) * a**k * (1 - a) ** (dim - k) for k in range(dim + 1))
        q = [p / volume for p, volume in zip(spec["count_probs"], volumes, strict=True)]
    else:
        q2 = spec["q"]
        q = [(1 - 2 * a + a * a * q2) / (1 - a) ** 2, (1 - a * q2) / (1 - a), q2]
    return laws.Cube([a] * dim, q, corners)


def measures(copula: Archimedean | Elliptical | SkewT | laws.Law, text: str) -> Record:
    """Compute the measures of concordance of a pair, whose spec is `text`."""
    if isinstance(copula, SkewT) and copula.df < 4:
        # W is so often large that the integrals over it would need too fine a step.
        found = {}
    elif not isinstance(copula, laws.Law):
        with mp.workdps(60):
            found = {"tau": copula.tau(), "rho": copula.rho()}
    elif "student_t" in text or len(copula.breaks) > 1:
        # The double integral would take too long.
        found = {}
    elif '"degrees": 90' in text:
        # It is not symmetric in its arguments.
        found = {"gamma": copula.gamma()}
    else:
        spec = json.loads(text)
        turned = "psi1" in spec and laws.tawn(spec["theta"], spec["psi2"], spec["psi1"])
        with mp.workdps(40):
            found = copula.measures(turned or None) | (
                {} if "corr" in text else {"gamma": copula.gamma()}
            )
        if turned:
            found["tau"] = laws.tawn_tau(*(mpf(spec[name]) for name in ("theta", "psi1", "psi2")))
    # Rounding removes the quadrature noise from a value that is exactly zero.
    return {name: round(float(value), 14) + 0.0 for name, value in found.items()}


def copula_record(spec: Spec, points: list[Point]) -> Record:
    """Compute one case of copulas.json."""
    dim, text = len(points[0]), json.dumps(spec)
    base, flips = cases.unrotate(spec, dim)
    copula = build(base, dim)
    record: Record = {"copula": spec} | (measures(copula, text) if flips == [False, False] else {})
    record["points"] = []
    for index, u in enumerate(points):
        if cases.near_support_edge(spec, u):
            continue
        logpdf, rosenblatt = copula.logpdf_rosenblatt(u, flips)
        point = {"u": u, "logpdf": double(logpdf)}
        if "corr" not in text or dim == 2 or index in cases.ONE_FACTOR_POINTS:
            point["cdf"] = double(copula.cdf(u, flips))
        point["rosenblatt"] = [double(x) for x in rosenblatt]
        record["points"].append(point)
    return record


def margin_record(spec: Spec, xs: list[float]) -> Record:
    """Compute one case of margins.json."""
    law, points = margins.build(spec), []
    for x in xs:
        values = {"logpdf": mp.log(law.pdf(mpf(x))), "cdf": law.cdf(mpf(x)), "sf": law.sf(mpf(x))}
        points.append({"x": x} | {key: double(value) for key, value in values.items()})
    solved = ((p, law.quantile(mpf(p))) for p in cases.PROBABILITIES)
    quantiles = [{"p": p, "x": double(x)} for p, x in solved if abs(x) <= 1e300]
    return {"margin": spec, "points": points, "quantiles": quantiles}


def to_json(value: object) -> str:
    """Serialise compactly, with each object of a list on its own line."""
    if isinstance(value, dict):
        return "{" + ",".join(f'"{key}":{to_json(item)}' for key, item in value.items()) + "}"
    if isinstance(value, list) and isinstance(value[0], dict) and "family" not in value[0]:
        return "[\n" + ",\n".join(map(to_json, value)) + "\n]"
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def write(path: Path, records: Iterable[Record]) -> None:
    """Write a list of cases."""
    path.write_text(to_json(list(records)) + "\n", encoding="utf-8")


def main() -> None:
    """Generate both files."""
    parser = argparse.ArgumentParser(description="Write the reference values.")
    parser.add_argument("--digits", type=int, default=60, help="digits before guard digits")
    parser.add_argument("--output", type=Path, default=Path(__file__).parent, help="directory")
    parser.add_argument("--new", action="store_true", help="keep the copulas already computed")
    args = parser.parse_args()
    mp.dps = args.digits
    write(args.output / "margins.json", (margin_record(*c) for c in cases.margin_cases()))
    path = args.output / "copulas.json"
    kept = {str(r["copula"]): r for r in json.loads(path.read_text())} if args.new else {}
    write(path, (kept.get(str(c[0])) or copula_record(*c) for c in cases.copula_cases()))


if __name__ == "__main__":
    main()
