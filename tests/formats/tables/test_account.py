"""Every number in a file is used, follows from what is used, or is named. And there is always a way out."""

import random
import shlex

import pytest
import xlsxwriter

import exactline
from exactline import Doubt, InputError
from exactline.formats.grids.workbook import format_workbook
from exactline.report.words import verdict

PLAIN = [
    ["Task", "Predecessors", "Time (s)"],
    ["saw", "", 31],
    ["drill", "saw", 17],
    ["sand", "saw", 44],
    ["glue", "drill;sand", 23],
    ["oil", "glue", 12],
    ["pack", "oil", 29],
]
HEADINGS = [
    "Zorp",
    "",
    "Batch",
    "Setup (s)",
    "Cost",
    "Menge",
    "Weight (kg)",
    "Qty",
    "换型",
    "Rating %",
]


def text_of(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def workbook(read, options=None, **sheets):
    return read(format_workbook(sheets), "line.xlsx", **options or {})


@pytest.mark.parametrize("seed", range(60))
def test_added_numbers_are_used_or_named(read, seed):
    rng, rows = random.Random(seed), [list(row) for row in PLAIN]
    draw = rng.choice([lambda: rng.randint(2, 900), lambda: rng.choice([1, 1, 2.5]), lambda: 480])
    sheets, heading = {"Line": rows}, rng.choice(HEADINGS)
    block = [
        [f"label {n}", "", draw() + 1][:: rng.choice([1, 2])] for n in range(rng.randint(1, 3))
    ]
    match seed % 4:
        case 0:
            place = rng.randint(1, 3)
            for row in rows:
                row.insert(place, draw() if row[0] != "Task" else heading)
            name = heading or f"column {'ABCD'[place]}"
        case 1:
            rows[:0], name = [*block, []], "1"
        case 2:
            rows += [[], [], *block]
            name = "10"
        case _:
            sheets["Aside"], name = block, "'Aside'"
    try:
        line = workbook(read, **sheets)
    except InputError as error:
        assert getattr(error, "choices", None) or "--range A1:C7" in error.message.for_terminal()
        return
    is_used = line.times != read(text_of(PLAIN)).times
    assert is_used or any(name in entry for entry in line.unused), (rows, line.unused)


def test_a_plain_file_and_what_follows_from_it_need_no_word(read):
    so_far, rows = 0, [["No.", *PLAIN[0], "Cumulative"]]
    for number, row in enumerate(PLAIN[1:], 1):
        rows.append([number, *row, so_far := so_far + row[2]])
    line = read(text_of([*rows, ["", "Total", "", so_far, ""]]), strict=True)
    assert (line.unused, line.assumptions, len(line.tasks)) == ((), (), 6)


def test_the_result_and_its_verdict_name_what_was_not_used(read):
    rows = [[*row, f"${7 * n}.50" if n else "Cost"] for n, row in enumerate(PLAIN)]
    line = read(text_of([["Order", 8812], *rows]), strict=True)
    result = exactline.solve(line, stations=2)
    assert result.to_dict()["unused"] == ["Cost", "row 1 ('Order')"]
    assert "Not used from the file: Cost; row 1" in verdict(result)
    assert exactline.bound(line, stations=2).to_dict()["unused"] == ["Cost", "row 1 ('Order')"]


@pytest.mark.parametrize(
    ("text", "options", "named", "fix", "times"),
    [
        (
            "Step,Shift_Time_Min,Avg_Cycle_Min\na,420,1.5\nb,420,2.5\nc,420,2\n",
            {"in_order": True},
            "Avg_Cycle_Min",
            {"time_column": "Avg_Cycle_Min"},
            [1.5, 2.5, 2],
        ),
        (
            "centre,work_hours_per_unit,swap_hours_per_lot\nA,2.5,1\nB,3,2.5\nC,1.5,0.5\n",
            {"in_order": True},
            "work_hours_per_unit",
            {"time_column": "work_hours_per_unit"},
            [2.5, 3, 1.5],
        ),
        (
            "Task,Predecessors,Time,Lot size\na,,40,8\nb,a,3,1\nc,b,24,12\n",
            {},
            "Lot size",
            {"divide_by": "Lot size"},
            [5, 3, 2],
        ),
        (
            "Operation,SMV,Share\na,2,0.75\nb,1,1\na,2,0.25\n",
            {"in_order": True},
            "Share",
            {"multiply_by": "Share"},
            [1.5, 1, 0.5],
        ),
    ],
)
def test_what_could_be_or_scale_the_times_is_assumed_and_corrected(
    tmp_path, text, options, named, fix, times
):
    (path := tmp_path / "line.csv").write_text(text)
    reading = exactline.inspect(path, **options)
    assert named in reading.problem.unused
    assert any(named in sentence for sentence in reading.problem.assumptions)
    assert fix in [dict(choice.options) for choice in reading.corrections()]
    assert [time for (time,) in exactline.read(path, **options, **fix).times] == times


@pytest.mark.parametrize(
    ("text", "options", "unit", "times"),
    [
        ("op,after,sam_seconds\na,,34\nb,a,41\n", {}, "s", [[34], [41]]),
        (
            "Task,Predecessors,Al (pcs/h),Bo (pcs/h)\na,,120,90\nb,a,60,\n",
            {},
            "s",
            [[30, 40], [60, None]],
        ),
        ("Task,Predecessors,Al,Bo\na,,2,3\nb,a,4,6\n", {"rates": "min"}, "s", [[30, 20], [15, 10]]),
        ("Task,Predecessors,Al,Bo\na,,20,-1\nb,a,-1,30\n", {}, None, [[20, None], [None, 30]]),
        ("id,minutes,depends_on,requires_jig\nA,6,,False\nB,9,A,True\n", {}, "min", [[6], [9]]),
        ("Task,Time,Pace %\na,8,80\nb,6,120\n", {"divide_by": "Pace %"}, None, [[10], [5]]),
        ("Task,Time,n,m\na,8,2,4\nb,6,,3\n", {"multiply_by": ["n", "m"]}, None, [[64], [18]]),
    ],
)
def test_the_times(read, text, options, unit, times):
    line = read(text, **options)
    assert (line.unit, line.times, line.unused) == (unit, times, ())


def test_hidden_rows_are_named_and_can_be_left_out(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "line.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(PLAIN):
            sheet.write_row(number, 0, row)
        sheet.set_row(6, options={"hidden": True})
    reading = exactline.inspect(path)
    assert reading.problem.assumptions == ("What is hidden counts too: row 7 ('pack').",)
    (fix,) = reading.corrections()
    assert exactline.read(path, **fix.options).tasks[-1] == "oil"


def test_staffing_is_not_taken_for_skills_without_a_word(read):
    text = "Operation,Operator,SMV,Pace %\nhem,A,0.8,80\nhem,B,0.8,110\nhem,,0.8,\ntack,C,0.3,95\n"
    line = read(text, in_order=True)
    assert (line.workers, line.unused) == (("A", "B", "C"), ("Pace %", "row 4 ('hem')"))
    assert "can do just the task in their row" in " ".join(line.assumptions)


def test_a_shop_names_its_quantities_and_asks_about_a_setup(read):
    text = "Job,Qty,Print,Fold\nA,10,4,6\nB,25,5,2\nC,5,3,5\n"
    shop = read(text, worker_columns="Print,Fold")
    assert exactline.schedule(shop).unused == ("Qty",)
    assert read(text, multiply_by="Qty").times_of(1) == {"Print": 125, "Fold": 50}
    with pytest.raises(Doubt, match="'Changeover' may hold something else"):
        read(text.replace("Qty", "Changeover"))


def test_namesakes_with_other_badges_are_other_workers(read):
    line = read(
        "Operation,Badge,Operator,Time\na,K9,Al,40\nb,K2,Bo,35\nc,K5,Al,38\n", in_order=True
    )
    assert [station.tasks for station in line.today.stations] == [("a",), ("b",), ("c",)]


@pytest.mark.parametrize("who", ["Station", "Operator"])
def test_a_column_of_shares_is_todays_plan(read, who):
    text = f"Operation,{who},SMV,Share\na,P1,2,100%\nb,P1,3,25%\nb,P2,3,75%\nc,P2,1,100%\n"
    line = read(text, in_order=True, strict=True)
    assert (line.tasks, line.unused) == (("a", "b", "c"), ())
    assert [station.shares for station in line.today.stations] == [{"b": 0.25}, {"b": 0.75}]
    assert exactline.check(line).objective == 3.25
    assert exactline.Workspace.of(line).review().violations == ()


@pytest.mark.parametrize(
    ("skills", "options", "times"),
    [
        (
            "worker,task,pace %\nAl,a,100\nAl,b,50\nBo,b,200\nTotal,,350\n",
            {},
            [[10, None], [40, 10]],
        ),
        (
            "Machine,Name,Grade\nsaw,Al,A\njig,Al,B\njig,Bo,A\n",
            {"levels": "A=100,B=50"},
            [[10, None], [40, 20]],
        ),
        ('Worker,Trained on,Pace\nAl,"saw, jig",0.5\nBo,jig;laser,2\n', {}, [[20, None], [40, 10]]),
        ('Worker,Skills\nAl,"a, b"\nBo,b\n', {}, [[10, None], [20, 20]]),
    ],
)
def test_skills_in_rows(read, tmp_path, skills, options, times):
    (path := tmp_path / "skills.csv").write_text(skills)
    line = read("task,predecessors,machine,time\na,,saw,10\nb,a,jig,20\n", skills=path, **options)
    assert (line.workers, line.times) == (("Al", "Bo"), times)
    assert line.unused == ("laser (skills)",) * ("laser" in skills)


def test_blocks_under_the_table_and_zeros_filled_down_are_no_tasks(read):
    below = [[], ["People", 3], [], ["Bundle", "Signed", "Remarks"], [1], [2]]
    assert len(workbook(read, Line=PLAIN + below).tasks) == 6
    zeros = [["", "", "", 0]] * 6500
    assert len(workbook(read, Line=[[*PLAIN[0], "Cell"], *PLAIN[1:], *zeros]).tasks) == 6


def test_tables_side_by_side_are_told_apart(read):
    rows = [[task, time, "", f"{task} 2", time + 1] for task, _, time in PLAIN[1:]]
    rows.insert(0, ["Task", "Time", "", "Task", "Time"])
    with pytest.raises(Doubt) as doubt:
        workbook(read, Line=rows)
    assert [choice.options for choice in doubt.value.choices] == [
        {"range": "A1:B7"},
        {"range": "D1:E7"},
    ]
    line = workbook(read, {"time_column": "E"}, Line=rows)
    assert (line.time("saw 2"), line.unused) == (32, ("column B",))


def test_an_error_offers_the_blocks_ready_to_run(read):
    rows = [
        ["Front"],
        *PLAIN,
        ["Back"],
        ["Step", "Tool", "Takes"],
        ["x", "awl", 3],
        ["y", "awl", 4],
    ]
    with pytest.raises(Doubt) as doubt:
        workbook(read, Line=rows)
    lines = [workbook(read, choice.options, Line=rows) for choice in doubt.value.choices]
    assert [len(line.tasks) for line in lines] == [6, 2]
    assert lines[0].unused == ("rows 11 to 12 ('x')",)


def test_the_largest_block_is_offered_first_and_a_block_of_data_keeps_its_first_row(read):
    aside = [["fold", 4.45], ["press", 9.04], ["wrap", 4.29]]
    sheets = {"Aside": aside, "Line": [*PLAIN, ["ship", "invoice", 5]]}
    with pytest.raises(Doubt, match="unknown task 'invoice'") as doubt:
        workbook(read, **sheets)
    first, second = doubt.value.choices
    assert first.meaning.endswith("'Time (s)' holds the times, without its precedences")
    assert len(workbook(read, first.options, **sheets).tasks) == 7
    assert workbook(read, second.options, **sheets).tasks == ("fold", "press", "wrap")


def test_a_forms_blank_rows_and_figures_under_its_total_are_no_tasks(read):
    rows = [["Opération", "Poste", "Prédécesseur", "SAM", "Activité"]]
    rows += [[row[0], 10 + n, 9 + n if n else "", row[2], "80%"] for n, row in enumerate(PLAIN[1:])]
    rows += [["", "", "", 0, ""], ["Total", "", "", 156, ""], ["", "", "", 75, ""]]
    line = workbook(read, Line=rows)
    assert (len(line.tasks), len(line.arcs), line.unused) == (6, 5, ("Activité", "row 10"))


def test_percentages_name_no_tasks(read):
    line = read(
        "Opération,SAM,Activité\nplier,3,80%\ncoudre,5,90%\nplier,4,90%\nlaver,2,80%\nposer,6,80%\n"
    )
    assert (len(line.tasks), line.workers, line.unused) == (5, (), ("Activité",))


def test_an_error_in_a_lone_table_says_how_to_describe_it(read):
    with pytest.raises(InputError, match="cell C3") as error:
        read(text_of(PLAIN).replace("17", "soon"))
    words = shlex.split(error.value.message.for_terminal().rpartition("as in ")[2])
    assert words == ["--range", "A1:C7", "--task-column", "Task", "--time-column", "Time (s)"]
    assert error.value.message.for_page().endswith("write a number such as 12.5")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"range": "A1"}, "two corners"),
        ({"range": "F20:G30"}, "nothing in"),
        ({"rates": "day"}, "give h or min"),
        ({"divide_by": "n"}, "cell C3: a time cannot be divided by 0"),
    ],
)
def test_bad_options(read, options, cause):
    with pytest.raises(InputError, match=cause):
        read("Task,Time,n\na,8,2\nb,6,0\n", **options)


