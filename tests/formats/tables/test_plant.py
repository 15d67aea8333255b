"""Skills, models, machines, strain, descriptions and units, as planners' files have them."""

import json

import pytest

import exactline
from exactline.formats.grids.workbook import format_workbook

TASKS = """code,description,machine,strain,predecessors,time (s)
A,Join yoke,Overlock,2,,30
B,Hem,lockstitch,1.5,A,20
C,Fold,manual,,B,10
"""
BY_MACHINE = "worker,overlock,lockstitch,manual\nAna,100,80,100\nBo,,120,75\n"
TIMES = [[30, None], [25, 16.667], [10, 13.333]]


@pytest.fixture
def rated(read, tmp_path):
    def read_with(skills, **options):
        (tmp_path / "skills.csv").write_text(skills)
        return read(TASKS, skills=tmp_path / "skills.csv", **options)

    return read_with


def test_the_columns_about_tasks(read):
    line = read(TASKS)
    assert (line.descriptions, line.unit) == (("Join yoke", "Hem", "Fold"), "s")
    assert (line.machines, line.strain) == (("Overlock", "lockstitch", ""), (2, 1.5, 0))


@pytest.mark.parametrize(
    ("skills", "options"),
    [
        (BY_MACHINE, {}),
        (BY_MACHINE + "Total,100,200,175\n", {}),
        ("manual,lockstitch,overlock,worker\n100,80,100,Ana\n75,120,,Bo\n", {}),
        ("Ana,Bo,machine\n100,,overlock\n80,120,lockstitch\n100,75,manual\n", {}),
        ("machine,Ana,Bo\noverlock,100%,0\nlockstitch,80%,120%\nmanual,100%,75%\n", {}),
        ("task,description,Ana,Bo\nA,Join,100,-\nB,Hem,80,120\nC,Fold,100,75\n", {}),
        ("No.,Name,Team,Join yoke,Hem,Fold\n1,Ana,red,100,80,100\n2,Bo,red,,120,75\n", {}),
        ("worker,overlock,lockstitch,manual,B\nAna,100,50,100,80\nBo,,,75,120\n", {}),
        ("worker,A,B,C\nAna,U,L,U\nBo,,O,I\n", {"levels": "I=75,L=80,U=100,O=120"}),
        ("worker,A,B,C\nAna,3,2,3\nBo,0,4,1\n", {"levels": {1: 75, 2: 80, 3: 100, 4: 120}}),
    ],
)
def test_skills_in_any_layout(rated, skills, options):
    line = rated(skills, **options)
    assert (line.workers, line.times) == (("Ana", "Bo"), TIMES)


@pytest.mark.parametrize(
    "skills",
    [
        "worker,A,B,C\nAna,3,2,3\nBo,,4,1\n",
        "worker,A,B,C\nAna,1,0.8,1\nBo,,1.2,0.75\n",
        "worker,A,B,C\nAna,x,x,x\nBo,,x,x\n",
    ],
)
def test_grades_and_unknown_tasks_are_doubts_whose_choice_reads(rated, skills):
    with pytest.raises(exactline.Doubt) as doubt:
        rated(skills)
    assert rated(skills, **doubt.value.choices[0].options).time("A", "Bo") is None


@pytest.mark.parametrize(
    ("skills", "options", "words"),
    [
        ("worker,overlock\nAna,100\n", {}, "no rating for task 'B', or for its machine"),
        ("worker,A,B,C\nAna,100,fast,100\n", {}, "cell C2: 'fast' is not a percent"),
        ("worker,A,B,C\nAna,1,2,3\n", {"levels": "1=50,2=75"}, "cell D2: .* grade '3'"),
        ("worker,A,B,C\nAna,90,90,90\nAna,80,80,80\n", {}, "appears twice"),
        ("worker,P,Q\nAna,90,90\n", {}, "none of the line's tasks"),
    ],
)
def test_faulty_skills_are_refused(rated, skills, options, words):
    with pytest.raises(exactline.InputError, match=words):
        rated(skills, **options)


def test_skills_in_the_same_file(read, tmp_path):
    sheets = {
        name: [row.split(",") for row in text.splitlines()]
        for name, text in (("Skills", BY_MACHINE), ("Tasks", TASKS))
    }
    for skills in (None, "Skills", tmp_path / "book.xlsx"):
        assert read(format_workbook(sheets), "book.xlsx", skills=skills).times == TIMES
    assert read(format_workbook(sheets), "book.xlsx", skills="none").identical
    beside = "task,time,Ana,Bo\nA,30,100%,\nB,20,80%,120%\nC,10,100%,75%\n"
    with pytest.raises(exactline.Doubt) as doubt:
        read(beside)
    assert read(beside, **doubt.value.choices[0].options).times == TIMES


