"""Whatever a line leader does, the last printed cards of all people together are today's plan."""

import html
import random
import re
import time
from contextlib import closing, suppress

import pytest

import exactline
from exactline import InputError
from exactline.library import record as records
from exactline.serve import entering, morning, open_line, outputs, planning
from exactline.serve.state import ServerState
from exactline.serve.today_view import today_view

TEAM = ["Ana", "Bo", "Cy", "Di", "Ed"]


class Floor:
    """A server's state, a calendar, and the card that each person holds."""

    def __init__(self, folder, monkeypatch, seed, **options):
        self.rng = rng = random.Random(seed)
        self.day = 1
        for module in (records, morning, open_line):
            monkeypatch.setattr(module, "now", lambda: f"2030-01-{self.day:02}T07:00:00")
        times = [[rng.choice([None, *range(2, 9)]) for _ in TEAM] for _ in range(7)]
        arcs = [(n, rng.randrange(n + 1, 7)) for n in range(6) if rng.random() < 0.6]
        machines = [rng.choice(["saw", "drill", ""]) for _ in times]
        line = exactline.Line(times, arcs, workers=TEAM, machines=machines, unit="s")
        self.state = ServerState(exactline.Library(folder), folder)
        self.state.library.add("Line", exactline.Workspace(line).with_options(**options))
        self.line = self.state.open_line(1)
        self.cards = {}
        self.do(planning.solve)
        self.do(morning.make_usual)

    def do(self, action, *values, **named):
        with self.state.lock:
            action(self.line, *values, **named)
        while self.line.run:
            time.sleep(0.002)
        with self.state.lock:
            assert not self.line.failure

    def print(self, name):
        text = outputs.output(self.state, self.line, name).decode()
        printed = {}
        for card in re.findall(r'<section class="card".*?</section>', text, re.DOTALL):
            station = re.search(r"<h4>Station (\d+)", card)
            tasks = re.findall(r'<th scope="row">(?:<mark>New</mark> )?<b>(.*?)</b>', card)
            name = html.unescape(re.search("<h3>(.*?)</h3>", card)[1])
            printed[name] = (int(station[1]) if station else 0, set(tasks))
        self.cards |= printed
        return printed

    def posts(self):
        floor = self.line.record.floor
        here = [
            worker for worker in floor.line.workers if worker not in floor.options.get("absent", ())
        ]
        posts = {
            w: (n, set(s.tasks)) for n, s in enumerate(floor.plan.stations, 1) for w in s.workers
        }
        return {worker: posts.get(worker, (0, set())) for worker in here}

    def act_at_random(self):
        rng, line = self.rng, self.line
        tasks = line.record.line.tasks
        actions = [
            *[(morning.set_present, rng.sample(TEAM, rng.randint(0, 2)))] * 3,
            *[(morning.accept,)] * 4,
            (morning.pick, -1),
            (morning.back_to_usual,),
            (morning.repeat_day, rng.randrange(len(line.record.history) or 1)),
            (morning.set_down, "saw", rng.randint(0, 1)),
            (morning.set_borrowed, "Flo", rng.choice([None, "Ana"])),
            (morning.move_task_today, rng.choice(tasks), rng.randrange(4)),
            (morning.move_worker_today, rng.choice(TEAM), rng.randrange(4)),
            (planning.solve,),
            (morning.make_usual,),
            (entering.remove_rows, "tasks", [len(tasks) - 1] * (len(tasks) > 5)),
            (type(line).undo,),
            (type(line).redo,),
            (type(line).load, 1),
        ]
        with suppress(InputError, IndexError):
            self.do(*rng.choice(actions))
        self.day += rng.random() < 0.05


@pytest.mark.parametrize(
    ("seed", "options"), [(1, {}), (2, {}), (3, {"max_parallel": 2}), (4, {"laps": 2})], ids=str
)
def test_any_sequence_of_actions(tmp_path, monkeypatch, seed, options):
    floor = Floor(tmp_path, monkeypatch, seed, time_limit=0.2, **options)
    with closing(floor.state.library):
        floor.print("today-cards.html")
        prints = 0
        for _ in range(45):
            floor.act_at_random()
            shown = today_view(floor.line)
            if shown.get("cards") == "due" and floor.rng.random() < 0.7:
                floor.print(floor.rng.choice(["changes.html"] * 3 + ["today-cards.html"]))
                shown = today_view(floor.line)
                prints += 1
            if shown.get("cards") in ("again", "out"):
                posts = floor.posts()
                assert {w: floor.cards.get(w, (0, set())) for w in posts} == posts
        assert prints >= 1


def test_second_thoughts_leave_no_trace_and_only_the_changed_get_cards(tmp_path, monkeypatch):
    floor = Floor(tmp_path, monkeypatch, 1)
    usual = floor.posts()
    for away in ["Ana"], ["Ana", "Bo"], ["Bo"]:
        floor.do(morning.set_present, away)
        floor.do(morning.accept)
    posts = floor.posts()
    changed = {worker: post for worker, post in posts.items() if post != usual[worker]}
    assert floor.print("changes.html") == floor.print("changes.html") == changed
    assert today_view(floor.line)["plan"]["changes"] == []
    with pytest.raises(InputError, match="'Bo' is absent"):
        floor.do(morning.back_to_usual)
    assert floor.line.record.away == ("Bo",)


def test_without_printing_the_floor_has_the_last_plan_of_an_earlier_day(tmp_path, monkeypatch):
    floor = Floor(tmp_path, monkeypatch, 1)
    floor.do(morning.set_present, ["Ana"])
    floor.do(morning.accept)
    assert today_view(floor.line)["plan"]["changes"]
    floor.day += 1
    floor.line.look_from("", None)
    assert today_view(floor.line)["plan"]["changes"] == []
