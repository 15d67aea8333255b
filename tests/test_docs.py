import json
import subprocess
import sys
from pathlib import Path

import pytest

import exactline

ROOT = Path(__file__).parents[1]


def test_the_page_of_parameters_is_current():
    printed = subprocess.check_output(
        [sys.executable, ROOT / "scripts" / "parameters.py"], text=True
    )
    assert printed == (ROOT / "docs" / "parameters.md").read_text()


def test_the_claimed_plans_are_valid(data):
    plans = sorted((ROOT / "docs" / "plans").iterdir())
    assert len(plans) == 13
    for path in plans:
        family, _, number = path.stem.rpartition("-")
        verdict = exactline.check(
            exactline.read(data / "alwabp" / family / number), exactline.read_plan(path)
        )
        assert (verdict.valid, verdict.objective) == (
            True,
            json.loads(path.read_text())["objective"],
        )


@pytest.mark.parametrize(("name", "optimum"), [("tonge/66", 66), ("wee-mag/77", 18)])
def test_the_lines_that_contradict_the_published_table_are_certified(data, tmp_path, name, optimum):
    line = exactline.read(data / "alwabp" / name)
    result = exactline.solve(line, proof=tmp_path / "proof", time_limit=300)
    assert exactline.verify(line, tmp_path / "proof").bound == result.objective == optimum
