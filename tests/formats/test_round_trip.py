"""Whatever a line holds comes back from JSON, from xlsx and from a workspace."""

import random
from decimal import Decimal

import pytest

import exactline
from exactline import Line, Plan, Station, Workspace
from exactline.formats.files import sheets_of
from exactline.formats.grids.workbook import format_workbook
from exactline.formats.line_json import line_data
from exactline.formats.line_workbook import line_sheets
from exactline.problems.line import changed, with_paces, with_rules

NAMES = ["Ana", "Total", "Cost", "7", "saw", "B", "Obs 1", "王芳", "=1+1", "Time", "O'Neil", "a b"]


def draw(seed):
    """Draw a line in which each field is there half of the time, with names that could mislead a reader."""
    rng = random.Random(seed)

    def maybe(value):
        return value if rng.random() < 0.5 else None

    def time():
        return rng.choice([0, 1, 100, rng.randint(2, 90), round(rng.uniform(0.1, 9), 2)])

    tasks = rng.sample(NAMES + [f"T{n}" for n in range(20)], rng.randint(2, 7))
    workers = rng.sample([*NAMES, "Bo", "Cy", "Di", "Ed"], rng.randint(2, 4))
    kind = rng.choice(["identical", "skills", "skills", "own times"])

    def table():
        if kind != "own times":
            return [time() for _ in tasks]
        return [[time(), *(maybe(time()) for _ in workers[1:])] for _ in tasks]

    mix = maybe({"long": 3, "short": 1.5})
    line = Line(
        table(),
        [(a, b) for b in range(len(tasks)) for a in range(b) if rng.random() < 0.3],
        tasks=tasks,
        workers=workers if kind == "own times" else None,
        unit=maybe("min"),
        descriptions=maybe([f"do {task}" for task in tasks]),
        machines=maybe(["jig", *(rng.choice(["jig", "press", ""]) for _ in tasks[1:])]),
        strain=maybe([rng.randint(1, 5) for _ in tasks]),
        categories=maybe([rng.choice(["VA", "waste"]) for _ in tasks]),
        task_spreads=maybe([0.25, *(maybe(0.125) for _ in tasks[1:])]),
        mix=mix,
        model_times=mix and {model: table() for model in mix},
        allowance=maybe("10%"),
        availability=maybe("85%"),
        spread=maybe("20%"),
        cycle_time=maybe(120),
        stations=maybe(2),
    )
    if kind == "skills":
        by_machine = bool(line.machines) and rng.random() < 0.7
        subjects = line.machines if by_machine else tasks
        choices = [None, Decimal(50), Decimal(100), Decimal("87.5")]
        paces = {own: [rng.choice(choices) for _ in workers] for own in subjects}
        line = with_paces(line, workers, [paces[own] for own in subjects], by_machine, ())
        line = changed(line, levels=maybe({"L": 50, "3": 100}) or {})
        line = maybe(line.with_time(tasks[0], workers[0], 13.7)) or line
    crews = [(name,) for name in line.workers or "12"][:2]
    flow = maybe({"laps": {tasks[0]: 2}}) or {}
    today = Plan((Station(crews[0], tuple(tasks[:1]), **flow), Station(crews[1], tuple(tasks[1:]))))
    rules = maybe({"apart": [tasks[:2]], "at": {tasks[0]: (1, 2)}}) or {}
    said = {"assumptions": maybe(("The moon is up.",)) or (), "unused": maybe(("Cost",)) or ()}
    return changed(with_rules(line, **rules), today=maybe(today), **said)


def whole(line):
    return line_data(line) | {"precedences": set(line.precedences)}


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_a_random_line(tmp_path, suffix, caplog):
    for seed in range(60):
        exactline.write(path := tmp_path / f"line{suffix}", line := draw(seed))
        assert whole(exactline.read(path)) == whole(line), seed
    assert not caplog.records


def test_a_workspace_and_a_library(tmp_path):
    library = exactline.Library(tmp_path)
    for seed in range(30):
        work = Workspace.of(draw(seed))
        work.save(tmp_path / "saved.json")
        for again in (
            Workspace.open(tmp_path / "saved.json"),
            library.open(library.add("Line", work)),
        ):
            assert whole(again.whole_problem()) == whole(work.whole_problem()), seed


def test_the_sewing_example_as_a_workbook_has_its_skills_and_states_its_format(tmp_path):
    exactline.write(path := tmp_path / "line.xlsx", line := exactline.example("sewing"))
    reading = exactline.inspect(path, strict=True)
    assert [part.name for part in reading.sheets] == ["Line", "Rules", "Skills"]
    assert whole(reading.problem) == whole(line)
    assert whole(line)["format"] == 5


def test_a_format_that_cannot_hold_something_says_so(tmp_path, caplog):
    line = with_paces(
        Line([4, 6], [(0, 1)]), ["Al", "Bo"], [[Decimal(50), Decimal(100)]] * 2, False, ()
    )
    exactline.write(tmp_path / "line.csv", line)
    exactline.write(tmp_path / "line.txt", line)
    assert caplog.messages == [
        ".csv leaves out the line's standard times; .json keeps all.",
        ".txt leaves out the line's workers' names, standard times; .json keeps all.",
    ]


def test_a_workbook_that_leaves_something_out_says_so_in_its_first_sheet(tmp_path, caplog):
    exactline.write(path := tmp_path / "line.xlsx", Line([4, 6], categories=["none", "waste"]))
    assert sheets_of(path, {})[0].rows == [caplog.messages]
    assert "categories" in caplog.messages[0]
    assert exactline.read(path).times == [[4], [6]]


def test_a_column_may_be_inserted_into_a_workbook_that_describes_its_columns(tmp_path):
    line = Line([[4, 5], [6, 9], [3, 2]], [(0, 1)], workers=["Ana", "Cost"])
    sheets = line_sheets(line)
    assert ["read", "worker_columns", "Ana..Cost"] in sheets["Rules"]
    sheets["Line"] = [[row[0], "remark", *row[1:]] for row in sheets["Line"]]
    (path := tmp_path / "line.xlsx").write_bytes(format_workbook(sheets))
    assert whole(exactline.read(path)) == whole(line)
