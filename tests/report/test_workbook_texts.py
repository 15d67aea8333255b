"""A user's text stays text in a workbook and its chart."""

import zipfile
from xml.etree import ElementTree

import exactline

NAMES = ["Check!A1", "=Plan!$A$1", "'a b'!B2:C3", "Stop!AB12 now", "=1+1", "<r>a & b</r>", "Go!"]


def test_names_are_no_references(tmp_path):
    line = exactline.Line([[1]] * len(NAMES), tasks=NAMES, workers=["Crew!A1"])
    plan = {"stations": [{"workers": ["Crew!A1"], "tasks": NAMES}]}
    exactline.write(path := tmp_path / "plan.xlsx", line, plan)
    with zipfile.ZipFile(path) as archive:
        chart = ElementTree.fromstring(archive.read("xl/charts/chart1.xml"))
    assert all(formula.text.startswith("Chart!$") for formula in chart.iterfind(".//{*}f"))
    assert [label.text.strip() for label in chart.iterfind(".//{*}dLbl//{*}t")] == NAMES
    assert exactline.read_plan(path).stations[0].tasks == tuple(NAMES)
