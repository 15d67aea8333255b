"""Flow shops from sheets, where a job may skip a stage, and from OR-Library's files."""

import json
import random

import pytest

import exactline
from tests.oracles import least_makespan

SKIPPING = "job,turn,harden,grind\naxle,2,14,2\nbush,3,0,7\ncollar,4,,6\n"


@pytest.mark.parametrize("seed", range(12))
def test_skips_against_enumeration(read, tmp_path, seed):
    rng = random.Random(seed)
    times = [[rng.choice([0, rng.randint(1, 9), rng.randint(1, 15)]) for _ in "abc"] for _ in "xyz"]
    times[0][0] = times[1][2] = 4
    shop = read("job,a,b,c\n" + "".join(f"j{n},{a},{b},{c}\n" for n, (a, b, c) in enumerate(times)))
    # For the oracle, each job that skips a stage has a machine of its own there.
    stages = []
    for own in zip(*times, strict=True):
        rounds = [[0 if job == n else None for job in range(3)] for n in range(3) if not own[n]]
        machines = [{"times": row} for row in [[time or None for time in own], *rounds]]
        stages += [{"buffer": "unlimited", "transport": 0}, {"machines": machines, "transport": 0}]
    result = exactline.schedule(shop, threads=1)
    assert result.status == "optimal"
    assert result.objective == least_makespan({"jobs": list("xyz"), "stages": stages[1:]})
    assert len(result.plan.operations) == sum(time > 0 for row in times for time in row)
    assert exactline.schedule(shop, start=result, method="neh").objective == result.objective
    exactline.write(tmp_path / "shop.json", shop)
    assert exactline.check(exactline.read(tmp_path / "shop.json"), result)


def test_a_job_cannot_be_ahead_of_itself_on_the_way_round(read):
    shop = read("job,a,b,c\nx,5,0,5\ny,0,1,0\n")
    visits = [("x", "a", 0, 5), ("x", "c", 4, 9), ("y", "b", 0, 1)]
    keys = "job", "stage", "machine", "start", "end", "leave"
    plan = [
        dict(zip(keys, (job, s, s, start, end, end), strict=True)) for job, s, start, end in visits
    ]
    assert "before it has left" in str(exactline.check(shop, {"operations": plan}))


def test_only_a_sheets_zeros_skip(read, tmp_path):
    assert exactline.schedule(read(SKIPPING)).objective == 20
    assert exactline.schedule(read("3 3\n2 3 4\n14 0 0\n2 7 6\n", kind="shop")).objective == 25
    assert "no way round" in exactline.schedule(read(SKIPPING, buffers=1)).assumptions[0]
    exactline.write(tmp_path / "shop.json", read(SKIPPING))
    assert json.loads((tmp_path / "shop.json").read_text("utf-8"))["format"] == 3


def test_or_librarys_pairs_of_machine_and_time(read):
    text = (
        "Two shops\n+++\n instance a\n3 2\n0 5 1 3\n0 2 1 1\n0 4 1 6\n+++\n2 2\n0 1 1 7\n0 2 1 2\n"
    )
    assert read(text).times_of(0) == {"0": 5, "1": 3}
    assert read(text, kind="shop", index=2).times_of(0) == {"0": 1, "1": 7}
    with pytest.raises(exactline.InputError, match="row 3: the job takes another route"):
        read("2 2\n0 5 1 3\n1 2 0 4\n", kind="shop")


def test_counts_on_two_lines_leave_the_way_round_open(read):
    text = "2\n3\n5 9 3\n8 2 6\n"
    with pytest.raises(exactline.Doubt) as doubt:
        read(text, kind="shop")
    assert [len(read(text, kind="shop", **c.options).jobs) for c in doubt.value.choices] == [3, 2]
