"""Experiments as a paper needs them: own methods, work limits, traces, tables, charts and paired tests."""

import csv
import hashlib
import importlib.util
import json
import re
import shutil
import sys
from pathlib import Path
from statistics import fmean
from xml.etree import ElementTree

import pytest
from scipy.stats import wilcoxon

import exactline
from exactline.bench.comparison import convergence, paired_tests
from tests.conftest import refused
from tests.own_methods import endless, failing, sampling

STORED = Path(__file__).parents[1] / "formats" / "stored"
HOSTILE = "=a_b & 50% | $x^{2}$ #1 \\input{z} <i>*[~]"


@pytest.fixture(scope="module")
def lines(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lines")
    for seed in range(7):
        exactline.write(folder / f"{seed}.json", exactline.generate(10, 3, impossible=0, seed=seed))
    return folder


def named(name, function):
    def method(search):
        function(search)

    method.__name__ = name
    return method


def test_a_function_is_benchmarked_against_tabu_and_a_work_limit_repeats(lines):
    def outcomes():
        rows = exactline.benchmark(
            lines, method=[endless, "tabu"], seed=[1, 2], work_limit=1, every=4
        )
        return [
            (row["method"], row["seed"], row["objective"], [own["work"] for own in row["trace"]])
            for row in rows
        ]

    first = outcomes()
    assert [own[:2] for own in first] == [
        ("endless", 1),
        ("endless", 2),
        ("tabu", 1),
        ("tabu", 2),
    ] * 2
    assert first == outcomes()
    alone = exactline.solve(
        exactline.read(lines / "0.json"), method=endless, seed=2, work_limit=1, threads=1
    )
    assert first[1][2] == alone.objective


@pytest.mark.parametrize(
    ("ask", "problem"),
    [({"max_parallel": 2}, "alwabp-2-parallel"), ({"periods": 2, "slack": 4}, "rotation")],
)
def test_a_function_is_benchmarked_on_other_questions(lines, ask, problem):
    (row,) = exactline.benchmark(lines / "0.json", method=sampling, ask=ask, work_limit=20)
    assert (row["problem"], row["error"], row["objective"] > 0) == (problem, None, True)


@pytest.mark.parametrize("method", [failing, named("leaving", lambda search: sys.exit(3))])
def test_a_batch_goes_on_after_a_function_has_failed(lines, method):
    rows = exactline.benchmark(lines, method=[method, sampling], work_limit=1, every=4)
    assert [row["status"] for row in rows] == ["error", "feasible"] * 2
    assert re.match(
        r"(LookupError: no such station|SystemExit: 3) \(\w+\.py, line", rows[0]["error"]
    )
    assert len(rows.summary["errors"]) == 2


def test_parameters_go_to_the_methods_that_have_them(lines):
    rows = exactline.benchmark(
        lines / "0.json",
        method=[sampling, "tabu"],
        params={"draws": [0, 5]},
        work_limit=1,
        pure=True,
    )
    assert [(row["params"], row["objective"] is None) for row in rows] == [
        ("draws=0 pure=yes work-limit=1", True),
        ("draws=5 pure=yes work-limit=1", False),
        ("pure=yes work-limit=1", False),
    ]


def test_a_batch_resumes_with_its_traces_but_not_across_an_edit(lines, own_module, tmp_path):
    def batch():
        new = []
        options = {"work_limit": 1, "output": "rows.csv", "traces": "traces"}
        rows = exactline.benchmark(
            lines / "0.json", method="mine:sampling", on_row=lambda *own: new.append(own), **options
        )
        return rows[0]["trace"], len(new)

    trace, runs = batch()
    (stored,) = (tmp_path / "traces").iterdir()
    assert (json.loads(stored.read_text("utf-8"))["trace"], runs) == (trace, 1)
    assert "mine:sampling" in {entry["subsolver"] for entry in trace}
    assert batch() == (trace, 0)
    own_module.write_text(own_module.read_text("utf-8") + "# An edit.\n")
    assert batch()[1] == 1


def test_the_results_of_the_last_release_still_resume(tmp_path):
    """The stored row has a made-up digest, which is replaced by that of the stored line."""
    digest = hashlib.sha256((STORED / "line.json").read_bytes()).hexdigest()[:12]
    old = (STORED / "bench.csv").read_text("utf-8").replace("0123456789ab", digest)
    (output := tmp_path / "bench.csv").write_text(old, encoding="utf-8")
    files = {"table": tmp_path / "table.md", "convergence": tmp_path / "gap.svg"}
    rows = exactline.benchmark(STORED / "line.json", seed=[0, 1], output=output, **files)
    assert [row["machine"].startswith("example") for row in rows] == [True, False]
    assert output.read_text("utf-8").startswith(old)
    assert len(output.read_text("utf-8").splitlines()) == 3


@pytest.fixture
def table_of(lines, tmp_path):
    """Give the text of a summary in which one method has a name full of markup."""

    def table(suffix):
        path, methods = tmp_path / f"table{suffix}", [named(HOSTILE, sampling), sampling]
        exactline.benchmark(lines / "0.json", method=methods, work_limit=1, table=path)
        return path.read_text("utf-8-sig")

    return table


def test_a_latex_table_escapes_names(table_of):
    text = table_of(".tex")
    tables = re.findall(r"\\begin\{tabular\}\{(\w+)\}\n(.*?)\\end\{tabular\}", text, re.DOTALL)
    assert len(tables) == 2
    for columns, body in tables:
        for row in body.replace("\\hline\n", "").splitlines():
            plain = re.sub(r"\\[&%$#_{}]|\\text[a-z]+\{\}|\{[*[]\}", "", row.removesuffix(r" \\"))
            assert plain.count("&") == len(columns) - 1
            assert not set(plain) & set("\\%$#_{}^~<>|")
    assert r"=a\_b \& 50\%" in text


def test_a_markdown_table_escapes_names(table_of):
    header, _, row, _ = table_of(".md").split("\n\n")[0].splitlines()
    cells = re.findall(r"((?:\\.|[^|\\])+)\|", row)
    assert len(cells) == header.count("|") - 1
    assert re.sub(r"\\(.)", r"\1", cells[0]).strip() == f"{HOSTILE} work-limit=1"
    assert not set(re.sub(r"\\.", "", cells[0])) & set("*_<>[]$")


def test_a_csv_table_keeps_a_name_from_being_a_formula(table_of):
    hostile, plain = csv.DictReader(table_of(".csv").splitlines())
    assert HOSTILE in hostile["setting"]
    assert not hostile["setting"].startswith("=")
    assert (plain["setting"], plain["runs"], plain["plans"]) == ("sampling work-limit=1", "1", "1")


@pytest.mark.parametrize("chart", ["convergence", "profile"])
def test_a_chart_names_each_setting_as_it_is_spelled(lines, tmp_path, chart):
    names = [HOSTILE, "_private"]
    methods, path = [named(name, sampling) for name in names], tmp_path / "chart.svg"
    exactline.benchmark(lines / "0.json", method=methods, work_limit=1, **{chart: path})
    texts = "".join(ElementTree.parse(path).getroot().itertext())
    assert all(f"{name} work-limit=1" in texts for name in names)


def row_of(method, instance, objective, **more):
    usual = {"params": "", "question": "", "problem": "alwabp-2", "status": "feasible"}
    return usual | {"method": method, "instance": instance, "objective": objective} | more


def test_convergence_is_the_mean_primal_gap_at_each_time():
    def traced(instance, *found):
        trace = [{"kind": "incumbent", "seconds": s, "objective": value} for s, value in found]
        return row_of("a", instance, found[-1][1], trace=trace, seconds=10)

    times, gaps = convergence([traced("x", (0.1, 200), (1, 100)), traced("y", (3, 50))])["a"]
    for time, gap in zip(times, gaps, strict=True):
        assert gap == (1 if time < 0.1 else 0.75 if time < 1 else 0.5 if time < 3 else 0)
    assert (gaps[0], gaps[-1]) == (1, 0)


def test_the_paired_tests_are_scipys_on_each_instances_mean_gap(lines):
    rows = exactline.benchmark(
        lines, method=sampling, params={"draws": [1, 3, 12]}, seed=[0, 1], work_limit=9, pure=True
    )

    def gaps(setting):
        for instance in sorted({row["instance"] for row in rows}):
            rivals = [row for row in rows if row["instance"] == instance]
            best = min(row["objective"] for row in rivals)
            own = [row for row in rivals if f"sampling {row['params']}" == setting]
            yield fmean(1 - best / row["objective"] for row in own)

    tests = sorted(rows.summary["comparisons"], key=lambda test: test["p"])
    for test in tests:
        pairs = zip(gaps(test["first"]), gaps(test["second"]), strict=True)
        differences = [first - second for first, second in pairs if first != second]
        assert test["p"] == pytest.approx(wilcoxon(differences).pvalue)
        assert (test["cases"], test["first_better"], test["second_better"]) == (
            7,
            0,
            len(differences),
        )
    low, middle, high = (test["p"] for test in tests)
    holm = [3 * low, max(3 * low, 2 * middle), max(3 * low, 2 * middle, high)]
    assert [test["p_holm"] for test in tests] == pytest.approx([min(p, 1) for p in holm])


def test_without_scipy_the_cases_are_still_counted(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    (test,) = paired_tests([row_of("a", "x", 5), row_of("b", "x", 6)])
    assert (test["first_better"], test["p"], test["p_holm"]) == (1, None, None)


def test_more_variety_is_better_and_no_plan_is_worst():
    rows = [
        row_of(method, instance, objective, problem="rotation")
        for method, objectives in (("a", [9, 9, 5]), ("b", [7, None, 5]))
        for instance, objective in zip("xyz", objectives, strict=True)
    ]
    (test,) = paired_tests(rows)
    assert (test["cases"], test["first_better"], test["second_better"]) == (3, 2, 0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": [named("same", sampling), named("same", endless)]}, "two methods are called"),
        ({"method": "tabu", "params": {"draws": 1}}, "none of the methods has the parameter"),
        ({"method": "dart"}, "choose from auto"),
        ({"table": "table.pdf"}, ".tex"),
        ({"table": "rows.csv", "output": "rows.csv"}, "a file of their own"),
        ({"work_limit": -1}, "--work-limit"),
        ({"paths": exactline.Line([1])}, "takes files or folders"),
    ],
)
def test_bad_settings_are_refused_before_any_run(lines, tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    with refused(words):
        exactline.benchmark(**{"paths": lines, **options})
    assert not list(tmp_path.iterdir())


def test_the_command_line_tunes_a_function_and_benchmarks_what_it_found(
    cli, lines, own_module, tmp_path
):
    shutil.copytree(lines, "lines")
    shared = [
        "lines",
        "--every",
        3,
        "--method",
        "mine:sampling",
        "--work-limit",
        9,
        "--processes",
        1,
    ]
    tuned = cli("tune", *shared, "--param", "draws=60..80", "--trials", 2)
    assert "--method mine:sampling --config tuned.json" in " ".join(tuned.stdout.split())
    draws = json.loads((tmp_path / "tuned.json").read_text("utf-8"))["params"]["draws"]
    assert 60 <= draws <= 80
    files = ["--config", "tuned.json", "--traces", "traces", "--table", "table.tex"]
    done = cli("bench", *shared, "--method", "mine:failing", *files)
    assert (done.returncode, "Paired tests" in done.stdout) == (0, True)
    assert done.stdout.count("Failed:") == 3
    assert f"mine:sampling draws={draws}" in (tmp_path / "table.tex").read_text("utf-8")
    assert len(list((tmp_path / "traces").iterdir())) == 6