def test_a_mix_of_models(read):
    text = "task,predecessors,Model A,Model B\ncut,,10,20\nsew,cut,8,\npack,sew,0,4\n"
    line = read(text, mix="Model A=75,Model B=25")
    assert line.times == [[12.5], [6], [1]]
    (station,) = exactline.solve(line, stations=1).plan.stations
    assert station.model_loads == {"Model A": 18, "Model B": 24}
    with pytest.raises(exactline.InputError, match="mix: there is no column 'Model C'"):
        read(text, mix={"Model A": 1, "Model C": 1})


def test_units(read):
    assert read("task,time\na,1:30\nb,0:45\n").unit == "s"
    assert read("task,SMV\na,1.5\nb,0.4\n").unit == "min"
    assert read("task,time (min)\na,3\nb,4\n", unit="s").unit == "min"
    assert read("task,time\na,3\nb,40s\n", unit="min").times == [[180], [40]]
    assert read('{"times": [1, 2]}', "line.json", unit="h").unit == "h"


def test_strain_that_is_no_number_refuses_only_its_rules(read):
    line = read(TASKS.replace("1.5", "high"))
    assert "cell D3" in " ".join(line.notes)
    with pytest.raises(exactline.InputError, match="needs a column of strain"):
        exactline.solve(line, stations=2, max_strain=3)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_a_plant_is_written_whole(rated, tmp_path, suffix):
    line = rated(BY_MACHINE)
    exactline.write(tmp_path / f"saved{suffix}", line)
    again = exactline.read(tmp_path / f"saved{suffix}")
    for name in ("workers", "times", "descriptions", "machines", "strain", "unit"):
        assert getattr(again, name) == getattr(line, name)


def test_the_sewing_example_and_its_template(cli, tmp_path):
    line = exactline.example("sewing")
    assert cli("example", "sewing", "-o", "sewing.xlsx").returncode == 0
    exactline.write(tmp_path / "sewing.json", line)
    assert json.loads((tmp_path / "sewing.json").read_text("utf-8"))["format"] == 5
    for name in ("sewing.xlsx", "sewing.json"):
        again = exactline.read(tmp_path / name)
        assert (again.times, again.rules, again.mix.times()) == (
            line.times,
            line.rules,
            line.mix.times(),
        )
    done = cli(
        "solve",
        "sewing.xlsx",
        "--demand",
        "240/8h",
        "--time-limit",
        2,
        "-o",
        "p.csv",
        "-o",
        "p.html",
    )
    assert "is met" in done.stdout
    assert all(
        "Fuse collar" in (tmp_path / name).read_text("utf-8") for name in ("p.csv", "p.html")
    )
    assert cli("check", "sewing.xlsx", "p.csv", "--demand", "240/8h").returncode == 0
    assert cli("check", "sewing.xlsx", "p.csv", "--max-strain", 4).returncode == 1


def test_advice_speaks_of_machines_crews_and_the_takt(rated):
    advice = exactline.advise(rated(BY_MACHINE), cycle_time=31, threads=1)
    assert (advice.today.objective, advice.workers) == (30, 2)
    assert [(case.worker, case.meets_takt) for case in advice.absences] == [
        ("Ana", False),
        ("Bo", False),
    ]
    with_crews = exactline.advise(
        rated(BY_MACHINE.replace(",,120", ",50,40")), max_parallel=2, threads=1
    )
    assert (with_crews.trainings[0].worker, with_crews.trainings[0].machine) == ("Bo", "Overlock")


@pytest.mark.parametrize(
    "role",
    ["task", "description", "predecessors", "machine", "strain", "worker", "time", "left out"],
)
@pytest.mark.parametrize("column", "BCDEFG")
def test_a_column_takes_the_role_that_it_is_given_or_is_refused(tmp_path, column, role):
    path = tmp_path / "line.csv"
    path.write_text(
        "code,description,machine,strain,predecessors,Ana,Bo\nA,Join,saw,2,,30,33\nB,Hem,awl,1.5,A,20,17\n"
    )
    options = exactline.inspect(path).options_for(f"column {column}", role)
    try:
        columns = exactline.inspect(path, **options).columns
    except exactline.InputError:
        assert role in ("task", "predecessors", "worker", "time")
    else:
        assert columns["ABCDEFG".index(column)].role == role
