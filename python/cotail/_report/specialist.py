"""The last part of a page: every method's figures, the model, and how well it fits."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from cotail import plot, risk
from cotail._copulas.embedded import inside
from cotail._copulas.vine import Vine
from cotail._models.estimation import Estimation
from cotail._report.figures import Report
from cotail._report.markup import ROWS, folded, p, row, table
from cotail._report.pictures import picture
from cotail._report.record import of_held
from cotail._report.words import level_of
from cotail._series.unsmoothing import unsmooth
from cotail._support import html as _html
from cotail.margins import Empirical

_METHODS = {
    "model": "the model",
    "historical": "history",
    "gaussian": "Gaussian",
    "cornish_fisher": "Cornish-Fisher",
    "gpd": "Pareto tail",
}


def _has_state(report: Report) -> bool:
    return any(report.model.garch) or "state" in inside(report.model.copula).params


def _losses(report: Report, simulated: Any) -> str:
    words = report.words
    rows = [
        [
            level_of(x.level) * (x.method == "model"),
            _METHODS[x.method],
            words.amount(x.var),
            words.amount(x.es),
        ]
        for x in report.figures
    ]
    own, history = report.risk, report.history if report.history.std() > 0 else None
    losses = report.model.losses

    def draw(ax: Any) -> None:
        plot.distribution(simulated, own.level, history=history, losses=losses, ax=ax)
        ax.set(yticks=[], ylabel="")
        # The table has the figures, from more scenarios than are drawn here.
        for entry in ax.get_legend().get_texts():
            entry.set_text(entry.get_text().partition(":")[0])

    errors = " and ".join(words.amounts([own.var_stderr, own.es_stderr]))
    note = (
        f"The model's figures are for {report.subject}, from {own.n:,} scenarios, with standard "
        f"errors at {level_of(own.level)} of {errors}. Those leave out the uncertainty of the "
        "fit, which is larger. The other methods read the portfolio's past as reported."
    )
    caption = f"The model's distribution of the {'loss' if losses else 'return'}, over the record."
    shape = picture(draw, caption, ticks={"x": words.tick}) if np.ptp(simulated) > 0 else ""
    return row(table(["level", "method", "VaR", "ES"], rows, 100), shape) + p(note, "quiet")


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
        parts.append(p(f"The returns were first unsmoothed, by the {fitted.unsmooth[0]} method."))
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
        parts += [p(f"{text}."), table(header, rows, 6)]
    if isinstance(vine := inside(report.model.copula), Vine):
        parts.append(folded("The pairs of the vine", _html.of_summary(vine.summary())))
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
        worst = (
            x[name] > fit.model.ppf(0.95) if report.model.losses else x[name] < fit.model.ppf(0.05)
        )
        below = int(worst.sum())
        rows.append([str(name), shown.family, ", ".join(values), f"{below} of {x[name].count()}"])
    how = "the GARCH model that BIC prefers" if fitted.garch else "the margin with the lowest AIC"
    if fitted.garch and all(tried is None or len(tried.fits) == 1 for tried in fitted.garch):
        how = "a GARCH model that has learnt from those of the others"
    text = f"Each asset has {how}. One {report.words.period} in 20 should fall in its worst 5%."
    if report.model.common_volatility is not None:
        text += " The counts leave out the volatility that the assets have in common."
    return p(text) + table(["asset", "family", "parameters", "in worst 5%"], rows)


def _fit(report: Report, fitted: Estimation, x: Any, simulated: Any) -> str:
    text, pictures = "", []
    history, own = of_held(x, report.weights) @ report.weights, report.risk
    if not _has_state(report) and history.std() > 0 and np.ptp(simulated) > 0:
        count = len(history)
        tested = risk.coverage(
            (-1 if report.model.losses else 1) * history.to_numpy(),
            np.full(count, own.var),
            level=own.level,
        )
        text = p(
            f"The portfolio lost more than the model's VaR in {tested.breaches.sum()} of "
            f"{report.words.periods(count)}, where {(1 - own.level) * count:.1f} are expected "
            "(Kupiec's test: p = "
            f"{tested.kupiec.pvalue:.2f}). The model was fitted to these same periods."
        )

        def draw(ax: Any) -> None:
            plot.qq(history, Empirical(simulated), ax=ax).set(xlabel="model", ylabel="history")

        side = "above" if report.model.losses else "below"
        caption = f"The portfolio's quantiles. Losses {side} the line are worse than the model's."
        pictures.append(picture(draw, caption, ticks=dict.fromkeys("xy", report.words.tick)))
    pair = fitted.copula.pair
    names = [x.columns[k] for k in pair or ()]
    if pair is not None and len(both := x.dropna(subset=names)) >= ROWS:
        # Only the pair is drawn, and the other columns may be constant or have gaps.
        places = [pair[1] if k == pair[1] else pair[0] for k in range(x.shape[1])]
        both = both.iloc[:, places].set_axis(x.columns, axis=1)
        caption = f"How often a typical pair, {names[0]} and {names[1]}, is extreme together."
        if "state" in inside(report.model.copula).params:
            caption += " The copula is today's, and the data are of all periods."

        def tails(ax: Any) -> None:
            plot.tail_dependence(both, report.model.copula, pair, ax=ax).set(title="")

        pictures.append(picture(tails, caption))
    return text + row(*pictures)


def sections(report: Report, simulated: Any) -> str:
    """All of it. ``simulated`` is the portfolio's return in some scenarios."""
    fitted: Any = report.model.estimation
    x = _residuals(report, fitted)
    parts = {
        "Every method side by side": _losses(report, simulated),
        "Why this model": _choice(report, fitted) + _margins(report, fitted, x),
        "How well it fits": _fit(report, fitted, x, simulated),
    }
    return "".join(f"<h3>{title}</h3>{body}" for title, body in parts.items() if body != row())
