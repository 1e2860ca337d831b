"""What the words of a header mean: dates, names of assets, fields and units."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple


class Field(NamedTuple):
    """What a column tells of its asset."""

    role: str
    #: Its place in the order of preference, if returns can be had from it.
    rank: int | None = None
    is_price: bool = False
    #: Whether no asset is called so.
    is_sure: bool = False


class Stated(NamedTuple):
    """The unit that a header states."""

    prices: bool = False
    log: bool = False
    #: 100 for percent and 10,000 for basis points.
    per: float | None = None


_CLOSE = (
    "close|closing|closingprice|closeprice|schluss|schlusskurs|cloture|coursdecloture|cierre"
    "|chiusura|fechamento|slot|slotkoers|zamkniecie|kapanis|закрытие|ценазакрытия|收盘|收盘价|收盤|收盤價"
    "|終値|종가"
)
_ADJUSTED = "adj|adjusted|bereinigter|ber|ajustee?|ajustado|aggiustata|agg|調整後|复权|수정"
_RETURN = (
    "returns?|rets?|rtn|rendite|rendement|rendimiento|rendimento|rentabilidad|rentabilidade"
    "|retorno|stopazwrotu|доходность|收益率|performance"
)
_QUALIFIER = "(?:daily|weekly|monthly|simple|net|gross|log|ln|price)*"
_CHANGE = (
    "change|chg|netchange|var|variation|variacion|variazione|variacao|veranderung|zmiana|fark|изм"
    "|涨跌|涨跌幅|変化率|前日比|변동"
)
ADJUSTED = Field("adjusted", 0, is_price=True, is_sure=True)
#: CRSP's own fields, whose codes and signs have a meaning.
CRSP_RETURN, CRSP_PRICE = Field("return", 1), Field("price", 6, is_price=True)
VOLUME = Field("volume")
_PERCENT_CHANGE = Field("change", 7)
_OTHER = Field("other")
#: Each field, and its titles as :func:`_key` spells them.
_TITLES = {
    ADJUSTED: f"(?:{_ADJUSTED})(?:{_CLOSE}|price|last|nav)|(?:{_CLOSE}|price)(?:{_ADJUSTED})"
    "|adjusted|totreturnindex(?:gross|net)dvds|tot(?:al)?returnind(?:ex)?",
    CRSP_RETURN: "(?:dly|mth)?ret",
    Field("return", 2): f"ror|rateofreturn|{_QUALIFIER}totalreturns?|trt1m"
    "|daytodaytotreturn(?:gross|net)dvds",
    Field("price", 3, is_price=True, is_sure=True): f"(?:dly|official)?(?:{_CLOSE})|closelast"
    "|pxlast|lastprice|pxclose|priceclose|pxsettle|trdprc1",
    Field("return", 4): f"{_QUALIFIER}(?:{_RETURN})|(?:dly|mth)?retx",
    Field("price", 5, is_price=True): "prices?|last|nav|navpershare|netassetvalue|fundnetassetval"
    "|indexlevel|indexvalue|settle|settlement|pxmid|kurs|zuletzt|letzter|preis|dernier|cours|prix"
    "|valeurliquidative|ultimo|precio|prezzo|preco|laatste|koers|ostatnio|senaste|simdi|цена"
    "|单位净值|基準価額",
    CRSP_PRICE: "(?:dly|mth)?prc|prcc[dm]",
    _PERCENT_CHANGE: "chgpct1d|pctchange|pctchg|percentchange|changepercent",
    Field("open"): "(?:px|adj)?open(?:ing)?(?:price)?|eroffn|eroffnung|erster|ouv|ouverture"
    "|apertura|abertura|otwarcie|acilis|откр|открытие|开盘价?|開盤價?|始値|시가",
    Field("high"): "(?:px|adj)?high(?:price)?|hoch|plushaut|maximo|massimo|maxima|hoog|najwyzszy"
    "|yuksek|макс|高|最高价?|高値|고가",
    Field("low"): "(?:px|adj)?low(?:price)?|tief|plusbas|minimo|minima|laag|najnizszy|dusuk|мин|低"
    "|最低价?|安値|저가",
    VOLUME: "(?:px|adj|total|trading)?volume|volumen|volumi|wolumen|umsatz|stucke|hacim|объем"
    "|成交量|交易量|出来高|거래량",
    _OTHER: f"{_CHANGE}|vol|hac|turnover|openint(?:erest)?|dividends?|stocksplits|capitalgains|ccy"
    f"|currency|bid|ask|vwap|marketcap|shrout|aum|prev(?:ious)?close|cum(?:ulative)?(?:{_RETURN})",
}
_FIELDS = {field: re.compile(titles) for field, titles in _TITLES.items()}
_PERCENT = r"(?:%|percent|per cent|pct|prozent)"
_CURRENCY = r"[$€£¥]|usd|eur|gbp|chf|jpy|cad|aud"
#: A unit after a field's title, or the number before it.
_TRIMMINGS = re.compile(
    rf"[(\[] ?(?:in )?(?:{_PERCENT}|bps?|log|decimals?|{_CURRENCY}) ?[)\]]|\bin {_PERCENT}$|^\d\. "
)
_UNITS = re.compile(
    rf"[(\[].*[)\]]|(?:in )?{_PERCENT}|units?|decimals?|returns?|bps|{_CURRENCY}", re.IGNORECASE
)
_SAYS_PERCENT = re.compile(
    rf"^{_PERCENT}$|[(\[] ?{_PERCENT} ?[)\]]|\b(?:in|en|em) {_PERCENT}(?!\w)|[^\W\d][. _,]*%$"
    rf"|^% ?(?:{_CHANGE}|{_RETURN})\b|^\+/- ?%$|chg_pct_1d|day_to_day_tot_return",
    re.IGNORECASE,
)
_SAYS_BASIS_POINTS = re.compile(r"^bps$|[(\[]bps?[)\]]|\bin (?:bps|basis points)\b", re.IGNORECASE)
_SAYS_LOG = re.compile(r"(?<![a-z])(?:log|ln)[ _.-]?ret(?:urns?|s)?(?![a-z])|\(log\)", re.I)

#: The titles of a column that labels the rows, whatever it holds.
TIME_TITLES = re.compile(
    r"(?:(?:trade|end|as of|month|period)[ _]?)?"
    r"(?:dates?|datum|fecha|time|timestamp|datetime|period|day|week|month|quarter|year|yyyymm(?:dd)?)"
    r"(?:[ _]end(?:ing)?)?",
    re.IGNORECASE,
)
_DATE_TITLES = re.compile(
    "(?:trade|trading|end|asof|observation|effective|names|data|price|nav|exchange)?"
    r"(?:dates?|datum|fecha|data|tarih|дата|日期|日付|날짜|(?:dly|mth)?caldt|yyyymm(?:dd)?|datetime)\d*"
)
#: The titles of a column that says which asset a row is about. The first kinds outlast a renaming.
_KEYS = [
    re.compile("l?permno|gvkey|secid"),
    re.compile("ticker|tickers|tic|symbol|tsymbol|ric"),
    re.compile("isin|n?cusip|sedol|permco|stkcd|(?:ts|stock|fund|security)?code|代码"),
    re.compile(
        "(?:com|con)n?a?m|name|id|(?:security|company|firm|fund|asset|stock|instrument|index|series)"
        "(?:name|id)?"
    ),
]
TICKER_KEY, NAME_KEY = 1, 3


def _key(title: str) -> str:
    """The title's letters and digits, in lower case and without accents."""
    bare = unicodedata.normalize("NFKD", _TRIMMINGS.sub("", title.casefold()).replace("ı", "i"))
    return unicodedata.normalize("NFC", re.sub(r"[\W_]", "", bare))


