"""Print docs/parameters.md from the methods' own declarations."""

import dataclasses
from typing import get_type_hints

from exactline.runtime.parameters import accepted
from exactline.solvers.methods import ALL_METHODS, parameters_of

print("# Parameters\n")
print("Set them with `--param NAME=VALUE`, or with `params={...}` in Python.")
print("`python scripts/parameters.py` writes this page.")
for command, table in zip(("solve", "rotate", "schedule"), ALL_METHODS, strict=True):
    print(
        f"\n## {command}\n\n| method | parameter | default | meaning | values |\n"
        "| --- | --- | --- | --- | --- |"
    )
    for method in table:
        kind = parameters_of(table, method)
        for field in dataclasses.fields(kind):
            values = accepted(get_type_hints(kind)[field.name], *field.metadata["range"])
            default = str(field.default).lower()
            print(
                f"| `{method}` | `{field.name}` | {default} | {field.metadata['meaning']} | {values} |"
            )
