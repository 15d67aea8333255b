"""Each kind of table that people bring: read rightly, or met with the right question."""

import pytest

import exactline
from exactline import Doubt, InputError
from tests.formats.writers import delimited, workbook

TIMES = [25, 14, 40, 33, 8, 21]
CHAIN = tuple((task, task + 1) for task in range(5))
PAIRS = [[a + 1, b + 1] for a, b in CHAIN]
NUMBERED = [["task", "time"], *enumerate(TIMES, 1)]


def table(header, *columns):
    """Write the six tasks of a chain beside these columns."""
    rows = zip("abcdef", ["", *"abcde"], *columns, strict=True)
    return delimited([["task", "predecessors", *header.split(",")], *rows])


def is_the_chain(line, arcs=CHAIN):
    return (line.workers, line.times, line.arcs) == ((), [[time] for time in TIMES], arcs)


def choices(read, *arguments, **options):
    with pytest.raises(Doubt) as caught:
        read(*arguments, **options)
    return [dict(choice.options) for choice in caught.value.choices]


@pytest.mark.parametrize(
    "text",
    [
        table("labour content", TIMES),
        table("tijdsduur,opmerking", TIMES, [""] * 6),
        table("time,Obs 1,Obs 2", TIMES, [24, 15, 41, 30, 8, 20], [26, 13, 39, 36, 8, 22]),
        table("time,spread,Talep", TIMES, [0.1, 0.4, 0.2, 0.3, 0.1, 0.5], [480] * 6),
        table("time", TIMES).replace("a,,25", "WHOLE LAMP,,141\na,,25"),
        table("time", TIMES) + ",,0\n,,0\n0,,0\nHepsi,,141\n",
        "ID,Name,Duration,Predecessors\n0,Lamp,141 mins,\n1,cut,25 mins,\n2,fold,14 mins,1FS\n"
        "3,glue,40 mins?,2FS+2 mins\n4,trim,33 mins,3\n5,wire,8 mins,4EA\n6,pack,21 mins,5FS\n",
        "Opération,Poste,Prédécesseurs,SAM\ncut,X1,,25\nfold,X7,X1,14\nglue,X3,X7,40\n"
        "trim,X4,X3,33\nwire,X9,X4,8\npack,X2,X9,21\n",
        "task,time,pred\ncut,25,\nfold,14,1\nglue,40,2\ntrim,33,3\nwire,8,4\npack,21,5\n",
        "Görev,Süre,Öncül\n1,25,\n2,14,1\n3,40,2\n4,33,3\n5,8,4\n6,21,5\n",
        "a,25,\nb,14,a\nc,40,b\nd,33,c\ne,8,d\nf,21,e\n",
        "1 25 0\n2 14 1\n3 40 2\n4 33 3\n5 8 4\n6 21 5\n",
        delimited([*NUMBERED, [], ["from", "to"], *PAIRS]),
        "task,time,,from,to\n1,25,,1,2\n2,14,,2,3\n3,40,,3,4\n4,33,,4,5\n5,8,,5,6\n6,21,,,\n",
        "```csv\n" + table("time", TIMES) + "```\n",
        "| task | predecessors | time |\n|---|:--|--:|\n| a | | 25 |\n| b | a | 14 |\n"
        "| c | b | 40 |\n| d | c | 33 |\n| e | d | 8 |\n| f | e | 21 |\n",
        table("time", TIMES).replace("25", "\uff12\uff15").replace("40", "٤٠"),
        table("\u00a0time\u200b", TIMES).replace("b,a", "\u00a0b\u200b,a\u00a0"),
        "No,Operation,Pred,SAM\n1,cut,,25\n2,fold,1,14\n3,glue,2,40\n4,trim,3,33\n5,wire,4,8\n"
        "6,pack,5,21\n7,,,0\n8,,,0\n",
    ],
)
def test_read_with_no_question(read, text):
    assert is_the_chain(read(text))


@pytest.mark.parametrize(
    "links",
    [
        delimited([["Tail node", "Head node"], *PAIRS]),
        delimited([["Quelle", "Senke"], *PAIRS]),
        delimited([["this", "waits on"], *(pair[::-1] for pair in PAIRS)]),
        delimited(PAIRS, " ") + "-1 -1\n",
        "digraph {\n" + "".join(f"  {a} -> {b};\n" for a, b in PAIRS) + "}\n",
        delimited([[int(b == a + 1) for b in range(6)] for a in range(6)]),
        delimited(
            [
                ["", *range(1, 7)],
                *([a + 1] + ["x" * (b == a - 1) for b in range(6)] for a in range(6)),
            ]
        ),
    ],
)
@pytest.mark.parametrize("times", [delimited(NUMBERED), "".join(f"{time}\n" for time in TIMES)])
def test_precedences_in_a_second_file(read, tmp_path, times, links):
    (tmp_path / "links").write_bytes(links.encode())
    assert is_the_chain(read(times, precedences=tmp_path / "links"))


