"""Which of the series that some files offer are read, and under which names."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from cotail._files.cells import number
from cotail._files.fields import VOLUME, field_of, gives_returns, name_and_field
from cotail._files.shapes import Offer
from cotail._support.errors import InputError


class Pick(NamedTuple):
    """A series that is read, and its name in the result."""

    label: str
    offer: Offer
    #: Whether the user named its column or field.
    is_named: bool = False
    #: Whether it was preferred to other fields of its asset.
    is_preferred: bool = False


def listed(names: Sequence[str], most: int = 8) -> str:
    """Some names in a message."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(repr, names[:most])) + more


def names_in(offers: Sequence[Offer]) -> list[str]:
    """All that ``columns`` can name."""
    names = [offer.name for offer in offers]
    fields = [o.field for o in offers if o.field and o.title != o.name]
    titles = Counter(offer.title for offer in offers)
    return list(filter(None, dict.fromkeys(names + fields + [t for t in titles if titles[t] == 1])))


def _best(own: list[Offer], is_joined: bool) -> Offer:
    """The adjusted close, else the return or the close. A lone file's unit comes first."""
    twice = [f for f, count in Counter(o.field for o in own).items() if count > 1]
    if own[0].name and any(not field or gives_returns(field) for field in twice):
        title = next(offer.title for offer in own if offer.field in twice)
        raise InputError(f"column {title!r} stands twice; give each column its own name")
    if len(own) == 1 or not own[0].name:
        return own[0]
    unit = None if is_joined else own[0].calendar.table.reading.unit
    ranked = [
        (
            (offer.is_empty, bool(unit) and field.is_price != (unit == "prices"), field.rank, k),
            offer,
        )
        for k, offer in enumerate(own)
        if (field := field_of(offer.field)) and field.rank is not None
    ]
    if not ranked:
        fields = [offer.field for offer in own]
        example = min(fields, key=lambda field: field_of(field) is not None)
        raise InputError(
            f"{own[0].name!r} has the fields {listed(fields)}, and none is known as a close or a "
            f"return; name one, as in columns=[{example!r}] (--columns)"
        )
    return min(ranked, key=lambda pair: pair[0])[1]


def _is_volume(title: str) -> bool:
    return any(field_of(name_and_field(title, first)[1]) == VOLUME for first in (False, True))


def _unasked(picks: list[Pick]) -> tuple[list[Pick], list[str]]:
    """The picks that are assets, where the user named none, and a warning about the others."""
    labels = [pick.label for pick in picks]
    if figure := next((own for own in labels if number(own) and not own.isdigit()), None):
        raise InputError(
            f"the header holds the figure {figure!r}, so not every column is an asset; "
            "name the assets with columns=[...] (--columns)"
        )
    if {field.role for field in map(field_of, labels) if field} >= {"open", "high", "low"}:
        raise InputError(
            f"the columns {listed(labels)} are fields of one asset, and none is known as a close; "
            "name one with columns=[...] (--columns)"
        )
    volumes = [p.label for p in picks if not p.offer.field and _is_volume(p.label)]
    # A factor that is sorted on volume has returns of both signs.
    volumes = [p.label for p in picks if p.label in volumes and _is_count(p.offer)]
    kept = [pick for pick in picks if pick.label not in volumes]
    return kept, [f"{listed(volumes)}: a volume is no asset, and was left out"] * bool(volumes)


def _is_count(offer: Offer) -> bool:
    found = map(number, offer.calendar.table.body.cells(offer.column))
    return not any(own.percent or (own.by_point or own.by_comma or 0) < 0 for own in found if own)


def _of_asset(own: list[Offer], fields: list[str], is_joined: bool) -> list[Pick]:
    name = own[0].name
    if named := [offer for field in fields for offer in own if offer.field == field]:
        return [Pick(f"{name} {o.field}" if named[1:] else name, o, is_named=True) for o in named]
    return [Pick(name, _best(own, is_joined), is_preferred=len(own) > 1)]


def chosen(
    offers: list[Offer], wanted: list[str] | None, is_joined: bool
) -> tuple[list[Pick], list[str]]:
    """The series that ``wanted`` names by title, by asset or by field, or one for each asset."""
    assets: dict[str, list[list[Offer]]] = defaultdict(list)
    titled: dict[str, list[Offer]] = defaultdict(list)
    for offer in offers:
        files = assets[offer.name]
        if not files or files[-1][0].calendar.table is not offer.calendar.table:
            files.append([])
        files[-1].append(offer)
        for title in {offer.title, f"{offer.name} {offer.field}"}:
            titled[title].append(offer)
    if wanted is None:
        every = (own for files in assets.values() for own in files)
        picks, notes = _unasked([pick for own in every for pick in _of_asset(own, [], is_joined)])
        return _checked(picks), notes
    known = {offer.field for offer in offers} - {""}
    # Among several files, Close is the field of each, though only one may have it.
    exact = {w for w in wanted if len(titled[w]) == 1 and not (is_joined and w in known)}
    fields = [w for w in wanted if w in known and w not in exact and w not in assets]
    names = [w for w in wanted if w not in fields] or (list(assets) if fields else [])
    picks = []
    for name in names:
        if name in exact and not (fields and name in assets):
            picks.append(Pick(name, titled[name][0], is_named=True))
        elif name in assets:
            picks += [pick for own in assets[name] for pick in _of_asset(own, fields, is_joined)]
        else:
            raise InputError(
                f"there is no column {name!r}; the columns are {', '.join(names_in(offers))}"
            )
    return _checked(picks), []


def _checked(picks: list[Pick]) -> list[Pick]:
    if not picks:
        raise InputError("there is no column of returns")
    counts = Counter(pick.label for pick in picks)
    for label, offer, _, _ in picks:
        if not label:
            raise InputError(f"column {offer.column + 1} has no name; name or remove it")
        if counts[label] > 1:
            raise InputError(f"column {label!r} stands twice; give each column its own name")
    return picks
