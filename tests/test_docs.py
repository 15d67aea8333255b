import doctest
import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import exactline

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("page", ["parameters", "features"])
def test_the_generated_pages_are_current(page):
    """The pipe has a legacy code page, as on Windows, which lacks some of the page's letters."""
    printed = subprocess.check_output(
        [sys.executable, ROOT / "scripts" / "manual_tables.py", page],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        encoding="utf-8",
    )
    assert printed == (ROOT / "docs" / f"{page}.md").read_text("utf-8")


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
            json.loads(path.read_text("utf-8"))["objective"],
        )


@pytest.mark.parametrize(("name", "optimum"), [("tonge/66", 66), ("wee-mag/77", 18)])
def test_the_lines_that_contradict_the_published_table_are_certified(data, tmp_path, name, optimum):
    line = exactline.read(data / "alwabp" / name)
    result = exactline.solve(line, proof=tmp_path / "proof", time_limit=300)
    assert exactline.verify(line, tmp_path / "proof").bound == result.objective == optimum


def test_the_planners_tutorial(cli, tmp_path):
    text = (ROOT / "docs" / "tutorial-planner.md").read_text("utf-8")
    name, table = re.search(r'```csv title="(.*?)"\n(.*?)```', text, re.S).groups()
    (tmp_path / name).write_text(table)
    steps = re.findall(r"```console\n\$ exactline (.*?)\n(.*?)```", text, re.S)
    assert len(steps) >= 4
    for command, shown in steps:
        printed = cli(*shlex.split(command)).stdout
        assert [line for line in shown.splitlines() if line not in printed] == [], printed


def test_the_page_on_loops(cli):
    text = (ROOT / "docs" / "loops.md").read_text("utf-8")
    steps = re.findall(r"\$ exactline (.*?)\n(.*?)(?=\$ |```)", text, re.S)
    assert len(steps) == 5
    for command, shown in steps:
        printed = " ".join(cli(*shlex.split(command)).stdout.split())
        assert [line for line in shown.splitlines() if " ".join(line.split()) not in printed] == []


def test_the_researchers_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = ROOT / "docs" / "tutorial-researcher.md"
    failed, tried = doctest.testfile(str(page), module_relative=False)
    assert (failed, tried > 10) == (0, True)


def shown_script(page, name):
    """Give a script as a page shows it, and the output shown right after it, if any."""
    text = (ROOT / "docs" / page).read_text("utf-8")
    pattern = rf'```python title="{re.escape(name)}"\n(.*?)```(?:\n\n```text\n(.*?)```)?'
    return re.search(pattern, text, re.S).groups()


@pytest.mark.parametrize("name", ["against_tabu", "closing_in", "buffers", "wage_bill"])
def test_a_worked_example_does_what_its_page_shows(name, tmp_path):
    """The page mirrors the script and its output, and the script draws its chart."""
    script = ROOT / "docs" / "examples" / f"{name}.py"
    source, output = shown_script("examples.md", script.name)
    assert source == script.read_text("utf-8")
    assert subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True) == output
    assert "<svg" in (tmp_path / f"{name}.svg").read_text("utf-8")


def test_the_manuals_own_method_runs_at_the_command_line(cli, tmp_path, workshop):
    """A reader who copies it from the page gets a valid plan, and uses no private name of a line."""
    source, _ = shown_script("extending.md", "mine.py")
    assert source == (ROOT / "docs" / "examples" / "mine.py").read_text("utf-8")
    assert not re.search(r"\.(order|ticks?|arcs|_\w+)\b", source)
    (tmp_path / "mine.py").write_text(source, "utf-8")
    exactline.write(tmp_path / "lamp.csv", workshop)
    done = cli("solve", "lamp.csv", "--method=mine:greedy", "--pure", "--work-limit=5", "--json")
    assert exactline.check(workshop, json.loads(done.stdout))


def test_the_reference_has_every_public_name():
    listed = re.findall(
        r"^::: .*\.(\w+)$", (ROOT / "docs" / "reference.md").read_text("utf-8"), re.M
    )
    assert set(exactline.__all__) <= set(listed)


def test_the_data_is_laid_out_from_a_clone(tmp_path):
    clone = tmp_path / "sources" / "ALWABP"
    for family in ("heskia", "roszieg", "tonge", "wee-mag"):
        (clone / "instances" / family).mkdir(parents=True)
        for number in range(1, 81):
            (clone / "instances" / family / str(number)).write_text(f"1\n{number} 99\n")
    (clone / "data").mkdir()
    (clone / "data" / "instances.csv").write_text("name,num,LB,UB\ntonge,5,4,5\ntonge,66,65,65\n")
    script = [sys.executable, ROOT / "scripts" / "lay_out_data.py"]
    assert "Skipped mrpritt/RoboticALBP" in subprocess.check_output(script, cwd=tmp_path, text=True)
    folder = tmp_path / "data" / "alwabp"
    assert exactline.read(folder / "tonge" / "5").times == [[5, 99]]
    assert (folder / "reference.csv").read_text("utf-8").split()[1:] == [
        "tonge,5,4,5",
        "tonge,66,66,66",
    ]
