"""A report as one self-contained page."""

from __future__ import annotations

import math
import os
import warnings
from html import escape
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from cotail import _core, plot
from cotail._copulas.embedded import inside
from cotail._copulas.factor import FactorCopula
from cotail._report import figures, specialist
from cotail._report.figures import Report
from cotail._report.markup import ROWS, folded, notes, p, row, table
from cotail._report.outlook import CONFIDENCE, Answer, is_refitted
from cotail._report.pictures import along_dates, picture
from cotail._report.text import between
from cotail._report.verdict import overall
from cotail._report.words import Words, counted, level_of
from cotail._risk.results import Risk
from cotail._support.errors import CotailWarning, InputError
from cotail._support.progress import step
from cotail.plot._axes import LOSS, axes, times

if TYPE_CHECKING:
    import pandas as pd

#: The most findings that are listed before the rest are folded away.
_LISTED = 8
_SIMPLE = {
    "model": "The model",
    "historical": "History",
    "gaussian": "Gaussian",
    "filtered": "History, scaled by recent volatility",
    "gjr": "History, scaled by a GARCH model",
}
_MARKS = {True: ("good", "✓"), False: ("doubt", "!"), None: ("open", "?")}


def _card(report: Report, answer: Answer) -> str:
    words, own = report.words, answer.risk

    def figure(name: str, value: float, ends: tuple[float, float] | None) -> str:
        likely = f"<small>{escape(between(ends, words))}</small>" * (ends is not None)
        return f"<div><span>{name}</span><b>{escape(words.amount(value))}</b>{likely}</div>"

    figures = figure("VaR", own.var, answer.var) + figure("Expected shortfall", own.es, answer.es)
    title = escape(report.title(answer))
    return f'<section><h3>{title}</h3><div class="two">{figures}</div></section>'


def _headline(report: Report) -> str:
    words, first, level = report.words, report.answers[0], report.risk.level
    when = f"In a {words.period} picked at random"
    if first.question == "next":
        when = f"In the {words.period} after {words.date(report.returns.index[-1])}"
    lead = (
        f"{when}, there is a {level_of(1 - level)} chance of losing more than "
        f"{words.amount(first.risk.var)}: the value at risk (VaR). If that happens, the mean loss "
        f"is {words.amount(first.risk.es)}: the expected shortfall."
    )
    remarks = [f"Every figure is at {level_of(level)}."]
    if any(own.var or own.es for own in report.answers):
        remarks.append(
            f"Under each is its {level_of(CONFIDENCE)} interval, which allows for having only so "
            "much history to fit."
        )
    if not is_refitted(report.returns):
        remarks.append("Its width is that of a model of the portfolio's own returns.")
    if len(report.history):
        losses = report.history * (1 if report.model.losses else -1)
        remarks.append(
            f"The worst {words.period} in which every asset held has a record was "
            f"{words.date(losses.idxmax())}, with a loss of {words.amount(losses.max())}."
        )
    points = "".join(
        f'<li class="{_MARKS[own.ok][0]}"><b>{_MARKS[own.ok][1]}</b>{escape(own.text)}</li>'
        for own in report.points
    )
    count = len(report.warnings)
    link = f' <a href="#warnings">See {counted(count, "warning")}.</a>' * bool(count)
    cards = "".join(_card(report, answer) for answer in report.answers)
    return (
        f'{p(lead, "lead")}<div class="cards">{cards}</div>'
        f"{p(' '.join(remarks + report.remarks), 'quiet')}"
        f'<div class="belief"><p><b>Should we believe it?</b> {overall(report.points)}{link}</p>'
        f"<ul>{points}</ul></div>"
    )


def _sources(own: Risk, words: Words) -> str:
    held = own.table()[own.weights != 0].sort_values("es_contributions", ascending=False)
    divisible = math.isfinite(own.es) and own.es > 0
    es, digits = held["es_contributions"], max(0, len(str(len(held))) - 2)
    columns = (
        map(str, held.index),
        words.holdings(cast("pd.Series[float]", own.weights).loc[held.index]),
        words.amounts(es),
        (f"{round(part / own.es, digits + 2) + 0:.{digits}%}" if divisible else "" for part in es),
    )
    rows = list(map(list, zip(*columns, strict=True)))
    listed = table(["asset", "held", "part of the shortfall", "share"], rows)
    if not math.isfinite(own.es):
        return listed

    def draw(ax: Any) -> None:
        plot.contributions(own, ax=ax).set(xlabel="")

    caption = f"Each asset's part in the expected shortfall at {level_of(own.level)}."
    size = 5.2, 0.8 + 0.27 * min(len(rows), ROWS + 1)
    return row(listed, picture(draw, caption, size, {"x": words.tick}))


