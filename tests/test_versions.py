"""The versions of Python that the package claims, and what differs between them."""

import ast
import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_classifiers_and_the_docs_name_the_versions_that_pip_accepts():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    first, end = map(
        int, re.fullmatch(r">=3\.(\d+),<3\.(\d+)", project["requires-python"]).groups()
    )
    classified = re.findall(r"Python :: 3\.(\d+)", "\n".join(project["classifiers"]))
    assert list(map(int, classified)) == list(range(first, end))
    for page in ("README.md", "docs/index.md", "docs/machines.md"):
        assert f"Python 3.{first} to 3.{end - 1}" in (ROOT / page).read_text("utf-8")


def hidden_names(kind):
    """Give the names in a class's annotations that one of its own attributes or methods hides."""
    bound, annotations = set(), []
    for statement in kind.body:
        if isinstance(statement, ast.AnnAssign):
            annotations.append(statement.annotation)
            if statement.value:
                bound.add(statement.target.id)
        elif isinstance(statement, ast.FunctionDef):
            bound.add(statement.name)
            arguments = (own for own in ast.walk(statement.args) if isinstance(own, ast.arg))
            annotations += filter(None, [statement.returns, *(own.annotation for own in arguments)])
    used = {node.id for own in annotations for node in ast.walk(own) if isinstance(node, ast.Name)}
    return used & bound


def test_no_class_hides_a_name_that_its_annotations_use():
    """Python 3.14 evaluates annotations late, and then finds the class's own attribute first."""
    hidden = [
        (source.name, kind.name, name)
        for folder in ("exactline", "heuristics", "instances", "models")
        for source in (ROOT / folder).rglob("*.py")
        for kind in ast.walk(ast.parse(source.read_bytes()))
        if isinstance(kind, ast.ClassDef)
        for name in hidden_names(kind)
    ]
    assert hidden == []
