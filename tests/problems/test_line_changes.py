import pytest

import exactline
from exactline import InputError, Line

LINE = Line(
    {"saw": {"Ana": 4, "Bo": 6}, "sand": {"Ana": 2.5}, "oil": {"Ana": 3, "Bo": 1}},
    [("saw", "sand"), ("sand", "oil")],
    unit="s",
    machines=["saw", "belt", ""],
    rules={"pin": {"sand": "Ana"}, "apart": [("saw", "sand", "oil")], "machines": {"belt": 1}},
)


def test_a_time_changes_in_the_copy_alone():
    changed = LINE.with_time("sand", "Bo", 0.125).with_time("oil", "Ana", None)
    assert changed.times == [[4, 6], [2.5, 0.125], [None, 1]]
    assert (changed.unit, changed.rules, LINE.time("sand", "Bo")) == ("s", LINE.rules, None)
    assert Line([1, 2]).with_time("2", None, 7).times == [[1], [7]]


def test_tasks_and_precedences():
    shorter = LINE.without_task("sand")
    assert (shorter.precedences, shorter.machines) == ((("saw", "oil"),), ("saw", ""))
    assert shorter.rules.to_dict() == {"apart": (("saw", "oil"),)}
    longer = shorter.with_task("wax", {"Bo": 9}, after="oil", strain=2)
    assert (longer.times[-1], longer.strain) == ([None, 9], (0, 0, 2))
    free = longer.without_precedence("saw", "oil").with_precedence("wax", "saw")
    assert free.precedences == (("oil", "wax"), ("wax", "saw"))


def test_workers():
    hired = LINE.with_worker("Cy", {"sand": 8}, like="Bo").without_worker("Ana")
    assert (hired.workers, hired.times, hired.rules.pin) == (
        ("Bo", "Cy"),
        [[6, 6], [None, 8], [1, 1]],
        (),
    )
    assert exactline.solve(hired.without_task("oil")).objective == 8


def test_skills_and_models():
    sewing = exactline.example("sewing")
    trained = sewing.with_skill("Ivo", "lockstitch", 50)
    assert (sewing.time("S02", "Ivo"), trained.time("S02", "Ivo")) == (None, 68)
    assert trained.with_skill("Ivo", "S02", None).time("S02", "Ivo") is None
    assert LINE.with_skill("Bo", "belt", 50, of="Ana").time("sand", "Bo") == 5
    plan = {"stations": [{"workers": ["Ivo"], "tasks": ["S02"]}]}
    for line, mean, loads in (
        (trained.with_time("S02", "Ivo", 34), 34, {"long": 34, "short": 34}),
        (trained.with_time("S02", "Ivo", {"long": 40, "short": 0}), 30, {"long": 40, "short": 0}),
    ):
        station = exactline.review(line, plan).plan.stations[0]
        assert (station.cycle_time, station.model_loads) == (mean, loads)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda: LINE.with_time("sew", "Ana", 1), "unknown task 'sew'"),
        (lambda: LINE.with_time("saw", "Ana", -1), "task 'saw': the time '-1' is negative"),
        (lambda: LINE.with_precedence("oil", "saw"), "form a cycle"),
        (lambda: LINE.without_precedence("saw", "oil"), "no precedence"),
        (lambda: LINE.with_task("saw", 1), "already has the task"),
        (lambda: LINE.without_worker("Bo").without_worker("Ana"), "only worker"),
        (lambda: LINE.with_skill("Bo", "belt", 80), "no standard times"),
    ],
)
def test_a_bad_change_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        change()
