"""The sheets that plants really keep: today's balance, several lines, and a whole plant's skills."""

import io
import json

import pytest
import xlsxwriter

import exactline
from exactline import Doubt, InputError

BALANCE = """Element,Station,Time (s),Class
seat,Bench 1,14,VA
wipe,,6,NVA
lid,,31,VA
screws,Bench 2,26,VA
wipe,,8,NVA
weigh,Bench 10,9,NVA
box,,12,VA
"""
MODELS = "Model,Task,Time\nA,cut,10\nA,sew,20\nA,pack,4\nB,cut,12\nB,sew,24\n"
PLANT = "task,predecessors,machine,time (s)\ncut,,bandsaw,40\nbore,cut,drill,30\npack,bore,,20\n"


@pytest.mark.parametrize(
    ("text", "stations", "cycle_time"),
    [
        ("Task,Prepare,Join\na,12,\nb,27,\nc,22,\nd,,9\ne,,14\n", 2, 43),
        ("Task,1,2,3\nTime,12,7,15\n1,,1,\n2,,,1\n3,,,\n", 2, 19),
        (",A,B,C\nSüre,12,7,15\nA,,1,\nB,,,1\nC,,,\n", 2, 19),
        ("Seq,Operation,SMV\n2,b,0.6\n1,a,0.5\n3,c,0.3\n4,d,0.2\n", 2, 1.1),
        ("1 9 2 3 ;\n2 14 4 ; 1\n3 6 ; 1\n4 11 ; 2\n", 2, 23),
        ("1,4\n2,6,1\n3,2,1\n4,7,2,3\n", 2, 10),
        ("task time predecessors\na 4\nb 6 a\nc 2 a\nd 7 b c\n", 2, 10),
        (
            "Opération;Poste;Prédécesseurs;SAM;Ecart\na;21;;3;1\nb;22;21;4;2\nc;23;22;2;0\n;;;0;-9\n",
            2,
            6,
        ),
        ("Station,Time,Class\n1,44,VA\n1,12,NVA\n2,29,VA\n2,20,NVA\n", 2, 56),
        (
            "Task,Time,Predecessors\ncut,4,\nwipe,5,cut\nfit,3,wipe\nwipe,7,fit\npack,2,wipe\n",
            2,
            12,
        ),
    ],
)
def test_a_sheet_gives_its_own_line(read, text, stations, cycle_time):
    assert exactline.solve(read(text), stations=stations).objective == cycle_time


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("timeSec", "s"),
        ("minutes", "min"),
        ("cycletimesec", "s"),
        ("Std Min", "min"),
        ("min time", None),
    ],
)
def test_a_unit_within_a_heading(read, heading, unit):
    assert read(f"task,{heading},predecessors\na,25,\nb,40,a\n").unit == unit


@pytest.mark.parametrize(("form", "pace"), [('0"%"', 80), ("0\\%", 80), ("0%", 0.8), ("0_%", 80)])
def test_only_a_true_percent_format_scales(read, form, pace):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        line, skills = book.add_worksheet("Line"), book.add_worksheet("Skills")
        for row, cells in enumerate([["task", "time (s)"], ["cut", 40]]):
            line.write_row(row, 0, cells)
        skills.write_row(0, 0, ["worker", "cut"])
        skills.write_row(1, 0, ["Ana", pace], book.add_format({"num_format": form}))
    assert read(data.getvalue()).times == [[50]]


@pytest.mark.parametrize("pairs", ["before,after\n1,2\n2,3\n", "0,1\n1,2\n"])
def test_pairs_may_count_the_tasks(read, tmp_path, pairs):
    (tmp_path / "pairs.csv").write_text(pairs)
    line = read("Task,Time\ncore,8\npeel,13\nbag,6\n", precedences=tmp_path / "pairs.csv")
    assert (line.precedences, line.assumptions) == ((("core", "peel"), ("peel", "bag")), ())


