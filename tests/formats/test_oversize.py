"""Input far past the limits is refused from a part of it, and large input within them is read."""

import json

import pytest

import exactline
from exactline.formats import files, json_size, text_formats
from exactline.formats.grids.workbook import format_workbook
from tests.conftest import refused

PART = "in just a part of the rows"


def table(header, row, count):
    return header + "\n" + "".join(row(n) + "\n" for n in range(count))


@pytest.mark.parametrize(
    ("header", "row", "what"),
    [
        ("task,time", lambda n: f"t{n},3", "tasks"),
        ("task,note,time", lambda n: f't{n},"two\nrows",3', "tasks"),
        ("job;mix;bake", lambda n: f"j{n};3;4", "tasks"),
        ("task,worker,time", lambda n: f"t{n // 3},w{n % 3},3", "tasks"),
        ("task,worker,time", lambda n: f"t{n % 3},w{n // 3},3", "workers"),
    ],
)
def test_a_long_text_is_refused_from_a_sample(read, header, row, what):
    with refused(f"too many {what}: .*{PART}"):
        read(table(header, row, 30_000))


def test_a_workbook_is_refused_from_its_first_rows(read, monkeypatch):
    data = format_workbook({"Line": [["task", "time"], *([f"t{n}", 3] for n in range(25_000))]})
    monkeypatch.delattr(files, "parse_workbook")
    with refused(f"too many tasks: .*{PART}"):
        read(data, "line.xlsx")


def test_where_counts_only_the_rows_that_it_picks(read):
    text = table("line,task,time", lambda n: f"{'A' if n < 30 else 'B'},t{n},3", 20_000)
    assert len(read(text, where="line=A").tasks) == 30
    with refused("too many tasks"):
        read(text, where="line=B")


@pytest.mark.parametrize(
    "row",
    [
        lambda n: f"t{n // 9},w{n % 9},{n % 7 + 1}",
        lambda n: f"t{n % 5000},w{n // 5000},{n % 7 + 1}",
    ],
    ids=["by task", "by worker"],
)
def test_a_long_table_at_the_limit_is_read(read, row):
    line = read(table("task,worker,time", row, 45_000))
    assert (len(line.tasks), len(line.workers)) == (5000, 9)


def test_pairs_below_a_table_are_no_tasks(read):
    tasks = table("task,time", lambda n: f"t{n},3", 300)
    line = read(tasks + table("", lambda n: f"t{n % 150},t{150 + n // 150}", 20_000))
    assert (len(line.tasks), len(line.precedences)) == (300, 20_000)


@pytest.mark.parametrize(
    ("columns", "words"), [(20_000, "20,001 columns"), (3000, "too many workers: found 3,000")]
)
def test_too_many_columns(read, columns, words):
    header = ",".join(["task", *(f"w{n}" for n in range(columns))])
    with refused(words):
        read(table(header, lambda n: f"t{n}" + ",3" * columns, 3))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"times": {f'a\\"[,{n}': [1, 2] for n in range(6000)}}, "tasks: found 6,000"),
        ({"times": [[1] * 600] * 3}, "workers: found 600"),
        ({"times": [1, 2], "precedences": [[1, 2]] * 1_000_001}, "precedences: found 1,000,001"),
        ({"jobs": list(range(6000)), "stages": []}, "jobs: found 6,000"),
    ],
)
def test_json_is_refused_before_it_is_parsed(read, monkeypatch, data, words):
    monkeypatch.setattr(json_size, "_LARGE_CHARACTERS", 0)
    monkeypatch.delattr(text_formats, "parse_json")
    with refused(words):
        read(json.dumps(data), "line.json")


def test_second_files_are_refused_by_their_length(read, tmp_path, monkeypatch):
    monkeypatch.setattr("exactline.formats.tables.line.MAX_ARCS", 0)
    monkeypatch.setattr("exactline.problems.limits.MAX_ARCS", 10)
    tasks, skills, pairs = "task,time\na,1\nb,2\n", tmp_path / "skills.csv", tmp_path / "pairs.csv"
    skills.write_text(table("worker,a,b", lambda n: f"w{n},100%,80%", 21_000))
    with refused("too many workers: found 21,000"):
        read(tasks, skills=skills)
    pairs.write_text("a,b\n" * 11_000)
    with refused("too many precedences: found 11,000"):
        read(tasks, precedences=pairs)


def test_commas_in_json_names_do_not_count(read, monkeypatch):
    monkeypatch.setattr(json_size, "_LARGE_CHARACTERS", 0)
    monkeypatch.setattr(json_size, "_CHUNK_BYTES", 1001)
    names = [f'{n}, "times": [, \\' for n in range(5000)]
    assert read(json.dumps({"tasks": names, "times": [1] * 5000}), "a.json").tasks == tuple(names)


@pytest.mark.parametrize(
    ("head", "row", "count", "words"),
    [
        ("2\n3 4\n5 6\n", "1 2\n", 1_200_000, "precedences: found 1,200,000"),
        ("<precedence relations>\n", "1,2\n", 1_200_000, "precedences: found 1,200,000"),
        ("<number of tasks>\n6000\n", "", 0, "row 1: too many tasks: found 6,000"),
        ("6000\n2\n1 1\n", "3 4\n", 6000, "row 1: too many jobs: found 6,000"),
    ],
)
def test_benchmark_text_is_counted_before_it_is_read(tmp_path, head, row, count, words):
    (tmp_path / "big.txt").write_text(head + row * count)
    with refused(words):
        exactline.read(tmp_path / "big.txt")
