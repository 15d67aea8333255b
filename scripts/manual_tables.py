"""Print a page of the manual that follows from declarations: `parameters` or `features`."""

import dataclasses
import io
import sys
from collections.abc import Iterator, Mapping
from typing import get_type_hints

from exactline.contexts import techniques
from exactline.problems.features import Feature, Features
from exactline.runtime.parameters import accepted
from exactline.solvers.commands.method_tables import TABLES


def parameters() -> Iterator[str]:
    yield "# Parameters\n"
    yield "Set them with `--param NAME=VALUE`, or with `params={...}` in Python."
    yield "`python scripts/manual_tables.py parameters` writes this page."
    for command, table in TABLES.items():
        yield f"\n## {command}\n\n| method | parameter | default | meaning | values |"
        yield "| --- | --- | --- | --- | --- |"
        for method in table:
            declared = table.parameters(method)
            for field in dataclasses.fields(declared):
                values = accepted(get_type_hints(declared)[field.name], *field.metadata["range"])
                default, meaning = str(field.default).lower(), field.metadata["meaning"]
                yield f"| `{method}` | `{field.name}` | {default} | {meaning} | {values} |"


def features() -> Iterator[str]:
    yield "# What each method supports\n"
    yield "A method refuses a feature that it has not declared. A bound, a reduction or a dominance rule is"
    yield "left out instead, or refuses if the method cannot do without it. `--absent`, `--pin` and"
    yield "`--together` are folded into the line first, so every method has them. So has a limit that can"
    yield "never bind. A [method of your own](extending.md) runs on anything: the checker judges it."
    yield "HiGHS cannot honour `--on-time`.\n"
    yield "`python scripts/manual_tables.py features` writes this page from the declarations in the source."
    for command, table in TABLES.items():
        yield from _table(
            f"Methods of `{command}`", {f"`{name}`": table.supports(name) for name in table}
        )
    for role, members in techniques.BY_ROLE.items():
        yield from _table(role, {technique.name: technique.supports for technique in members})


def _table(title: str, declared: Mapping[str, Features]) -> Iterator[str]:
    """Give a table with a column for each distinct declaration, and a row for each distinct pattern."""
    columns: dict[Features, list[str]] = {}
    for name, supports in declared.items():
        columns.setdefault(supports, []).append(name)
    rows: dict[tuple[bool, ...], list[str]] = {}
    for feature in Feature:
        if any(pattern := tuple(feature in supports for supports in columns)):
            words = (
                f"`{word}`" if word.startswith("--") else word for word in feature.value.split()
            )
            rows.setdefault(pattern, []).append(" ".join(words))
    yield f"\n## {title}\n"
    yield f"| features | {' | '.join(', '.join(names) for names in columns.values())} |"
    yield "| --- " * (1 + len(columns)) + "|"
    for pattern, names in rows.items():
        yield f"| {'; '.join(names)} | {' | '.join('yes' if has else 'no' for has in pattern)} |"


if __name__ == "__main__":
    # The pages are UTF-8, whatever the encoding that this system gives a pipe.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    print("\n".join({"parameters": parameters, "features": features}[sys.argv[1]]()))
