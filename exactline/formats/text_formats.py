"""Telling the format of a text from its content."""

import re
from dataclasses import replace
from typing import Any, Literal

from exactline.formats.alb import parse_alb
from exactline.formats.benchmark import parse_benchmark
from exactline.formats.grids.delimited import parse_delimited
from exactline.formats.json_size import require_json_size
from exactline.formats.json_text import parse_json
from exactline.formats.line_json import line_from_json
from exactline.formats.shop_text import (
    is_hybrid,
    is_taillard,
    parse_counted,
    parse_hybrid,
    parse_or_library,
    parse_taillard,
    require_stated_size,
)
from exactline.formats.tables.content.vocabulary import role_of
from exactline.formats.tables.layout.lists import sheet_of_lists
from exactline.formats.tables.options import ReadOptions
from exactline.problems.errors import InputError
from exactline.problems.shop import FlowShop
from exactline.problems.values import whole_option

Kind = Literal["line", "shop"]


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(?://.*\n\s*)?(\{|\[\s*[\[{"\d\]])', text))


def parse_plain_shop(
    text: str, kind: Kind | None, options: ReadOptions, is_hinted: bool
) -> FlowShop | None:
    """Read a shop that is plain numbers under their counts. A file may hold several."""
    first = text.lstrip()[:1000].partition("\n")[0].strip()
    index = options.get("index")
    shops = []
    has_pairs = bool(re.search(r"^ *\d+ +\d+ *\n *[01] +\d+ +[12] +\d", text[:100_000], re.M))
    if is_taillard(text) or ((kind == "shop" or has_pairs) and not is_hinted):
        require_stated_size(text)
    if not is_taillard(text) and (kind == "shop" or (has_pairs and not is_hinted)):
        shops = parse_or_library(text)
    if kind == "shop" and not shops and re.fullmatch(r"\d+(\s+\d+)?", first):
        counted_shop = parse_counted(text, options.get("tasks_in"))
        shops = [counted_shop] if counted_shop else []
    if not shops and (
        is_taillard(text) or (kind == "shop" and not is_hinted and _has_shop_sizes(text, first))
    ):
        shops = parse_taillard(text)
    if not shops:
        if index is not None:
            raise InputError("--index is for files with several flow shops")
        return None
    shop = shops[whole_option("index", 1 if index is None else index, 1, len(shops)) - 1]
    note = f"The file holds {len(shops)} shops. This is the first; --index picks another."
    return replace(shop, notes=(note,) if index is None and len(shops) > 1 else ())


def parse_text(text: str, suffix: str, kind: Kind | None, is_hinted: bool) -> Any:
    """Parse a text in the format that its content shows, into a line, a shop, a dict or sheets.

    `is_hinted` says whether the user gave options that are for tables.
    """
    first = text.lstrip()[:1000].partition("\n")[0].strip()
    if kind != "shop" and (lists := sheet_of_lists(text)):
        return [lists]
    if is_json(text):
        require_json_size(text)
        data = parse_json(text)
        return data if isinstance(data, dict) else line_from_json(data)
    if re.fullmatch(r"<[a-z ]+>", first.lower()):
        return parse_alb(text)
    if re.fullmatch(r"[+-]?\d+", first) and not _is_bare_list(text, suffix, is_hinted):
        is_shop = (kind == "shop" or is_hybrid(text)) and not re.search(r"-1[ ,]+-1", text)
        return parse_hybrid(text) if is_shop else parse_benchmark(text, suffix)
    return [parse_delimited(text, role_of)]


def _has_shop_sizes(text: str, first: str) -> bool:
    """Whether the first row gives a shop's size, as opposed to starting a table of times."""
    if not re.fullmatch(r"\d+(\s+\d+)+", first):
        return False
    rows = [row.split() for row in text[:100_000].split("\n") if row.strip()]
    is_sized = rows[0][:2] == [str(len(rows[-1])), str(len(rows) - 1)]
    return is_sized or len(set(map(len, rows))) > 1


def _is_bare_list(text: str, suffix: str, is_hinted: bool) -> bool:
    """Whether the text is a time in each row, the first of which is not the count of the others."""
    rows = [row for row in map(str.strip, text[:1_000_000].split("\n")) if row]
    if len(rows) < 2 or not all(re.fullmatch(r"\d+(\.\d+)?", row) for row in rows):
        return False
    return is_hinted or (suffix.lower() != ".in2" and rows[0] != str(len(rows) - 1))