def with_columns(headings, *columns, title=""):
    rows = zip("ABCD", ["", *"ABC"], *columns, strict=True)
    return title + text_of([["Task", "Pred", headings], *rows])


RATES, SETUPS, RUNS = [120, 60, 90, 200], [15, 30, 10, 20], [2.5, 1.5, 3.5, 1]


@pytest.mark.parametrize("heading", ["Target/Hr", "Units per hour", "UPH"])
def test_a_lone_column_of_units_an_hour_gives_the_times(read, heading):
    assert read(with_columns(heading, RATES), strict=True).times == [[30], [60], [40], [18]]


@pytest.mark.parametrize(
    "text",
    [
        with_columns("Throughput", RATES),
        with_columns("Unidades/día", RATES),
        with_columns("Pieces per shift", RATES),
        with_columns("Ana,Bo", RATES, [100, 70, 80, 150], title="Output per hour,,,\n"),
    ],
)
def test_what_is_headed_as_a_rate_is_assumed_to_be_times_until_an_option_says(read, text):
    assert read(text).assumptions[0].endswith("and no rates.")
    assert read(text, rates="h").times[0][0] == 30
    assert read(text, rates="none", strict=True).times[0][0] == 120


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (with_columns("Minutes per 100 pcs", RATES), "for a single unit"),
        (with_columns("Time per batch", RATES), "for a single unit"),
        (with_columns("setup_time,run", SETUPS, RUNS), "'run' may be left out"),
        (with_columns("Time,Units per cycle", RATES, [4] * 4), "once for each unit"),
        (with_columns("Time,Qty", RATES, ["", 4, "", ""]), "once for each unit"),
        (
            "Op,Pred,SMV,Operator\nA,,1,Al\nB,A,2,Bo\nB,A,2,Cy\nC,B,3,Al\n",
            "just the tasks in their rows",
        ),
        (with_columns("Qty,Time", [1, 2, 3, 4], RATES), "once for each unit"),
    ],
)
def test_what_may_replace_or_scale_the_times_is_assumed(read, text, words):
    assert words in read(text).assumptions[0]