def _contributions(report: Report) -> str:
    own, words = report.risk, report.words
    lead = (
        f"The expected shortfall of {report.subject}, {words.amount(own.es)}, is the sum of what "
        "each asset loses in those cases. A part below zero is a hedge."
    )
    found = p(lead) + _sources(own, words)
    if not (isinstance(inside(report.model.copula), FactorCopula) and 0 < own.es < math.inf):
        return found
    parts = cast("pd.Series[float]", report.model.es_by_factor(own)).sort_values(
        ascending=False, key=abs
    )
    shares = (f"{round(100 * es / own.es)}%" for es in parts)
    rows = list(map(list, zip(map(str, parts.index), words.amounts(parts), shares, strict=True)))
    caption = "Each asset's correlation with each factor."
    drawn = picture(lambda ax: plot.loadings(report.model, ax=ax), caption, (5.2, 6.0))
    return found + row(table(["source", "part of the shortfall", "share"], rows, 10), drawn)


def _stress(report: Report) -> str:
    if (own := report.stressed) is None:
        return ""
    usual, amount = report.risk, report.words.amount
    return p(
        f"If {report.stress}, VaR at {level_of(own.level)} is {amount(own.var)} instead of "
        f"{amount(usual.var)}, and the expected shortfall is {amount(own.es)} instead of "
        f"{amount(usual.es)}."
    ) + _sources(own, report.words)


def _optimum(report: Report) -> str:
    if report.optimised is None:
        return ""
    (best, own), words = report.optimised, Words(report.words.frequency, in_amounts=False)
    total, text = report.weights.sum(), ""
    if total > 0:
        mean, es = report.weights @ report.model.means / total, report.risk.es / total
        text = f" For each unit that it holds, the portfolio has {mean:.2%} and {words.amount(es)}."
    return p(
        f"These weights are a {best.optimum} optimum of {best.objective}, on {figures.SAMPLE:,} "
        f"other scenarios. Their mean return is {best.mean:.2%}, and their expected shortfall at "
        f"{level_of(own.level)} is {words.amount(own.es)}.{text}"
    ) + _sources(own, words)


def _backtest(report: Report) -> str:
    found, words = report.backtest, report.words
    if isinstance(found, str):
        return p(found)
    rows = [
        [
            _SIMPLE[name],
            str(own.breaches.sum()),
            f"{own.pinball / found.pinball:.2f}" if found.pinball else "-",
        ]
        for name, own in found._rows().items()
    ]
    index = cast("pd.Series[float]", found.var).index
    lead = (
        f"For each {words.period} from {words.span(index[0], index[-1])}, the model forecast the "
        f"{level_of(found.level)} VaR from earlier {words.period}s alone. A sound forecast is "
        f"breached about {len(index) * (1 - found.level):.0f} times in these {len(index):,}. The "
        "score is the pinball loss over the model's: above 1, a method did worse."
    )

    def draw(ax: Any) -> None:
        along_dates(plot.backtest(found, ax=ax))
        ax.set(ylabel="")
        ax.legend(
            frameon=False,
            fontsize="small",
            loc="lower left",
            bbox_to_anchor=(-0.1, 1),
            ncols=3,
            columnspacing=1,
        )

    caption = f"Each {words.period}'s result, the forecast of VaR, and the breaches."
    drawn = picture(draw, caption, (5.2, 3.4), {"y": words.tick})
    return p(lead) + row(drawn, table(["method", "breaches", "score"], rows))


def _episodes(report: Report) -> str:
    found, words = report.episodes, report.words
    if isinstance(found, str) or not found:
        return p(str(found or "The record has no loss over so long a stretch."))
    header = ["episode", "loss"]
    rows = [[words.span(own.start, own.end), words.amount(own.loss)] for own in found]
    lead = "What the portfolio would lose if these came again, bought at the start and held."
    if any(own.drawn for own in found):
        header += [f"at {level_of(report.risk.level)}", "assets drawn"]
        for cells, own in zip(rows, found, strict=True):
            cells += [words.amount(own.worst), str(len(own.drawn))]
        lead += (
            " An asset with no record then is drawn from the model, given what the others did. "
            "The loss is the median of those draws, beside a bad case."
        )
    return p("The largest totals on record." if report.model.losses else lead) + table(header, rows)


