"""A cell means what the user sees in it."""

import datetime

import pytest

import exactline
from exactline import Doubt, InputError
from tests.formats.writers import ods, workbook

HEADER = ["task", "Ana", "Bo"]


def edited(edit, rows=(HEADER, ["cut", 40, 30], ["sew", 25, 20])):
    return workbook({"Line": rows}, lambda book: edit(book, book.worksheets()[0]))


def test_formulas_that_were_never_computed_are_refused(read):
    never = '<table:table-cell table:formula="of:=[.B2]*2"/>'
    for content in (
        edited(lambda _, sheet: sheet.write_formula("C2", "=B2*2")),
        edited(lambda _, sheet: sheet.write_formula("C2", "=B2*2", None, "")),
        ods(HEADER, ["cut", 40, never], ["sew", 25, 20]),
    ):
        with pytest.raises(InputError, match="cell C2: the formula has no stored value"):
            read(content)


def test_a_computed_zero_is_a_time(read):
    def edit(_, sheet):
        sheet.write_formula("C2", "=B2*2", None, 80)
        sheet.write_formula("C3", "=B3*0", None, 0)

    assert read(edited(edit)).times == [[40, 80], [25, 0]]


def test_an_error_in_ods_is_refused(read):
    error = (
        '<table:table-cell table:formula="of:=1/0" office:value-type="string" office:string-value=""'
        ' calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
    )
    with pytest.raises(InputError, match=r"cell C2: .*#DIV/0!"):
        read(ods(HEADER, ["cut", 40, error], ["sew", 25, 20]))


def test_a_merged_time_holds_for_every_worker(read):
    merged = (
        '<table:table-cell table:number-columns-spanned="2" office:value-type="float"'
        ' office:value="45"/><table:covered-table-cell/>'
    )
    rows = [HEADER, ["cut"], ["sew", 25, 20]]
    for content in (
        edited(lambda _, sheet: sheet.merge_range("B2:C2", "45 s"), rows),
        ods(HEADER, ["cut", merged], rows[2]),
    ):
        assert read(content).times == [[45, 45], [25, 20]]


def test_percent_formats_are_no_times(read):
    def edit(book, sheet):
        for row in (1, 2):
            sheet.write_row(row, 1, [0.9, 1.25], book.add_format({"num_format": "0%"}))

    cell = '<table:table-cell office:value-type="percentage" office:value="0.9"/>'
    for content in (edited(edit), ods(HEADER, ["cut", cell, cell])):
        with pytest.raises(Doubt, match="percentages"):
            read(content)
    with pytest.raises(InputError, match="cell C4: '50%' is a percentage"):
        read("task,Ana,Bo\na,3,4\nb,5,6\nc,7,50%\n")


@pytest.mark.parametrize("form", ["[h]:mm:ss", "mm:ss.0", "h:mm"])
@pytest.mark.parametrize("seconds", [5, 7.5, 59, 5400])
def test_durations(read, form, seconds):
    def edit(book, sheet):
        duration = datetime.timedelta(seconds=seconds)
        sheet.write_datetime("B2", duration, book.add_format({"num_format": form}))

    line = read(edited(edit, [["task", "time"], ["cut"]]))
    assert line.times == [[seconds]]
    assert "minutes and seconds" not in " ".join(line.notes)


def test_typed_clock_times_follow_their_heading(read):
    assert read("task,time\ncut,1:30\n").times == [[90]]
    assert read("task,time (h:mm)\ncut,1:30\n").times == [[5400]]


def test_a_code_page_can_be_named(read):
    text = "task,time\n剪,3\n缝,4\n"
    assert read(text.encode("gbk"), encoding="gbk").tasks == ("剪", "缝")
    with pytest.raises(InputError, match="row 2: this is not utf-8"):
        read(text.encode("gbk"), encoding="utf-8")
    with pytest.raises(InputError, match="encoding is 'rot13'"):
        read(text, encoding="rot13")


def test_counts_may_be_written_with_a_point(read):
    line = read(
        '{"times": [1, 2], "stations": 2.0, "precedences": [[1.0, 2.0]], "rules": {"at": {"1": 1.0}}}'
    )
    assert (line.stations, line.arcs, line.rules.at) == (2, ((0, 1),), (("1", 1),))


def test_control_characters_stay_out_of_csv_and_come_back(tmp_path):
    line = exactline.Line({"a\x1b[2J\x07": {"Ana\u202e": 1, "Bo": 2}, "b\r": {"Bo": 3}})
    exactline.write(tmp_path / "plan.csv", line, exactline.solve(line))
    assert (tmp_path / "plan.csv").read_bytes().decode().replace("\n", "").isprintable()
    assert exactline.check(line, exactline.read_plan(tmp_path / "plan.csv"))


def test_a_list_that_excel_would_cut_is_refused(tmp_path):
    names = [f"{'task ' * 20}{number}" for number in range(400)]
    line = exactline.Line([1] * 400, [(task, 399) for task in range(399)], tasks=names)
    with pytest.raises(InputError, match=r"cell B401 would have .* Excel keeps 32,767"):
        exactline.write(tmp_path / "line.xlsx", line)


def test_the_message_names_the_limit_that_was_passed(read):
    with pytest.raises(InputError, match="rows, and the limit is 2,501,000 rows"):
        read("task,time\n" + "\n" * 2_600_000 + "a,1\n")
    with pytest.raises(InputError, match="cells, and the limit is 10,004,000 cells"):
        read("task,time\n" + "," * 10_100_000)