@lru_cache(maxsize=2**12)
def field_of(title: str) -> Field | None:
    """The field that a whole title names."""
    key = _key(title)
    if "%" in title and (re.fullmatch(_CHANGE, key) or (not key and "+/-" in title)):
        return _PERCENT_CHANGE
    return next((field for field, titles in _FIELDS.items() if titles.fullmatch(key)), None)


def gives_returns(title: str) -> bool:
    """Whether the title names a price or a return."""
    field = field_of(title)
    return field is not None and field.rank is not None


def are_fields(titles: Sequence[str]) -> bool:
    """Whether the titles name fields, and not assets such as LOW and NAV."""
    known = [field for field in map(field_of, titles) if field is not None]
    if all(field.rank is None for field in known):
        return False
    if any(field.is_sure for field in known) or all(map(gives_returns, titles)):
        return True
    if len(known) == len(titles) and not all(map(str.isupper, titles)):
        return True
    roles = {field.role for field in known}
    roles -= set() if roles >= {"high", "low"} else {"open", "high", "low"}
    return len(roles) >= 2 and (2 * len(known) > len(titles) or len(roles) >= 4)


def name_and_field(title: str, field_first: bool) -> tuple[str, str]:
    """The parts of a title such as AAPL.Close or Close_AAPL. With no field it is all name."""
    if field_of(title):
        return "", title
    cuts = list(re.finditer(r"""[\s._\-:/|,()\[\]'"]+""", title))
    for cut in reversed(cuts) if field_first else cuts:
        before, after = (p.strip("""()[]'" """) for p in (title[: cut.start()], title[cut.end() :]))
        name, field = (after, before) if field_first else (before, after)
        if name and field_of(field):
            return name, field
    return title, ""


def is_unit(cell: str) -> bool:
    """Whether a cell of a header holds only a unit."""
    return _UNITS.fullmatch(cell) is not None


def is_about_returns(caption: str) -> bool:
    """Whether a line above the table is about its values, so that a unit in it is theirs."""
    words = rf"\b(?:{_RETURN}|renditen|rendements|values|figures|data)\b"
    return is_unit(caption) or re.search(words, caption, re.IGNORECASE) is not None


def stated_by(cells: Sequence[str], field: str) -> Stated:
    """The unit of a column of ``field``, by the cells above it."""
    cells, known = [*cells, field], field_of(field)
    percent, points, log = (
        any(map(says.search, cells)) for says in (_SAYS_PERCENT, _SAYS_BASIS_POINTS, _SAYS_LOG)
    )
    prices = known is not None and known.is_price and not (percent or points or log)
    return Stated(prices, log, 1e4 if points else 100.0 if percent else None)


def is_date_title(title: str) -> bool:
    """Whether the title is a word for "date", so that a number under it can be one."""
    return _DATE_TITLES.fullmatch(_key(title)) is not None


def key_rank(title: str) -> int | None:
    """How well a column of this title tells assets apart, from 0 for best, if it does."""
    key = _key(title)
    return next((rank for rank, titles in enumerate(_KEYS) if titles.fullmatch(key)), None)
