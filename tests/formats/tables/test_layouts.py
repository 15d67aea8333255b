"""One line in many layouts, among distracting columns, rows and sheets: never another line."""

import itertools
import random

import pytest

import exactline
from tests.formats.writers import delimited, workbook

WORDS = [
    "cut",
    "fold",
    "punch",
    "glue",
    "press",
    "trim",
    "sand",
    "rivet",
    "wire",
    "test",
    "label",
    "wrap",
    "seal",
    "polish",
]
PEOPLE = [
    ["Ana", "Bruno", "Carla", "Dev"],
    ["王芳", "李伟", "さくら", "김민수"],
    ["فاطمة", "Иван", "प्रिया", "สมชาย"],
    ["Worker 1", "Worker 2", "Worker 3", "Worker 4"],
    ["ines", "jon", "kai", "lu"],
    ["Ana de Souza", "Bo van Dijk", "Mary Jo", "J. Okafor"],
]


class Layout:
    """Draws a line, and a way to write it down."""

    def __init__(self, seed, distracting):
        self.rng = rng = random.Random(seed)
        count = rng.randint(6, 12)
        self.tasks = rng.choice(
            [
                rng.sample(WORDS, count),
                [f"K{n + 1}" for n in range(count)],
                list(range(1, count + 1)),
            ]
        )
        self.workers = rng.choice(PEOPLE)[: rng.choice([0, 0, 2, 3, 4])]
        standard = [rng.randint(15, 90) for _ in self.tasks]
        self.times = [
            [round(time * rng.uniform(0.7, 1.6), 1) for _ in self.workers] or [time]
            for time in standard
        ]
        if self.workers and rng.random() < 0.5:
            self.times[rng.randrange(count)][0] = None
        pairs = itertools.combinations(range(count), 2)
        self.arcs = sorted(
            {p for p in pairs if rng.random() < 0.2} | {(n, n + 1) for n in range(4)}
        )
        self.columns = {rng.choice(["task", "Operation", "Görev", "工序"]): self.tasks}
        self.sheets, self.second = {}, None
        rng.choice([self.as_column, self.as_column, self.as_pairs, self.as_matrix, self.by_code])()
        headings = self.workers or [rng.choice(["time", "SAM", "tijdsduur", "labour needed"])]
        self.columns |= dict(zip(headings, map(list, zip(*self.times, strict=True)), strict=True))
        self.rows = self.distracted(standard, headings) if distracting else self.plain_rows()

    def plain_rows(self):
        return [list(self.columns), *map(list, zip(*self.columns.values(), strict=True))]

    def lists(self, names, end=0):
        between, suffix = self.rng.choice([(";", ""), (", ", ""), (",", "FS")])
        return [
            between.join(f"{names[arc[end]]}{suffix}" for arc in self.arcs if arc[1 - end] == task)
            for task in range(len(names))
        ]

    def as_column(self):
        heading, end = self.rng.choice(
            [("predecessors", 0), ("Öncül", 0), ("successors", 1), ("feeds", 1)]
        )
        self.columns[heading] = self.lists(self.tasks, end)

    def by_code(self):
        self.columns["Poste"] = codes = [f"P{10 * n + 10}" for n in range(len(self.tasks))]
        self.columns["Prédécesseurs"] = self.lists(codes)

    def as_pairs(self):
        pairs = [[self.tasks[a], self.tasks[b]] for a, b in self.arcs]
        self.elsewhere(
            self.rng.choice(
                [
                    pairs,
                    [["before", "after"], *pairs],
                    [["u", "v"], *pairs],
                    [["", "Quelle", "Senke"], *([n, *pair] for n, pair in enumerate(pairs))],
                    [["task", "predecessor"], *(pair[::-1] for pair in pairs)],
                    [["links"], *([f"{a} -> {b}"] for a, b in pairs)],
                ]
            )
        )

    def as_matrix(self):
        count = range(len(self.tasks))
        marks = [[int((a, b) in self.arcs) for b in count] for a in count]
        if self.rng.random() < 0.4:
            self.columns |= dict(zip(self.tasks, zip(*marks, strict=True), strict=True))
        else:
            self.elsewhere(
                [["", *self.tasks], *([t, *m] for t, m in zip(self.tasks, marks, strict=True))]
            )

    def elsewhere(self, rows):
        if self.rng.random() < 0.5:
            self.second = rows
        else:
            self.sheets[self.rng.choice(["Precedences", "Sheet2", "Graf"])] = rows

    def distracted(self, standard, headings):
        rng, sums = self.rng, [round(sum(filter(None, row)), 1) for row in self.times]
        extras = {
            "remark": [rng.choice(["", "check twice", "new"]) for _ in standard],
            "Varyans": [round(rng.uniform(0.1, 0.9), 2) for _ in standard],
            "Maliyet": [rng.randint(2000, 9000) for _ in standard],
            "Talep": [480] * len(standard),
            "cost": [rng.randint(10, 90) for _ in standard],
            "Verim": [f"{rng.randint(60, 120)}%" for _ in standard],
            "Toplu": sums if self.workers else list(itertools.accumulate(standard)),
        }
        self.columns |= {
            name: extras[name] for name in rng.sample(sorted(extras), rng.randint(0, 2))
        }
        if rng.random() < 0.3:
            self.columns = {"": range(len(standard))} | self.columns
        head, *body = self.plain_rows()
        label = int(head[0] == "")

        def summary(name, value):
            cells = [value(self.columns[h]) if h in headings else "" for h in head]
            return [*cells[:label], name, *cells[label + 1 :]]

        total = summary(rng.choice(["Total", "Hepsi"]), lambda c: round(sum(filter(None, c)), 1))
        unused = [summary("", lambda _: 0)] * rng.randint(0, 2)
        body = rng.choice([body + unused, [total, *body], [*body, *unused, total]])
        if rng.random() < 0.4:
            self.sheets["Plant"] = [["figure", "value"], ["shifts", 2], ["hours", 7.5]]
        return [["Kite line"], []] * (rng.random() < 0.3) + [head, *body]

    def write(self, folder):
        path, options = folder / "line", {}
        if self.sheets or self.rng.random() < 0.2:
            path.write_bytes(workbook({"Line": self.rows, **self.sheets}))
        else:
            path.write_bytes(delimited(self.rows, self.rng.choice(",;\t")).encode())
        if self.second:
            options["precedences"] = folder / "links"
            options["precedences"].write_bytes(delimited(self.second).encode())
        return path, options

    def is_read_as(self, line):
        wanted = tuple(map(str, self.tasks)), tuple(self.workers), self.times, tuple(self.arcs)
        return (line.tasks, line.workers, line.times, line.arcs) == wanted