def test_a_sheet_of_pairs_is_never_just_left_out(read):
    joined = [["links"], *([f"{a};{b}"] for a, b in PAIRS)]
    assert is_the_chain(read(workbook({"Times": NUMBERED, "Other": joined})))
    book = workbook({"Times": NUMBERED, "Order": PAIRS, "Incompatible": [[1, 3], [2, 6]]})
    assert choices(read, book)[-1] == {"precedence_sheets": "Order"}
    assert is_the_chain(read(book, precedence_sheets="Order"))


def test_choosing_a_sheet_does_not_lose_the_precedences_of_another(read):
    standard = [row.split(",") for row in table("time", TIMES).split()]
    own = [["task", "Ana", "Bo"], *zip("abcdef", TIMES, TIMES[::-1], strict=True)]
    book = workbook({"Standard": standard, "People": own})
    assert {"precedence_sheets": "Standard"} in choices(read, book, sheet="People")
    assert read(book, sheet="People", precedence_sheets="Standard").arcs == CHAIN


OTHER = [30, 12, 44, 27, 9, 37]


@pytest.mark.parametrize(
    ("text", "settling"),
    [
        (table("Model A,Model B", TIMES, OTHER), {"time_column": "Model A"}),
        (table("Ürün 1,Ürün 2", TIMES, OTHER), {"time_column": "Ürün 1"}),
        (table("Sedan,Coupe", TIMES, [0, 14, 44, 0, 8, 21]), {"time_column": "Sedan"}),
        (
            table("Obs 1,Obs 2", [24, 15, 41, 30, 8, 20], [26, 13, 39, 36, 8, 22]),
            {"mean_columns": "Obs 1,Obs 2"},
        ),
        (
            table(
                "1,2,3", [24, 15, 41, 30, 8, 20], [26, 13, 39, 36, 7, 22], [25, 14, 40, 33, 9, 21]
            ),
            {"mean_columns": "1,2,3"},
        ),
        (
            table("Keskiarvo,Hajonta", TIMES, [0.4, 0.2, 0.9, 0.3, 0.1, 0.6]),
            {"time_column": "Keskiarvo"},
        ),
        (table("time", TIMES) + "\nKysynta,,480\n", {"skip_rows": "9"}),
        (table("time", TIMES) + "Total,,141\nKysynta,,480\n", {"skip_rows": "9"}),
        (
            table("time", TIMES)
            .replace("a,,25", "Frame,,79\na,,25")
            .replace("d,c", "Shade,,62\nd,c"),
            {"skip_rows": "2,6"},
        ),
    ],
)
def test_a_doubt_offers_the_right_reading(read, text, settling):
    assert settling in choices(read, text)
    assert is_the_chain(read(text, **settling))


def test_a_table_without_headings_keeps_its_first_task(read):
    text = delimited(zip(range(1, 7), TIMES, [0.4, 0.2, 0.9, 0.3, 0.1, 0.6], strict=True), "\t")
    assert {"time_column": "B"} in choices(read, text)
    assert is_the_chain(read(text, time_column="B"), ())
    assert read("Görev,101,205\ncut,3,4\n", header_row=1).workers == ("101", "205")
    assert read("task,5\ncut,3\n", no_header=True).tasks == ("task", "cut")


@pytest.mark.parametrize(
    "text",
    [
        "Operator,hem %,cuff %\nAna,95,60\nBo,55,110\n",
        "task,Ana,Bo\nhem,95%,60%\ncuff,55%,110%\n",
        "task,Ana,Bo,Cy\nhem,100,80,65\ncuff,75,100,120\nbag,90,55,100\n",
        "task,Ana,Bo,Cy\nhem,1,0,1\ncuff,0,1,1\nbag,1,1,0\n",
        "worker,hem,cuff,bag,tag\nAna,4,2,3,1\nBo,1,3,3,2\nCy,2,4,1,4\n",
        "Skill matrix\ntask,Ana,Bo\nhem,87,64\ncuff,52,113\n",
        "task,SAM,Ana,Bo\nhem,0.5,95%,60%\ncuff,0.7,55%,110%\n",
        "operator,operation,efficiency\nAna,hem,95%\nBo,hem,70%\n",
    ],
)
def test_ratings_are_not_taken_for_times(read, text):
    with pytest.raises(Doubt):
        read(text)


@pytest.mark.parametrize(
    "header",
    ["Ana,Sam", "A,B", "W1,W2", "1,2", "OP01,OP02", "Ana B.,Ana K.", "Max,Min", "工人1,工人2"],
)
def test_workers_of_any_name(read, header):
    assert read(table(header, TIMES, [50, 7, 44, 70, 19, 12])).workers == tuple(header.split(","))


def test_a_written_line_with_one_worker_keeps_that_worker(read):
    assert read(table("Ana", TIMES)).workers == ("Ana",)


def test_a_task_that_happens_to_be_a_sum_stays(read):
    assert len(read("task,time\na,1\nb,1\nc,1\nd,1\ne,4\n").tasks) == 5
    assert len(read("task,time,predecessors\ncut,1,\nsew,2,cut\nhem,3,sew\nbag,6,hem\n").tasks) == 4


