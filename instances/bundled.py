"""The bundled examples. All are made up, the workers' names included."""

from importlib.resources import as_file, files
from typing import Any, NamedTuple

from exactline.formats.files import read
from exactline.problems.errors import InputError, quoted


class Example(NamedTuple):
    file: str
    about: str


EXAMPLES = {
    "workshop": Example("workshop.csv", "A desk lamp in 18 tasks, made by six workers who differ"),
    "template": Example("template.csv", "Five tasks and three workers, to overwrite with your own"),
    "stool": Example("stool.json", "A stool in 10 tasks, for four identical workers"),
    "bakery": Example("bakery.json", "A flow shop with setups and a one-slot buffer"),
}


def example(name: str = "workshop") -> Any:
    """Give a bundled `Line` or `FlowShop`: "workshop", "template", "stool" or "bakery"."""
    if name not in EXAMPLES:
        raise InputError(f"there is no example {quoted(name)}; choose from {', '.join(EXAMPLES)}")
    with as_file(files(__package__) / "examples" / EXAMPLES[name].file) as path:
        return read(path)