def readings(path, options, depth=4):
    """Follow every choice of every doubt. Each has been tried, so each must lead to a line."""
    try:
        yield exactline.read(path, **options)
    except exactline.Doubt as doubt:
        assert depth, "the doubts go round in circles"
        for choice in doubt.choices:
            found = list(readings(path, options | choice.options, depth - 1))
            assert found, f"{choice} is a dead end"
            yield from found


@pytest.mark.parametrize("seed", range(150))
def test_a_plain_layout_is_read_with_no_question(tmp_path, seed):
    layout = Layout(seed, distracting=False)
    path, options = layout.write(tmp_path)
    assert layout.is_read_as(exactline.read(path, **options))


@pytest.mark.parametrize("seed", range(200))
def test_distractions_give_the_line_or_a_doubt_that_leads_to_it(tmp_path, seed):
    layout = Layout(seed, distracting=True)
    assert any(map(layout.is_read_as, readings(*layout.write(tmp_path))))


class FloorSheet:
    """Draws a sheet as plants keep them: today's balance, with or without names and an order."""

    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        count = rng.randint(6, 12)
        self.times = [rng.randint(15, 90) for _ in range(count)]
        self.stations = sorted([1, 2, 3, *(rng.randint(1, 3) for _ in range(count - 3))])
        self.categories = self.chain = self.hidden = None
        self.columns = {}
        if rng.random() < 0.8:
            names = rng.sample(WORDS, count)
            names[-1] = rng.choice([names[-1], names[1]])
            self.columns[rng.choice(["Operation", "Element", "Tarefa"])] = names
        rng.choice([self.by_column, self.by_column, self.by_staircase])()
        if rng.random() < 0.5:
            kinds = rng.choice([("VA", "NVA"), ("value-adding", "necessary", "waste")])
            self.categories = tuple(kinds[n % len(kinds)] for n in range(count))
            self.columns[rng.choice(["Category", "Class", "Art"])] = self.categories
        if rng.random() < 0.5:
            self.chain = tuple(itertools.pairwise(range(count)))
            self.columns = {"Seq": range(10, 10 * count + 1, 10)} | self.columns
        if rng.random() < 0.3:
            self.hidden, cells = rng.choice([("Side", "LR"), ("Qty", (1, 2, 1)), ("Zone", "AB")])
            self.columns[self.hidden] = [cells[n % len(cells)] for n in range(count)]
        self.rows = [list(self.columns), *map(list, zip(*self.columns.values(), strict=True))]
        if "Operation" in self.columns and "Seq" not in self.columns and rng.random() < 0.6:
            lines = [[name, *row] for name in ("East", "West") for row in self.rows[1:]]
            self.rows = [["Line", *self.rows[0]], *lines]

    def by_column(self):
        form, is_merged = self.rng.choice(["{}", "Bench {}", "OP{}0"]), self.rng.random() < 0.3
        self.columns[self.rng.choice(["Station", "Workstation", "Posto"])] = [
            "" if is_merged and n and self.stations[n - 1] == own else form.format(own)
            for n, own in enumerate(self.stations)
        ]
        self.columns[self.rng.choice(["Time (s)", "timeSec", "seconds", "SMV"])] = self.times

    def by_staircase(self):
        headings = self.rng.choice(
            [["Station 1", "Station 2", "Station 3"], ["Front", "Mid", "Back"]]
        )
        for number, heading in enumerate(headings, 1):
            pairs = zip(self.times, self.stations, strict=True)
            self.columns[heading] = [time if own == number else "" for time, own in pairs]

    def is_read_as(self, line):
        today = line.today and [n for n, s in enumerate(line.today.stations, 1) for _ in s.tasks]
        found = line.times, today, line.arcs or None, line.categories or None
        return found == ([[t] for t in self.times], self.stations, self.chain, self.categories)


@pytest.mark.parametrize("seed", range(300))
def test_a_floors_sheet_is_read_and_is_sure_only_if_it_shows_everything(tmp_path, seed):
    sheet = FloorSheet(seed)
    (path := tmp_path / "line.csv").write_text(delimited(sheet.rows))
    lines = list(readings(path, {}))
    assert lines and all(map(sheet.is_read_as, lines)), sheet.rows
    said = " ".join(lines[0].assumptions)
    assert ("any order" in said) == (not sheet.chain)
    assert sheet.hidden is None or f"'{sheet.hidden}'" in said