def test_todays_plan_is_checked_kept_and_compared(cli, tmp_path):
    (tmp_path / "b.csv").write_text(BALANCE)
    checked = json.loads(cli("check", "b.csv", "--json").stdout)
    assert (checked["valid"], checked["objective"]) == (True, 51)
    printed = cli("solve", "b.csv").stdout
    assert "cycle time of 51 s with 3 workers. This one makes 37.8% more" in printed
    line = exactline.read(tmp_path / "b.csv")
    assert line.tasks[1::3] == ("wipe (row 3)", "wipe (row 6)")
    assert exactline.solve(line, keep="here", max_moves=0, start="here").objective == 51
    assert exactline.solve(line, cycle_time=60).today.workers_saved == 1
    assert exactline.Workspace.open(tmp_path / "b.csv").review().objective == 51


def test_a_head_count_makes_crews_and_named_workers_need_a_column(read):
    line = read("Station,Operation,Time (s),Operators\n1,a,14,1\n1,b,16,1\n2,c,62,2\n2,d,18,2\n")
    assert exactline.check(line).objective == 40
    assert exactline.solve(line).request == exactline.Request(stations=3, max_parallel=2)
    named = "task,predecessors,station,{}Ana,Bo\na,,1,{}4,5\nb,a,2,{}6,3\n"
    assert exactline.check(read(named.format("current worker,", "Bo,", "Ana,"))).objective == 6
    assert "Today's plan was left out" in read(named.format("", "", "")).notes[-1]
    with pytest.raises(InputError, match="which of the workers"):
        read(named.format("", "", ""), station_column="station")


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_categories_and_todays_plan_are_written_with_the_line(read, tmp_path, suffix):
    line = read(BALANCE, in_order=True)
    exactline.write(path := tmp_path / f"again.{suffix}", line)
    again = exactline.read(path)
    assert (again.categories, again.today, again.tasks) == (line.categories, line.today, line.tasks)
    assert suffix != "json" or json.loads(path.read_text("utf-8"))["format"] == 3


def test_categories_have_their_share_in_every_output(read, tmp_path):
    line = read(BALANCE)
    result = exactline.review(line)
    assert result.to_dict()["stations"][1]["category_shares"] == pytest.approx(
        {"VA": 26 / 34, "NVA": 8 / 34}, 1e-5
    )
    for suffix in ("csv", "html", "svg"):
        exactline.write(path := tmp_path / f"plan.{suffix}", line, result)
        assert "NVA" in path.read_text("utf-8")


def test_several_lines_or_models_in_one_table(read):
    with pytest.raises(Doubt) as doubt:
        read(MODELS)
    offered = [" ".join(choice.arguments()) for choice in doubt.value.choices]
    assert offered == ["--mix A=1,B=1", "--where Model=A", "--where Model=B"]
    assert read(MODELS, where={"Model": "b"}).times == [[12], [24]]
    with pytest.raises(InputError, match="no row has 'C' under 'Model'; there are 'A', 'B'"):
        read(MODELS, where="Model=C")
    across = "Model,cut,sew,pack,Demand\nA,10,20,4,100\nB,12,24,,300\n"
    for text in (MODELS, across):
        assert read(text, mix="A=1,B=3").times == [[11.5], [23], [1]]


def test_a_plants_skill_matrix_serves_a_line_that_uses_a_part(read, tmp_path):
    skills, rows = tmp_path / "skills.csv", "\nAna,100%,50%,100%\nBo,80%,100%,\n"
    skills.write_text("worker,bandsaw,drill,lathe" + rows)
    line = read(PLANT, skills=skills)
    assert exactline.solve(line).objective == 50
    assert line.unused == ("lathe (skills)",)
    skills.write_text("worker,band saw,drill,lathe" + rows)
    with pytest.raises(Doubt) as doubt:
        read(PLANT, skills=skills)
    (choice,) = doubt.value.choices
    assert read(PLANT, skills=skills, **choice.options).times == line.times
