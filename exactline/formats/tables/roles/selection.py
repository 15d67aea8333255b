"""Several lines, or several products, in one table: picking the rows of one."""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence

from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.references import Names, unified
from exactline.formats.tables.layout.table import Column, Table
from exactline.formats.tables.options import Assumption, Choice, TableOptions
from exactline.problems.errors import InputError, listed, quoted
from exactline.problems.mix import parse_weights

_MOST_GROUPS = 12
"""The most distinct values of a column that are taken for lines or products."""


def conditions(options: TableOptions) -> list[str]:
    """Give each --where as COLUMN=VALUE."""
    given = options.get("where") or ()
    if isinstance(given, Mapping):
        return [
            f"{column}={value}"
            for column, values in given.items()
            for value in (values if isinstance(values, list | tuple | set) else [values])
        ]
    return [given] if isinstance(given, str) else list(map(str, given))


def wanted_values(
    table: Table, options: TableOptions, is_main: bool = True
) -> dict[Column, list[str]]:
    """Find each condition's column. A table beside the main one need not have it."""
    found: dict[Column, list[str]] = {}
    for text in conditions(options):
        cuts = [place for place, sign in enumerate(text) if sign == "="]
        if not cuts:
            raise InputError(f"--where is {quoted(text)}; give COLUMN=VALUE")
        cut = next((place for place in cuts if table.has(text[:place].strip())), cuts[0])
        if is_main or table.has(text[:cut].strip()):
            found.setdefault(table.find(text[:cut], "--where"), []).append(text[cut + 1 :].strip())
    return found


def selected(table: Table, options: TableOptions, is_main: bool = True) -> Table:
    """Keep the rows that have, in each column that is named, one of its values."""
    others: dict[int, str] = {}
    for column, values in wanted_values(table, options, is_main).items():
        cells = unified(column.filled_down)
        found = list(map(Names(filter(None, cells)).find, values))
        if None in found and is_main:
            known = listed(dict.fromkeys(filter(None, cells)))
            cause = f"no row has {quoted(values[found.index(None)])} under {column.label}"
            raise table.error(f"--where: {cause}; there are {known}")
        rows = zip(table.body, cells, strict=True)
        others |= {row: "--where" for row, cell in rows if cell not in found}
    return table.without(others)


def model_column(table: Table, options: TableOptions) -> Column | None:
    """Give the column that lists the models of --mix, if they have rows rather than columns."""
    if options.get("mix") is None:
        return None
    models = list(parse_weights(options.get("mix")))
    if all(map(table.has_heading, models)):
        return None
    listing = (
        column
        for column in table.columns[:20]
        if not column.is_key and all(map(column.names.find, models))
    )
    return next(listing, None)


def groups_of(column: Column) -> list[str]:
    """Give a column's values, if they part the rows into a few groups of several."""
    counts = Counter(unified(column.filled_down))
    unmarked = counts.pop("", 0)
    is_parted = 1 < len(counts) <= _MOST_GROUPS and min(counts.values()) > max(1, unmarked)
    return list(counts) if is_parted else []


def is_in_blocks(column: Column) -> bool:
    """Whether the rows of each value stand together."""
    return len(list(itertools.groupby(column.filled_down))) == len(set(column.filled_down))


def one_group_each(column: Column, options: TableOptions) -> list[Choice]:
    """Offer a choice for each of a column's groups, which keeps only that group's rows."""
    return [
        Choice(
            f"Only the rows with {quoted(value)} under {column.label}",
            {"where": [*conditions(options), f"{column.handle}={value}"]},
        )
        for value in groups_of(column)
    ]


def as_models(column: Column) -> Choice:
    """Offer to read a column's groups as product models."""
    mix = ",".join(f"{model}=1" for model in groups_of(column))
    return Choice("They are product models (put in each one's share of the output)", {"mix": mix})


def other_lines(
    free: Sequence[Column], names: Sequence[str], options: TableOptions
) -> list[Assumption]:
    """Ask which line is meant, if a column names several and their tasks repeat. Else assume one."""
    # In a long table, a task has a row for each worker.
    people = [column.cells for column in free if column.announced is words.Role.WORKER][:1]
    keys = list(zip(names, *people, strict=True))
    for column in free:
        is_product = words.mentions(words.PRODUCT, column.heading)
        if not (is_product or words.mentions(words.LINE, column.heading)) or not groups_of(column):
            continue
        is_other = any(words.mentions(kind, column.heading) for kind in (words.MACHINE, words.TOOL))
        if is_other or (column.is_numeric and not all(map(str.isdecimal, column.entries))):
            continue
        choices = one_group_each(column, options)
        groups_by_name = Counter(
            name for name, _ in set(zip(names, column.filled_down, strict=True))
        )
        if len(set(keys)) < len(keys) and 4 * sum(n > 1 for n in groups_by_name.values()) > len(
            groups_by_name
        ):
            question = f"the column {column.label} parts the table into several lines or products"
            if is_product:
                choices.insert(0, as_models(column))
            raise column.table.doubt(question, choices)
        if not is_in_blocks(column):
            continue
        sentence = f"All rows are tasks of one line, whatever they have under {column.label}."
        return [Assumption(sentence, topic=column.heading, corrections=tuple(choices))]
    return []