def _drawdowns(report: Report) -> str:
    if isinstance(report.drawdowns, str):
        return report.drawdowns and p(report.drawdowns)
    (under, falls), words = report.drawdowns, report.words
    lead = f"How far the portfolio stood below its last peak, if rebalanced each {words.period}."
    if len(under) > len(report.history):
        lead += " Where some assets have no record, the others stand for them."
    for own in report.answers:
        if ahead := own.risk.drawdown:
            lead += (
                f" Within {report.title(own).lower()}, the model's greatest drawdown is "
                f"{words.amount(ahead.percentiles[49])} in the median case, and "
                f"{words.amount(ahead.var)} at {level_of(own.risk.level)}."
            )
    rows = [
        [
            words.date(x.start),
            words.date(x.trough),
            "not yet" if x.recovery is None else words.date(x.recovery),
            f"{x.depth:.1%}",
        ]
        for x in falls
    ]

    def draw(ax: Any) -> None:
        axes(ax).fill_between(
            times(under.index, len(under)), -under, color=LOSS, linewidth=0, alpha=0.8
        )
        along_dates(ax)

    drawn = picture(draw, "The drawdown.", (5.2, 2.6), {"y": Words(None, in_amounts=False).tick})
    return p(lead) + row(drawn, table(["from", "lowest", "made up", "depth"], rows))


def _spans(report: Report) -> str:
    words, total = report.words, len(report.returns)
    seen = {str(name): x.dropna().index for name, x in report.returns.items()}
    short = sorted((name for name in seen if len(seen[name]) < total), key=lambda x: len(seen[x]))
    if not short:
        whole = words.span(report.returns.index[0], report.returns.index[-1])
        return p(f"Every asset has a value in each of the {words.periods(total)}, {whole}.")
    names = short + [name for name in seen if name not in short]
    rows = [
        [x, words.date(seen[x][0]), words.date(seen[x][-1]), f"{len(seen[x]):,}"] for x in names
    ]
    lead = f"{len(short)} of the {len(seen)} assets lack some of the {words.periods(total)}."
    if not report.model.losses:
        lead += (
            " Each learns from the assets that saw what it missed, and is less sure than they are."
        )
    return p(lead) + table(["asset", "first", "last", f"{words.period}s"], rows)


def _findings(report: Report) -> str:
    parts = []
    for question, failed in sorted(report.failures.items(), reverse=True):
        title = "The forecast" if question == "next" else "The long-run model"
        tests = (
            "its tails, joint falls, autocorrelation and volatility"
            if question == "next"
            else "its tails and joint falls"
        )
        about = ("" if own["asset"] is None else f" of {own['asset']}" for own in failed)
        found = [
            f"{x['test'].capitalize()}{of}: {x['text']}."
            for x, of in zip(failed, about, strict=True)
        ]
        parts.append(
            p(f"{title} was tested on {tests}. It {'fails on these:' if failed else 'passes.'}")
        )
        if found:
            parts += [
                notes(found[:_LISTED]),
                folded("More", notes(found[_LISTED:])) * (len(found) > _LISTED),
            ]
    return "".join(parts)


def to_html(report: Report) -> str:
    """First what the portfolio can lose and whether to believe it, and last the statistics."""
    with warnings.catch_warnings(), step("drawing the page"):
        # The report holds these already.
        warnings.simplefilter("ignore", CotailWarning)
        sections = {
            "Who contributes": _contributions(report),
            "Under stress": _stress(report),
            "An optimised portfolio": _optimum(report),
            "How the forecasts would have done": _backtest(report),
            "The worst episodes on record": _episodes(report),
            "Drawdowns": _drawdowns(report),
            "Each asset's history": _spans(report),
            "Checks against the record": _findings(report),
        }
        statistics = specialist.sections(report, report.simulated())
    body = "".join(f"<h2>{title}</h2>{text}" for title, text in sections.items() if text)
    listed = notes(report.warnings) if report.warnings else p("Reading and fitting gave none.")
    source, words, index = os.path.basename(report.source), report.words, report.returns.index
    span = f"{words.periods(len(index))}, {words.span(index[0], index[-1])}"
    about = f"{source}: {counted(report.model.dim, 'asset')}, {report.portfolio}. {span}."
    style = resources.files("cotail._report").joinpath("page.css").read_text(encoding="utf-8")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>Portfolio risk: {escape(source)}</title><style>{style}</style></head><body><main>"
        f"<header><h1>Portfolio risk</h1>{p(about, 'quiet')}{_headline(report)}</header>{body}"
        f'<h2 id="warnings">Warnings</h2>{listed}<h2>For the specialist</h2>{statistics}'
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
