import itertools
import logging

import networkx as nx
import pytest

import exactline
from exactline.report import fonts
from exactline.report.layers import lay_out


def test_no_arrow_passes_behind_a_task():
    for seed in range(10):
        graph = nx.DiGraph(exactline.generate(40, 2, seed=seed).precedences)
        layout = lay_out(graph, dict.fromkeys(graph, 60))
        for route in layout.routes:
            assert all(b[1] == a[1] + 1 for a, b in itertools.pairwise(route))
            for x, layer in route[1:-1]:
                beside = [layout.places[n][0] for n in graph if layout.places[n][1] == layer]
                assert all(abs(x - other) > 30 for other in beside)


def test_a_large_graph_is_shown_around_one_task(hard_line):
    assert 1 < exactline.draw_precedences(hard_line, task="50").count("<rect") <= 25


def test_a_page_has_its_rules_and_a_card_for_each_worker(tmp_path):
    line = exactline.Line(
        {"cut": {"Ana": 3}, "sew": {"Bo": 4}},
        [("cut", "sew")],
        unit="s",
        descriptions=["Cut <it>", ""],
        machines=["shears", ""],
    )
    exactline.write(
        tmp_path / "p.html", line, exactline.solve(line, demand="600/h", max_machines=1)
    )
    page = (tmp_path / "p.html").read_text("utf-8")
    for words in (
        "for a demand of 600 per h",
        "at most 1 type of machine for each worker",
        "takt 6 s",
        "Cut &lt;it&gt;",
        "Passes to <b>Bo</b>",
    ):
        assert words in page


def test_check_and_advise_save_their_findings(cli, tmp_path):
    exactline.write(tmp_path / "lamp.csv", line := exactline.example("template"))
    exactline.write(tmp_path / "today.csv", line, exactline.solve(line))
    done = cli("check", "lamp.csv", "today.csv", "--cycle-time", 1, "-o", "today.html")
    assert (done.returncode, "Load" in done.stdout) == (1, True)
    assert "above the cycle time 1" in (tmp_path / "today.html").read_text("utf-8")
    assert cli("advise", "lamp.csv", "-o", "a.html", "-o", "a.csv", "-o", "a.xlsx").returncode == 0
    assert all("If absent" in (tmp_path / name).read_text("utf-8") for name in ("a.html", "a.csv"))


@pytest.mark.parametrize(("name", "is_said"), [("Zoë", False), ("王芳", True)])
def test_a_missing_font_is_said(tmp_path, monkeypatch, caplog, name, is_said):
    monkeypatch.setattr(fonts, "_installed", list)
    line = exactline.Line({"cut": {name: 3}})
    with caplog.at_level(logging.WARNING, "exactline"):
        exactline.write(tmp_path / "p.png", line, exactline.solve(line))
    assert ("No font on this machine" in caplog.text) == is_said
