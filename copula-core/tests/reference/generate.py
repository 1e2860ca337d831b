"""Write copulas.json and margins.json, reference values computed from the definitions.

Usage: python generate.py [--digits N] [--output DIRECTORY]. Needs mpmath, NumPy and SciPy.
A run with more digits must reproduce the files.

Inputs are doubles, taken exactly. Outputs are the nearest double, 0.0 below 1e-300 in size, and
"-inf" for the logarithm of a zero density. Two kinds of value are less precise: "tau" and "rho"
(1e-11 absolute), and the Gaussian and t "cdf" above two dimensions (1e-7 relative).

A rotation has density c(1-u, v) at 90 degrees, c(1-u1, ..., 1-ud) at 180 and c(u, 1-v) at 270.
"rosenblatt" is [u1, P(U2 <= u2 | u1), P(U3 <= u3 | u1, u2), ...].
"""

import argparse
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mpmath import mp, mpf

import cases
from archimedean import Archimedean, Clayton, Frank, Gumbel, Independence
from cases import Point, Spec
from elliptical import Elliptical
from univariate import Logistic, Normal, StudentT

Record = dict[str, Any]


def double(x: mpf) -> float | str:
    """Round a value for output."""
    if x == -mp.inf:
        return "-inf"
    return 0.0 if abs(x) < 1e-300 else float(x)


def build(spec: Spec) -> Archimedean | Elliptical:
    """Construct an unrotated copula."""
    if "corr" in spec:
        return Elliptical(spec["corr"], spec.get("df"))
    if spec.get("theta", 0) == 0:
        return Independence(0)
    return {"clayton": Clayton, "gumbel": Gumbel, "frank": Frank}[spec["family"]](spec["theta"])


def copula_record(spec: Spec, points: list[Point]) -> Record:
    """Compute one case of copulas.json."""
    base, flips = cases.unrotate(spec)
    copula = build(base)
    record: Record = {"copula": spec}
    if flips == [False, False]:
        with mp.workdps(60):
            # Rounding removes the quadrature noise from a value that is exactly zero.
            record |= {"tau": double(copula.tau()), "rho": round(float(copula.rho()), 14) + 0.0}
    record["points"] = []
    for index, u in enumerate(points):
        if cases.near_support_edge(spec, u):
            continue
        logpdf, rosenblatt = copula.logpdf_rosenblatt(u, flips)
        point = {"u": u, "logpdf": double(logpdf)}
        if isinstance(copula, Archimedean) or len(u) == 2 or index in cases.ONE_FACTOR_POINTS:
            point["cdf"] = double(copula.cdf(u, flips))
        point["rosenblatt"] = [double(x) for x in rosenblatt]
        record["points"].append(point)
    return record


def margin_record(spec: Spec, xs: list[float]) -> Record:
    """Compute one case of margins.json."""
    if spec["family"] == "student_t":
        law = StudentT(mpf(spec["df"]))
    else:
        law = {"normal": Normal, "logistic": Logistic}[spec["family"]]()
    loc, scale = mpf(spec["loc"]), mpf(spec["scale"])
    points = []
    for x in xs:
        z = (x - loc) / scale
        values = {"logpdf": law.logpdf(z) - mp.log(scale), "cdf": law.cdf(z), "sf": law.cdf(-z)}
        points.append({"x": x} | {key: double(value) for key, value in values.items()})
    solved = ((p, loc + scale * law.quantile(mpf(p))) for p in cases.PROBABILITIES)
    quantiles = [{"p": p, "x": double(x)} for p, x in solved if abs(x) <= 1e300]
    return {"margin": spec, "points": points, "quantiles": quantiles}


def to_json(value: object) -> str:
    """Serialise compactly, with each object of a list on its own line."""
    if isinstance(value, dict):
        return "{" + ",".join(f'"{key}":{to_json(item)}' for key, item in value.items()) + "}"
    if isinstance(value, list) and isinstance(value[0], dict):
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
    args = parser.parse_args()
    mp.dps = args.digits
    write(args.output / "margins.json", (margin_record(*c) for c in cases.margin_cases()))
    write(args.output / "copulas.json", (copula_record(*c) for c in cases.copula_cases()))


if __name__ == "__main__":
    main()
