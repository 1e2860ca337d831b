"""A report as one self-contained page."""

from __future__ import annotations

import math
import os
import re
import warnings
from html import escape
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np

from cotail import _core, plot, risk
from cotail._copulas.embedded import inside
from cotail._copulas.factor import FactorCopula
from cotail._copulas.vine import Vine
from cotail._models.estimation import Estimation
from cotail._report import figures
from cotail._report.figures import Report
from cotail._report.pictures import picture
from cotail._report.text import level_of, parts_of, percent
from cotail._risk.results import Risk
from cotail._series.unsmoothing import unsmooth
from cotail._support import html as _html
from cotail._support.arrays import shown as label
from cotail._support.errors import CotailWarning, InputError
from cotail.margins import Empirical

_METHODS = {
    "model": "the model",
    "historical": "history",
    "gaussian": "Gaussian",
    "cornish_fisher": "Cornish-Fisher",
    "gpd": "Pareto tail",
}
#: A table shows this many rows, and folds the rest away.
_ROWS = 20


def _p(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(text)}</p>'


def _table(header: list[str], rows: list[list[str]], most: int = _ROWS) -> str:
    rest = _folded(f"{len(rows) - most} more", _html.table(header, rows[most:])) * (
        len(rows) > most
    )
    return f'<div class="scroll">{_html.table(header, rows[:most])}{rest}</div>'


def _folded(title: str, body: str) -> str:
    return f'<details><summary>{title}</summary><div class="scroll">{body}</div></details>'


def _row(*parts: str) -> str:
    return f'<div class="row">{"".join(parts)}</div>'


def _headline(report: Report) -> str:
    own, level = report.risk, level_of(report.risk.level)
    cards = {f"VaR at {level}": own.var, f"Expected shortfall at {level}": own.es}
    if len(report.history):
        cards["Worst period on record"] = -report.history.min()
    if report.stressed:
        cards["Expected shortfall under stress"] = report.stressed.es
    when = "the next period, given today's state" if _has_state(report) else "one period"
    lead = (
        f"In {when}, the portfolio has a {level_of(1 - own.level)} chance of losing more than "
        f"{percent(own.var)}. When it does, the mean loss is {percent(own.es)}."
    )
    count = len(report.warnings)
    note = f'<p><a href="#warnings">{count} warning{"s" * (count > 1)}</a> below.</p>' * bool(count)
    shown = "".join(f"<div><b>{percent(x)}</b>{escape(name)}</div>" for name, x in cards.items())
    return f'<div class="cards">{shown}</div>{_p(lead, "lead")}{note}'


def _has_state(report: Report) -> bool:
    return any(report.model.garch) or "state" in inside(report.model.copula).params


def _losses(report: Report, simulated: Any) -> str:
    rows = [
        [
            level_of(x.level) * (x.method == "model"),
            _METHODS[x.method],
            percent(x.var),
            percent(x.es),
        ]
        for x in report.figures
    ]
    own, history = report.risk, report.history if report.history.std() > 0 else None

    def draw(ax: Any) -> None:
        plot.distribution(
            100 * simulated, own.level, history=None if history is None else 100 * history, ax=ax
        )
        ax.set(xlabel="return, %", yticks=[], ylabel="")
        # The table has the figures, from more scenarios than are drawn here.
        for entry in ax.get_legend().get_texts():
            entry.set_text(entry.get_text().partition(":")[0])

    note = (
        f"The model's figures are from {own.n:,} scenarios, with standard errors at "
        f"{level_of(own.level)} of {own.var_stderr:.3%} and {own.es_stderr:.3%}. Those leave out "
        "the uncertainty of the fit, which is larger. The other methods read the portfolio's past "
        "returns as reported."
    )
    caption = "The model's distribution of the return, over the returns on record."
    shape = picture(draw, caption) if np.ptp(simulated) > 0 else ""
    return _row(_table(["level", "method", "VaR", "ES"], rows, 100), shape) + _p(note, "quiet")


def _sources(own: Risk) -> str:
    held = own.table()[own.weights != 0].sort_values("es_contributions", ascending=False)
    divisible = math.isfinite(own.es) and own.es > 0
    es, digits = held["es_contributions"], max(0, len(str(len(held))) - 2)
    columns = (
        map(str, held.index),
        (f"{weight:.4g}" for weight in own.weights.loc[held.index]),
        parts_of(held["var_contributions"]),
        parts_of(es),
        (f"{part / own.es:.{digits}%}" if divisible else "" for part in es),
    )
    rows = list(map(list, zip(*columns, strict=True)))
    table = _table(["asset", "weight", "of VaR", "of ES", "share"], rows)
    if not math.isfinite(own.es):
        return table
    caption = f"Each asset's part in the expected shortfall at {level_of(own.level)}."
    size = 5.2, 1.0 + 0.27 * min(len(rows), _ROWS + 1)
    return _row(table, picture(lambda ax: plot.contributions(own, ax=ax), caption, size, "x"))


