import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactline
from exactline import InputError, Line

TAILLARD = (
    "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
    " 3 2 1 9 8\nprocessing times :\n1 2 3\n4 5 {}\n"
)


def test_the_benchmark_format_as_it_occurs(read):
    line = read("3\r\n1 Inf\r\n0 2.5\r\n4 4\r\n3 1\r\n2 1\r\n3 2\r\n", "7")
    assert line.times == [[1, None], [0, 2.5], [4, 4]]
    assert set(line.precedences) == {("3", "1"), ("2", "1"), ("3", "2")}


def test_one_time_in_a_row_is_one_worker_unless_the_file_is_in2(read):
    assert read("2\n2\n3\n1 2\n-1 -1\n", "7").workers == ("1",)
    assert read("2\n6\n3\n", "a.in2").identical


def test_in2_with_a_dos_comment(read):
    line = read(b"2\r\n6\r\n2\r\n1,2\r\n-1,-1\r\nf\x81r Gr\x94\xe1e\r\n\x1a", "A.IN2")
    assert (line.identical, line.times, line.precedences) == (True, [[6], [2]], (("1", "2"),))


def test_an_alb_files_cycle_time_is_the_default(read):
    text = (
        "<number of tasks>\n2\n<cycle time>\n5\n<order strength>\n0,5\n"
        "<task times>\n2 4\n1 3\n<precedence relations>\n1,2\n<end>"
    )
    line = read(text, "a.alb")
    assert (exactline.solve(line).objective, exactline.solve(line, stations=1).objective) == (2, 7)
    with pytest.raises(InputError, match="<linked tasks> is not supported"):
        read(text.replace("<end>", "<linked tasks>\n1,2"), "a.alb")


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_line_survives_writing_and_reading(tmp_path, suffix):
    times = {
        "=1+1": {"Zoë": 0.1, "@b": None},
        "a, b": {"Zoë": 0, "@b": 2},
        "07": {"Zoë": 3, "@b": 4},
    }
    rules = (
        {}
        if suffix == "csv"
        else {"pin": {"07": "Zoë"}, "apart": [["07", "a, b"]], "everyone_works": True}
    )
    line = Line(times, [("=1+1", "07"), ("a, b", "07")], rules=rules)
    exactline.write(tmp_path / f"line.{suffix}", line)
    back = exactline.read(tmp_path / f"line.{suffix}")
    for field in ("tasks", "workers", "times", "precedences", "rules"):
        assert getattr(back, field) == getattr(line, field)


def test_a_shop_survives_writing_and_reading(tmp_path):
    shop = exactline.generate_shop(jobs=5)
    exactline.write(tmp_path / "shop.json", shop)
    plans = (
        exactline.schedule(s, method="neh").plan
        for s in (shop, exactline.read(tmp_path / "shop.json"))
    )
    assert next(plans) == next(plans)


def test_a_taillard_file_with_two_shops(read):
    text = TAILLARD.format(6) + TAILLARD.format(60)
    assert "holds 2 shops" in read(text, "ta").notes[0]
    assert [exactline.schedule(read(text, "ta", index=n)).objective for n in (1, 2)] == [16, 70]


def shop(**machine):
    return json.dumps(
        {
            "jobs": ["a", "b"],
            "stages": [{"name": "saw", "machines": [{"name": "m", "times": [1, 2], **machine}]}],
        }
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (bytes(range(256)), "binary"),
        (b"PK\x03\x04broken", "no readable workbook"),
        ("2\n1 2\n3\n", "row 3: task 2 of 2 has 1 time"),
        ("2\n1 2\n3 -4\n", "row 3: .*negative"),
        ("3\n1 2\n3 4\n", "ends after 2 of 3"),
        ("2\n1 2\n3 4\n1 9\n", "row 4: unknown task 9"),
        ("2\n1 2\n3 4\n1 2\n2 1\n", "cycle: '1' -> '2' -> '1'"),
        ("999999999\n1 2\n", "row 1: too many tasks"),
        ('{"times": [1], "precedence": []}', "unknown key 'precedence'"),
        ('{"format": 9, "times": [1]}', "format '9'"),
        ('{"times": {"a": 1, "a": 2}}', "appears twice"),
        ('{"times": [1,\nx]}', "row 2, column 1"),
        # Python points at the bracket up to 3.12, and since then at the comma.
        ('{"times": [1,\n]}', "(row 2, column 1|row 1, column 13): not JSON"),
        (shop(times=[1, None]), "stage 'saw': job 'b' has no eligible machine"),
        (
            shop(setup=[[0, 0], [0, 0]]),
            "stage 'saw': machine 'm': \"setup\" has 2 rows, and needs 3",
        ),
        (shop(setup=[[0, 0], [0], [0, 0]]), '"setup" row 1 needs 2'),
        (TAILLARD.format(""), "row 5: a machine needs 3 times"),
    ],
)
def test_bad_files_get_a_message_with_the_place(read, content, words):
    with pytest.raises(InputError, match=f"input: .*{words}"):
        read(content, "input")


values = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 3) | st.sampled_from(["1", "a", "", 0.5]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["times", "machines", "buffer", "pin", "setup"]), inner, max_size=2
        )
    ),
    max_leaves=8,
)


@given(
    st.dictionaries(
        st.sampled_from(["tasks", "workers", "precedences", "rules", "stations"]), values
    ),
    values,
    values,
)
def test_any_json_is_read_or_refused_cleanly(extra, first, second):
    for data in (
        {"times": first, **extra},
        {"times": [[1, 2]], **extra},
        {"jobs": ["a"], "stages": [first, second]},
    ):
        try:
            assert exactline.read(data).notes == ()
        except InputError as error:
            assert str(error).startswith("the data: ")
