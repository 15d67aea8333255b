"""Print docs/parameters.md from the methods' own declarations."""

import dataclasses
import io
import sys
from typing import get_type_hints

from exactline.runtime.parameters import accepted
from exactline.solvers.commands.method_tables import TABLES
from exactline.solvers.crews.methods import HEURISTICS
from exactline.solvers.steps.methods import MethodTable

# The page is UTF-8, whatever the encoding that this system gives a pipe.
if isinstance(sys.stdout, io.TextIOWrapper):
    sys.stdout.reconfigure(encoding="utf-8")
print("# Parameters\n")
print("Set them with `--param NAME=VALUE`, or with `params={...}` in Python.")
print("`python scripts/parameters.py` writes this page.")
crews = MethodTable(HEURISTICS)
for command, table in (TABLES | {"solve with crews": crews}).items():
    print(
        f"\n## {command}\n\n| method | parameter | default | meaning | values |\n"
        "| --- | --- | --- | --- | --- |"
    )
    for method in table:
        kind = table.parameters(method)
        for field in dataclasses.fields(kind):
            values = accepted(get_type_hints(kind)[field.name], *field.metadata["range"])
            default = str(field.default).lower()
            print(
                f"| `{method}` | `{field.name}` | {default} | {field.metadata['meaning']} | {values} |"
            )