def _factors(report: Report) -> str:
    own = report.risk
    if not (isinstance(inside(report.model.copula), FactorCopula) and 0 < own.es < math.inf):
        return ""
    parts = report.model.es_by_factor(own).sort_values(ascending=False, key=abs)
    rows = [
        [str(name), percent(round(es, 4) + 0.0), f"{round(100 * es / own.es)}%"]
        for name, es in parts.items()
    ]
    caption = "Each asset's correlation with each factor."
    drawn = picture(lambda ax: plot.loadings(report.model, ax=ax), caption, (5.2, 6.0))
    return _row(_table(["source", "of ES", "share"], rows, 10), drawn)


def _changed(own: Risk, usual: Risk) -> str:
    return (
        f"VaR at {level_of(own.level)} is {percent(own.var)} instead of {percent(usual.var)}, and "
        f"the expected shortfall is {percent(own.es)} instead of {percent(usual.es)}."
    )


def _residuals(report: Report, fitted: Estimation) -> Any:
    """What the margins and the copula were fitted to."""
    x = report.returns.copy()
    for name, garch, law in zip(x, report.model.garch, report.model.innovations, strict=True):
        own = x[name].to_numpy(copy=True)
        rows = np.flatnonzero(~np.isnan(own))
        if fitted.unsmooth and law.family != "constant":
            order = fitted.unsmooth[1]
            own[rows[order:]] = unsmooth(own[rows], *fitted.unsmooth)
            own[rows[:order]], rows = np.nan, rows[order:]
        if garch:
            rows = rows[own[rows] != 0] if law.family == "zero_inflated" else rows
            own[rows] = garch.filter(own[rows]).residuals
        x[name] = own
    return x


def _family(name: str) -> str:
    """A family's name with its rotation set apart, since "bb1180" reads badly."""
    return re.sub(r"(90|180|270)$", r" at \1°", name)


def _choice(report: Report, fitted: Estimation) -> str:
    fits, parts = fitted.copula.fits, []
    if fitted.unsmooth:
        parts.append(_p(f"The returns were first unsmoothed, by the {fitted.unsmooth[0]} method."))
    if inside(report.model.copula).dim > 1:
        text = f"The copula, which joins the assets, is {_family(fits[0].family)}"
        if len(fits) > 1:
            lead = f"{fits[1].aic - fits[0].aic:.1f} below {_family(fits[1].family)}"
            text += f". It has the lowest AIC of the {len(fits)} tried, {lead}"
        scalars = {k: x for k, x in fitted.copula_fit.params.items() if np.ndim(x) == 0}
        if isinstance(inside(report.model.copula), Vine):
            text += ". The choice of each pair's family counts as a parameter"
        elif scalars:
            text += f". Its {', '.join(f'{k} is {x:.4g}' for k, x in scalars.items())}"
        rows = [
            [_family(f.family), f"{f.loglik:.1f}", str(f.n_params), f"{f.aic - fits[0].aic:.1f}"]
            for f in fits
        ]
        header = ["copula", "log-likelihood", "parameters", "AIC above the best"]
        parts += [_p(f"{text}."), _table(header, rows, 6)]
    if isinstance(vine := inside(report.model.copula), Vine):
        parts.append(_folded("The pairs of the vine", _html.of_summary(vine.summary())))
    return "".join(parts)


def _margins(report: Report, fitted: Estimation, x: Any) -> str:
    rows = []
    for k, (name, fit) in enumerate(zip(x, fitted.margin_fits, strict=True)):
        tried = fitted.garch[k] if fitted.garch else None
        shown = fit if tried is None else tried.best
        values = (
            f"{key} {' '.join(f'{number:.3g}' for number in np.ravel(value))}"
            for key, value in shown.params.items()
            if key != "data"
        )
        below = int((x[name] < fit.model.ppf(0.05)).sum())
        seen = report.returns[name].dropna().index
        span = f"{label(seen[0])} to {label(seen[-1])}"
        rows.append(
            [str(name), span, shown.family, ", ".join(values), f"{below} of {x[name].count()}"]
        )
    how = "the GARCH model that BIC prefers" if fitted.garch else "the margin with the lowest AIC"
    if fitted.garch and all(tried is None or len(tried.fits) == 1 for tried in fitted.garch):
        how = "a GARCH model that has learnt from those of the others"
    text = f"Each asset has {how}. One period in 20 should fall in its worst 5%."
    if report.model.common_volatility is not None:
        text += " The counts leave out the volatility that the assets have in common."
    return _p(text) + _table(["asset", "span", "family", "parameters", "in worst 5%"], rows)


def _findings(report: Report) -> str:
    if report.check is None:
        return ""
    lead = "The model was tested on its tails, joint falls, autocorrelation and volatility."
    items = "".join(
        f"<li>{escape(own[0].upper() + own[1:])}.</li>" for own in report.check.warnings
    )
    if report.check.ok:
        return _p(f"{lead} It passes.")
    return _p(f"{lead} It fails on these:") + f'<ul class="warnings">{items}</ul>'


