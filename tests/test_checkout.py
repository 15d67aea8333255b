"""In a checkout, three folders beside the package are part of it, each under one name."""

import importlib
import os
from pathlib import Path

import pytest

from tests.conftest import run_python

OUTER = ("models", "heuristics", "instances")


@pytest.mark.parametrize("name", OUTER)
def test_an_outer_folder_is_part_of_the_package(name):
    assert importlib.import_module(f"exactline.{name}").__package__ == f"exactline.{name}"


@pytest.mark.parametrize("name", ["tests", "scripts", "docs", "exactline"])
def test_nothing_else_in_the_root_is(name):
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module(f"exactline.{name}")


@pytest.mark.parametrize("name", OUTER)
def test_an_outer_folder_cannot_be_loaded_again_under_its_bare_name(name):
    """Two copies of a module would have two copies of each class and kernel."""
    root = os.fspath(Path(__file__).parents[1])
    done = run_python(f"import {name}", PYTHONPATH=root)
    assert done.returncode == 1
    assert "ImportError" in done.stderr or "ModuleNotFoundError" in done.stderr
