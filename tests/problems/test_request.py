import inspect
import pickle
from dataclasses import FrozenInstanceError, replace
from fractions import Fraction

import pytest

import exactline
from exactline import InputError, Line, Request, Workspace
from exactline.formats.tables.options import READING, ReadOptions
from exactline.problems.messages import Message
from exactline.problems.request import ASKED, RequestOptions
from exactline.problems.rules import RULES
from exactline.problems.search_settings import SearchOptions, SearchSettings


def test_the_typed_keywords_are_the_declared_fields():
    assert set(RequestOptions.__annotations__) == {*ASKED, *RULES, "afresh"}
    assert set(ReadOptions.__annotations__) == set(READING)
    assert set(SearchOptions.__annotations__) == set(SearchSettings.__annotations__)
    assert inspect.signature(exactline.solve).parameters["time_limit"].default == 30


def test_requests_that_ask_the_same_are_equal():
    request = Request(stations=(2, 3), absent="Ana", max_parallel="2")
    assert request == Request(stations=" 2..3", absent=["Ana"], max_parallel=2.0)
    assert hash(request) == hash(pickle.loads(pickle.dumps(request)))
    assert replace(request, stations=None) == Request(absent=["Ana"], max_parallel=2)
    assert Request(cycle_time=Fraction(1, 3)).cycle_time == Fraction(1, 3)
    with pytest.raises(FrozenInstanceError):
        request.stations = 4


@pytest.mark.parametrize(
    ("call", "nearest"),
    [
        (lambda line: exactline.solve(line, timelimit=3), "time_limit"),
        (lambda line: exactline.rotate(line, period=3), "periods"),
        (lambda line: exactline.check(line, {}, cycletime=3), "cycle_time"),
        (lambda line: exactline.schedule(line, Threads=3), "threads"),
        (lambda line: exactline.read("a.csv", time_col="t"), "time_column"),
        (lambda line: Line([1], precedence=[]), "precedences"),
        (lambda line: Request(abscent=["Ana"]), "absent"),
        (lambda line: Workspace(line).with_options(maxmoves=2), "max_moves"),
    ],
)
def test_a_mistyped_keyword_gets_the_nearest_right_one(workshop, call, nearest):
    with pytest.raises(InputError, match=f"did you mean {nearest}") as error:
        call(workshop)
    assert isinstance(error.value, TypeError)


def test_a_message_is_worded_for_each_door_and_leaves_the_users_text_alone():
    error = InputError("task ' --unit' needs --keep PLAN; --method=auto can").at("my --sheet.csv")
    error = pickle.loads(pickle.dumps(error))
    start = "my --sheet.csv: task ' --unit' needs "
    assert str(error) == start + "keep; method='auto' can"
    assert error.message.for_terminal() == start + "--keep PLAN; --method auto can"
    assert error.message.for_page() == start + "“Today's plan”"
    assert error.message.fields == {"keep": None, "method": "auto"}
    assert Message("the workers' order and --at").for_page().endswith("“Keep a task at stations”")


def test_advice_names_only_what_has_not_been_done():
    line = exactline.generate(60, 12, seed=1)
    ask = {
        "stations": 12,
        "cycle_time": exactline.solve(line, time_limit=0).bound + 8,
        "threads": 1,
    }
    for options, advice in (
        ({"work_limit": 0}, "within the work limit; raise work_limit"),
        ({"work_limit": 0, "method": "beam"}, "raise work_limit, or use method='auto'"),
    ):
        assert exactline.solve(line, **ask, **options).reason.endswith(advice)


def test_a_result_is_typed_and_holds_its_request(workshop):
    today = exactline.solve(workshop)
    result = exactline.solve(workshop, absent=["Femi"], keep=today, max_moves=2)
    assert result.question == "The least cycle time without Femi, moving at most 2 tasks."
    assert result.request == Request(absent=["Femi"], keep=today.plan, max_moves=2)
    move = result.moves[0]
    assert result.details["moves"][0] == {"task": move.task, "from": move.before, "to": move.after}
    assert result.details["rules"] == ["--keep", "--max-moves 2", "--absent Femi"]
    assert (result.ties[0].aim, result.details["ties"][0]["proven"]) == ("moved tasks", True)
    assert exactline.check(workshop, result, result.request)
    assert exactline.solve(workshop, result.request, max_moves=9).objective < result.objective
    assert exactline.bound(workshop, result.request, time_limit=1).question == result.question


@pytest.mark.parametrize("suffix", ["json", "html", "svg"])
def test_every_output_says_what_was_solved(workshop, tmp_path, suffix):
    result = exactline.solve(workshop, absent=["Femi"])
    exactline.write(path := tmp_path / f"plan.{suffix}", workshop, result)
    assert "The least cycle time without Femi." in path.read_text("utf-8")


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("task,predecessors,Maria\na,,3\nb,a,4\nc,b,5\n", "l.csv"),
        ("3\n3\n4\n5\n1 2\n2 3\n", "l.txt"),
    ],
)
def test_a_lone_column_is_everybodys_where_several_are_asked_for(read, tmp_path, content, name):
    line = read(content, name)
    result = exactline.solve(line, stations=3)
    assert (result.objective, exactline.solve(line).objective) == (5, 12)
    assert "if the workers are taken as identical" in str(result)
    assert exactline.check(line, result).objective == 5
    exactline.write(tmp_path / "plan.html", line, result)