def _fit(report: Report, fitted: Estimation, x: Any, simulated: Any) -> str:
    text, pictures = "", []
    history, own = figures.of_held(x, report.weights) @ report.weights, report.risk
    if not _has_state(report) and history.std() > 0 and np.ptp(simulated) > 0:
        count = len(history)
        tested = risk.coverage(history.to_numpy(), np.full(count, own.var), level=own.level)
        text = _p(
            f"The portfolio lost more than the model's VaR in {tested.breaches.sum()} of {count} "
            f"periods, where {(1 - own.level) * count:.1f} are expected (Kupiec's test: p = "
            f"{tested.kupiec.pvalue:.2f}). The model was fitted to these same periods."
        )

        def draw(ax: Any) -> None:
            plot.qq(history, Empirical(simulated), ax=ax).set(xlabel="model", ylabel="history")

        caption = "Quantiles of the return. Losses below the line are worse than the model's."
        pictures.append(picture(draw, caption, percent="xy"))
    pair = fitted.copula.pair
    names = [x.columns[k] for k in pair or ()]
    if pair is not None and len(both := x.dropna(subset=names)) >= _ROWS:
        # Only the pair is drawn, and the other columns may be constant or have gaps.
        places = [pair[1] if k == pair[1] else pair[0] for k in range(x.shape[1])]
        both = both.iloc[:, places].set_axis(x.columns, axis=1)
        caption = "How often a typical pair of assets is extreme together."
        if "state" in inside(report.model.copula).params:
            caption += " The copula is today's, and the data are of all periods."
        pictures.append(
            picture(
                lambda ax: plot.tail_dependence(both, report.model.copula, pair, ax=ax), caption
            )
        )
    return _findings(report) + text + _row(*pictures)


def _sections(report: Report) -> dict[str, str]:
    fitted: Any = report.model.estimation
    simulated = report.simulated()
    x = _residuals(report, fitted)
    sections = {
        "What it can lose": _losses(report, simulated),
        "Who contributes": _sources(report.risk) + _factors(report),
    }
    if own := report.stressed:
        sections["Under stress"] = _p(
            f"If {report.stress}, {_changed(own, report.risk)}"
        ) + _sources(own)
    if report.optimised:
        best, own = report.optimised
        text = (
            f"These weights are a {best.optimum} optimum of {best.objective}, on "
            f"{figures.SAMPLE:,} other scenarios. Their {_changed(own, report.risk)} Their mean "
            f"return is {best.mean:.2%}, against {simulated.mean():.2%}."
        )
        sections["An optimised portfolio"] = _p(text) + _sources(own)
    sections["Why this model"] = _choice(report, fitted) + _margins(report, fitted, x)
    sections["How well it fits"] = _fit(report, fitted, x, simulated)
    return {title: body for title, body in sections.items() if body != _row()}


def to_html(report: Report) -> str:
    """First what the portfolio can lose and who contributes, then the model and its warnings."""
    with warnings.catch_warnings():
        # The report holds these already.
        warnings.simplefilter("ignore", CotailWarning)
        body = "".join(f"<h2>{title}</h2>{text}" for title, text in _sections(report).items())
    notes = "".join(f"<li>{escape(warning)}</li>" for warning in report.warnings)
    listed = f'<ul class="warnings">{notes}</ul>' if notes else _p("There are none.")
    source, count = os.path.basename(report.source), report.model.dim
    about = f"{source}: {count} asset{'s' * (count > 1)}, {report.span}, {report.portfolio}."
    style = resources.files("cotail._report").joinpath("page.css").read_text(encoding="utf-8")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>Portfolio risk: {escape(source)}</title><style>{style}</style></head><body><main>"
        f"<h1>Portfolio risk</h1>{_p(about, 'quiet')}{_headline(report)}{body}"
        f'<h2 id="warnings">Warnings</h2>{listed}'
        f"<footer>Made by cotail {_core.VERSION}, with seed {report.risk.seed}. A loss is positive."
        "</footer></main></body></html>\n"
    )


def check_target(path: str, source: str | None) -> Path:
    """The file that a page can be written to, before any work is done."""
    target = Path(os.path.realpath(os.path.expanduser(path)))
    if not target.parent.is_dir():
        raise InputError(f"--out: there is no folder {target.parent}")
    if target.exists() and not target.is_file():
        raise InputError(f"--out: {path} is not a file")
    read = Path(os.path.expanduser(source or ""))
    if target.exists() and read.is_file() and target.samefile(read):
        raise InputError(f"--out: {path} is the file of returns; choose another name")
    return target


def write(page: str, target: Path) -> None:
    """Put the whole page in place, or leave what was there."""
    draft = target.with_name(f".cotail-{os.urandom(6).hex()}.tmp")
    try:
        draft.write_bytes(page.encode(errors="replace"))
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"--out: cannot write {target}: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)
