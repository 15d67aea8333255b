import datetime
import io
import zipfile

import pandas as pd
import pytest
import xlwt

import exactline
from exactline import InputError
from tests.formats.writers import workbook

TIMES = [[12.5, 14], [30, None], [0.19, 0]]
ROWS = [
    ["task", "predecessors", "Ana", "Sam"],
    ["cut", None, 12.5, 14],
    ["drill", "cut", 30, None],
    ["pack", "cut;drill", 0.19, 0],
]


def is_the_line(line, tasks=("cut", "drill", "pack"), workers=("Ana", "Sam")):
    return (line.tasks, line.workers, line.times, line.arcs) == (
        tasks,
        workers,
        TIMES,
        ((0, 1), (0, 2), (1, 2)),
    )


@pytest.mark.parametrize(
    "text",
    [
        "task,predecessors,Ana,Sam\ncut,,12.5,14\ndrill,cut,30,\npack,cut;drill,.19,0",
        " TASK ; Predecessors ;Ana;Sam\r\ncut;-;12,5;14\r\n\r\ndrill; CUT ;30;x\r\n"
        'pack;"cut, drill";0,19;0\r\n',
        "Tarefa\tPrecedências\tAna (s)\tSam (s)\ncut\t0\t12.5\t14\ndrill\tcut\t30\t∞\n"
        "pack\tcut; drill\t0.19\t0\n",
        "Lamp line\n\nAufgabe,Beschreibung,Vorgänger,Ana,Sam,Maschine\ncut,a,,12.5,14,3\n"
        "drill,b,cut,30,n/a,4\n"
        "pack,c,cut drill,0.19,0,5\nSumme,,,42.69,14,\nApproved by: ____\n",
        "tâche,successeurs,Ana,Sam\ncut,drill;pack,12.5,14\ndrill,pack,30,Inf\npack,,0.19,0\n",
        "worker,cut,drill,pack\nAna,12.5,30,0.19\nSam,14,-,0\npredecessors,,cut,cut;drill\n",
        "tarea,operario,tiempo,predecesores\ncut,Ana,12.5,\ncut,Sam,14,\ndrill,Ana,30,cut\n"
        "pack,Ana,0.19,cut;drill\npack,Sam,0,\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_tables_as_people_keep_them(read, text, encoding):
    assert is_the_line(read(text.replace("∞", "∞" if "utf" in encoding else "-").encode(encoding)))


def test_codes_gaps_forward_references_and_a_sam_column(read):
    line = read(
        "Seq,Op code,Description,SAM,Current station,Predecessor\n"
        '1,OP07,hem,.19,1,"OP11,OP12"\n2,OP11,cut,0,1,0\n3,OP12,sew,1.5,2,-\n'
    )
    assert (line.tasks, line.times, line.arcs) == (
        ("OP07", "OP11", "OP12"),
        [[0.19], [0], [1.5]],
        ((1, 0), (2, 0)),
    )
    assert "ignored columns 'Seq'" in line.notes[0]


def test_a_workbook_with_a_title_merged_cells_and_other_sheets(read):
    def edit(book):
        sheet = book.get_worksheet_by_name("Line")
        sheet.merge_range("A1:D1", "Lamp line")
        sheet.merge_range("A11:A12", "Task")
        sheet.merge_range("B11:B12", "Predecessors")
        sheet.merge_range("C11:D11", "Time (s)")
        sheet.write_row("C12", ["Ana", "Sam"])
        book.get_worksheet_by_name("Old").hide()

    rows = [[]] * 12 + ROWS[1:] + [["Total", None, 42.69, 14], [], ["Prepared by", "planning"]]
    line = read(
        workbook({"About": [["Made in May"]], "Old": ROWS[:2], "Line": rows}, edit), "a.xlsx"
    )
    assert is_the_line(line)
    assert "row 16 ('Total')" in line.notes[0]


def test_precedences_on_a_second_sheet_or_in_a_second_file(read, tmp_path):
    times, arcs = (
        [[row[0], *row[2:]] for row in ROWS],
        [["cut", "drill"], ["cut", "pack"], ["drill", "pack"]],
    )
    assert is_the_line(
        read(workbook({"Times": times, "Order": [["before", "after"], *arcs]}), "a.xlsx")
    )
    (tmp_path / "arcs.csv").write_text("\n".join(map(",".join, arcs)))
    assert is_the_line(
        read(workbook({"Times": times}), "a.xlsx", precedences=tmp_path / "arcs.csv")
    )


def test_clock_cells_are_seconds(read):
    def edit(book):
        book.worksheets()[0].write_datetime(
            "B2", datetime.time(0, 1, 30), book.add_format({"num_format": "h:mm:ss"})
        )

    assert read(workbook({"Line": [["task", "time"], ["cut"]]}, edit), "a.xlsx").times == [[90]]


def xls(error=False):
    book, data = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Line", cell_overwrite_ok=True)
    for number, row in enumerate(ROWS):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    if error:
        sheet.row(2).set_cell_error(2, "#REF!")
    book.save(data)
    return data.getvalue()


def test_xls_ods_and_data_frames(read, tmp_path):
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0])
    frame.to_excel(tmp_path / "a.ods", index=False)
    for line in (
        read(xls(), "a.xls"),
        exactline.read(tmp_path / "a.ods"),
        exactline.read(frame),
        exactline.read(frame.set_index("task")),
    ):
        assert is_the_line(line)