@pytest.mark.parametrize(
    "headings", ["Setup,Run", "Walk,Hand", "Min,Sec", "Count,Ana", "Shift,Ana"]
)
def test_figures_and_the_parts_of_a_time_are_not_taken_for_workers(read, headings):
    with pytest.raises(Doubt, match="may not be a worker"):
        read(with_columns(headings, SETUPS, [12, 25, 14, 16]))


@pytest.mark.parametrize(
    "cells",
    [
        ["1x", "4x", "1x", "2x"],
        ["2kg", "1kg", "7kg", "9kg"],
        ["1/1", "1/10", "1/1", "2-3"],
        [1, 0, 1, 0],
    ],
)
def test_amounts_and_flags_are_named_without_a_question(read, cells):
    assert read(with_columns("Time,Zorp", RATES, cells), strict=True).unused == ("Zorp",)


def test_a_title_that_only_names_the_line_speaks_of_no_rate(read):
    text = with_columns("Ana,Bo", RATES, [100, 70, 80, 150], title="Production line 3,,,\n")
    assert read(text, strict=True).workers == ("Ana", "Bo")


def test_ones_and_zeros_under_a_heading_of_precedences_name_no_task(read):
    line = read("Task,Time,Depends on previous\nA,5,0\nB,7,1\nC,3,1\nD,4,1\n")
    assert (line.arcs, line.unused) == ((), ("Depends on previous",))
    assert read("Task,Time,Pred\n1,5,0\n2,7,1\n3,3,1\n4,4,1\n").arcs == ((0, 1), (0, 2), (0, 3))


def test_a_total_over_numbered_tasks_is_left_out_when_an_option_names_every_other_column(read):
    rows = [
        ["工序", "Ana", "Bo"],
        ["Total", 21, 26],
        *zip((1, 2, 3, 4), (5, 7, 3, 6), (6, 9, 4, 7), strict=True),
    ]
    assert read(text_of(rows), worker_columns="Ana,Bo").tasks == ("1", "2", "3", "4")