def test_a_long_table_with_further_columns(read):
    rows = "Ana,hem,20,41\nAna,bag,35,52\nBo,hem,30,63\nBo,bag,18,74\n"
    assert read("Operator,Operation,Time,No. of weeks at operation\n" + rows).times == [
        [20, 30],
        [35, 18],
    ]
    text = "Kim,Ne,time,Hafta\n" + rows
    assert {"task_column": "Ne", "worker_name_column": "Kim"} in choices(read, text)


def test_an_overlapping_link_is_refused(read):
    with pytest.raises(InputError, match=r"cell C3: '1SS' lets two tasks overlap"):
        read("ID,Duration,Predecessors\n1,5,\n2,6,1SS\n")


@pytest.mark.parametrize(
    "text",
    [
        "Wash,Dye,Dry\n13,6,9\n5,11,7\n12,4,14\n",
        "job,Wash,Dye,Dry,Total\nx,13,6,9,28\ny,5,11,7,23\nz,12,4,14,30\nTotal,30,21,30,81\n",
        ",Wash,Dye,Dry\n0,13,6,9\n1,5,11,7\n2,12,4,14\n",
        "machine,Job 1,Job 2,Job 3\nWash,13,5,12\nDye,6,11,4\nDry,9,7,14\n",
        "job,machine,time\nx,Wash,13\nx,Dye,6\nx,Dry,9\ny,Wash,5\ny,Dye,11\ny,Dry,7\nz,Wash,12\nz,Dye,4\nz,Dry,14\n",
    ],
)
def test_flow_shop_tables(read, text):
    shop = read(text, kind="shop")
    assert [list(shop.times_of(job).values()) for job in range(3)] == [
        [13, 6, 9],
        [5, 11, 7],
        [12, 4, 14],
    ]


def test_doubts_about_flow_shops(read):
    assert choices(read, "job,Wash,Dye,Due date\nx,13,6,40\ny,5,11,55\n")[0] == {
        "worker_columns": "Wash,Dye"
    }
    rising = "Wash,Dye\n3,6\n7,11\n12,4\n"
    assert choices(read, rising, kind="shop") == [{"task_column": "Wash"}, {"task_column": "none"}]
    assert read(rising, kind="shop", task_column="none").times_of(0) == {"Wash": 3, "Dye": 6}
    assert {"tasks_in": "rows"} in choices(read, "13,6,9\n5,11,7\n", kind="shop")


def test_the_reading_accounts_for_everything(tmp_path):
    rows = [["Lamp"], ["task", "time", "cost"], ["cut", 3, 9], ["sew", 4, 7], ["Total", 7]]
    (tmp_path / "a").write_bytes(workbook({"About": [["Made in May"]], "Line": rows}))
    reading = exactline.inspect(tmp_path / "a")
    assert [(part.name, part.role) for part in reading.sheets + reading.columns + reading.rows] == [
        ("About", "left out"),
        ("Line", "times"),
        ("task", "task"),
        ("time", "time"),
        ("cost", "left out"),
        ("Lamp", "left out"),
        ("Total", "left out"),
    ]


ANA, BO = [25, 14, 40, 33, 8, 21], [27, 12, 45, 30, 9, 26]


@pytest.mark.parametrize(
    ("heading", "numbers", "cause"),
    [
        ("Zorp", range(11, 17), "counts the rows"),
        ("Zorp (kg)", [9, 30, 22, 41, 7, 12], "has a unit"),
    ],
)
def test_a_column_of_something_else_among_the_workers_is_asked_about(read, heading, numbers, cause):
    with pytest.raises(Doubt, match=cause):
        read(table(f"Ana,Bo,{heading}", ANA, BO, numbers))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (
            [["name", *"ABCDEFGHIJ"], ["x", *range(211, 221)], ["y", *range(340, 350)]],
            "10 workers for 2",
        ),
        ([["name", "Zorp"], *zip("uvwxyz", range(1, 7), strict=True)], "only counts the rows"),
    ],
)
def test_numbers_that_make_an_unlikely_line_are_suspect(read, rows, cause):
    assert cause in " ".join(read(delimited(rows)).assumptions)


def test_a_count_of_predecessors_is_no_predecessor(read):
    assert is_the_chain(read(table("time,No. of predecessors", TIMES, [0, 1, 1, 1, 1, 1])))


def test_row_numbers_in_front_of_a_named_column_of_tasks_are_no_worker(read):
    rows = [["Zorp", "Thing", "Ana", "Bo"], *zip(range(1, 7), "uvwxyz", ANA, BO, strict=True)]
    assert read(delimited(rows), task_column="Thing").workers == ("Ana", "Bo")


def test_precedences_that_count_the_tasks_from_an_unknown_start_are_assumed(read, tmp_path):
    (pairs := tmp_path / "pairs.csv").write_text("from,to\n2,3\n3,4\n")
    line = read(
        delimited([["task", "time"], *zip("uvwxyz", TIMES, strict=True)]), precedences=pairs
    )
    assert line.assumptions == ("The precedences count the tasks, with 1 for 'u'.",)
