import os
import subprocess
import zipfile

import pytest

import exactline
from exactline import Line

HOSTILE = ["<script>document.title='hit'</script>", "=SUM(A1)", "$\\frac{$ [bold]x", "+1\x1b[31m"]


@pytest.fixture(scope="module")
def cases():
    line = Line(
        {task: dict.fromkeys(HOSTILE[:3], 2 + n) for n, task in enumerate(HOSTILE[:3])},
        [HOSTILE[:2]],
    )
    shop, one_task = exactline.example("bakery"), Line([[3, 6]])
    return [
        (line, exactline.solve(line)),
        (line, exactline.rotate(line, periods=2, frontier=True)),
        (shop, exactline.schedule(shop)),
        (one_task, exactline.solve(one_task, max_parallel=2)),
    ]


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_saved_plans_pass_the_checker(cases, tmp_path, suffix):
    for problem, result in cases:
        exactline.write(tmp_path / f"plan.{suffix}", problem, result)
        verdict = exactline.check(problem, exactline.read_plan(tmp_path / f"plan.{suffix}"))
        assert (verdict.valid, verdict.objective) == (True, result.objective)


def test_an_edited_plan_is_read_as_edited(tmp_path):
    (tmp_path / "plan.csv").write_text("Station;Worker;Task\n2;1;2\n1;2;1\n")
    assert (
        exactline.check(
            Line([[1, 5], [2, 9]], [(0, 1)]), exactline.read_plan(tmp_path / "plan.csv")
        ).objective
        == 5
    )


def test_names_stay_text(cases, tmp_path):
    for line, result in cases[:2]:
        for suffix in ("html", "svg", "png", "csv", "xlsx"):
            exactline.write(tmp_path / f"plan.{suffix}", line, result)
        for text in (
            (tmp_path / "plan.html").read_text("utf-8"),
            (tmp_path / "plan.svg").read_text("utf-8"),
            result._repr_html_(),
        ):
            assert "<script" not in text
            assert "&lt;script" in text
        assert ",=" not in (tmp_path / "plan.csv").read_text("utf-8")
        assert b"<f>" not in zipfile.ZipFile(tmp_path / "plan.xlsx").read(
            "xl/worksheets/sheet1.xml"
        )


def test_the_terminal_obeys_no_name(capsys):
    from exactline.report.terminal import print_result

    print_result(exactline.solve(Line({task: {"[red]Ana": 1} for task in HOSTILE[2:]})))
    shown = capsys.readouterr().out
    assert "\x1b" not in shown
    assert "[red]Ana" in shown
    assert "[bold]x" in shown


def test_pages_in_a_real_browser(cases, chromium, tmp_path):
    flags = [
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
    ]
    flags += ["--disable-sync", "--disable-quic", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    for (problem, result), title in zip(
        cases, ("Line plan", "Job rotation", "Shop schedule"), strict=False
    ):
        exactline.write(page := tmp_path / "plan.html", problem, result)
        dom = subprocess.run(
            [chromium, *flags, "--dump-dom", page.as_uri()],
            capture_output=True,
            text=True,
            timeout=60,
        ).stdout
        assert f"<title>{title}</title>" in dom
        assert dom.count("<table") >= dom.count('role="img"') == dom.count("<svg") > 0
        assert "<script" not in dom
        assert "http" not in dom.replace("http-equiv", "")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch, workshop):
    (path := tmp_path / "line.json").write_text("old")
    monkeypatch.setattr(os, "fsync", lambda _: (_ for _ in ()).throw(OSError(28, "No space left")))
    with pytest.raises(exactline.InputError, match="No space left"):
        exactline.write(path, workshop)
    assert [(file.name, file.read_text("utf-8")) for file in tmp_path.iterdir()] == [
        ("line.json", "old")
    ]