def test_an_error_cell_is_never_read_as_cannot_do(read):
    broken = workbook(
        {"Line": ROWS},
        lambda book: book.worksheets()[0].write_formula("C3", "=#REF!", None, "#REF!"),
    )
    for content in (broken, xls(error=True)):
        with pytest.raises(InputError, match=r"cell C3: .*#REF!"):
            read(content, "a")


def test_a_task_that_nobody_can_do_is_kept(read):
    assert "'glue'" in exactline.solve(read("task,predecessors,A,B\ncut,,1,2\nglue,,,\n")).reason


@pytest.mark.parametrize(
    ("content", "words", "options"),
    [
        (workbook({"May": ROWS, "June": ROWS}), "--sheet", {"sheet": "june"}),
        ("task,old time,new time\na,1,2\n", "--time-column", {"time_column": "new time"}),
        ("task,time,Ana,Bea\na,1,2,3\n", "--worker-columns", {"worker_columns": "Ana,D"}),
        (
            "task,needs,time\na,c,1\nb,a,2\nc,,3\n",
            "--predecessor-column",
            {"predecessor_column": "needs"},
        ),
        ("task,Ana,Price,Bea\na,1,2,3\n", "--worker-columns", {"worker_columns": "Ana,Price,Bea"}),
        ("thing,time\n4,1\n7,2\n", "--task-column", {"task_column": "thing"}),
        ('task,time\na,"1,250"\n', "--decimal", {"decimal": "."}),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(read, content, words, options):
    with pytest.raises(InputError, match=words[2:].replace("-", "_") + "=") as doubt:
        read(content)
    assert words in "".join(doubt.value.lines())
    assert read(content, **options).tasks


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("a,,1,2\nb,a,3\n", "row 3: the row has 3 cells"),
        ("a,,1,2,3\n", "row 2: the row has 5 cells"),
        ("a,,1,2\nb,z,3,4\n", "row 3, cell B3: unknown task 'z'"),
        ("a,,1,2\nb,a,3,-4\n", "row 3, cell D3: .*negative"),
        ("a,,1,2\nb,a,3,soon\n", "cell D3: 'soon' is not a time"),
        ("a,b,1,2\nb,a,3,4\n", "row 2: .*cycle: 'a' -> 'b' -> 'a'"),
        ('a,,1,2\n"b,,3,4\nc,,5,6\n', "row 3: a quotation mark"),
        ("", "no task"),
        ("".join(f"t{n},,1,2\n" for n in range(7000)), "too many tasks"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_tables_get_a_message_with_the_place(read, rows, words):
    with pytest.raises(InputError, match=words):
        read("task,predecessors,Ana,Bea\n" + rows)


def test_oversized_workbooks_are_refused_unread(read):
    with pytest.raises(InputError, match="the limit is"):
        read(
            workbook({"Line": ROWS}, lambda book: book.worksheets()[0].write("XFD1000000", 1)),
            "a.xlsx",
        )
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(201 * 2**20))
    with pytest.raises(InputError, match="unpacks to 201 MB"):
        read(data.getvalue(), "a.xlsx")


def test_a_long_table_may_spell_a_name_in_several_ways(read):
    line = read("task,worker,time\nCafé,Ana,1\nCAFE\u0301,Bea,2\nglue,ana,3\n")
    assert (line.tasks, line.workers) == (("Café", "glue"), ("Ana", "Bea"))
    assert line.times == [[1, 2], [3, None]]


def test_a_row_of_units_under_the_header(read):
    line = read("task,predecessors,Ana,Bea\n,-,(min),s\ncut,,1,30\n")
    assert (line.workers, line.times) == (("Ana", "Bea"), [[60, 30]])


def test_legacy_text_pasted_into_utf8(read):
    line = read("task,João,Inês\n".encode() + "café,1,2\n".encode("cp1252"))
    assert (line.tasks, line.workers) == (("café",), ("João", "Inês"))


def test_the_jobs_of_a_shop_need_not_come_first(read):
    assert read("mix,bake,job\n3,2,rye\n1,4,oat\n", kind="shop").jobs == ("rye", "oat")
    assert read("Order,mix,bake\n17,3,2\n9,1,4\n", kind="shop").jobs == ("17", "9")
