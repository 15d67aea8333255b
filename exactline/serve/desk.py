"""What one user has open, and all that the page can do with it. It lives as long as the server."""

import threading
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import exactline
from exactline import InputError, Line, Plan, Request, Result, Workspace
from exactline.serve import source as sources
from exactline.serve.editing import Editor
from exactline.serve.running import Runner
from exactline.serve.source import Source, Upload

_MOST_UNDOS = 200
_RESULTS = ("json", "csv", "xlsx", "html", "png", "svg")
_ADVICE = ("json", "csv", "xlsx", "html")


class Snapshot(NamedTuple):
    """A state that undo returns to. The result is the solver's, for as long as it is about this plan."""

    source: Source
    work: Workspace | None = None
    result: Result[Any] | None = None
    advice: exactline.Advice | None = None


def _request(work: Workspace, few_moves: bool | None = None) -> Request | None:
    """Give None for options that are not yet a whole request. Solving then says what is amiss."""
    try:
        return work.request(few_moves)
    except InputError:
        return None


class Desk:
    def __init__(self, folder: Path) -> None:
        self.folder, self.lock = folder, threading.RLock()
        self.now, self.earlier, self.later = Snapshot(Source()), list[Snapshot](), list[Snapshot]()
        self.run: Runner | None = None
        self.failure: str | None = None
        self.version = 0

    @property
    def work(self) -> Workspace:
        if self.now.work is None:
            raise InputError("open a file first")
        return self.now.work

    @property
    def editor(self) -> Editor:
        work = self.work
        if not (isinstance(work.plan, Plan) and isinstance(work.problem, Line)):
            raise InputError("there is no plan to edit; solve first")
        return Editor(work.line, work.plan, work.options.get("absent", ()))

    def _require_idle(self) -> None:
        if self.run is not None:
            raise InputError("a search is running; stop it first")

    def _go(self, step: Snapshot) -> None:
        self._require_idle()
        self.earlier, self.later = [*self.earlier[-_MOST_UNDOS:], self.now], []
        self.now, self.failure, self.version = step, None, self.version + 1

    def _change(self, **changes: Any) -> None:
        self._go(self.now._replace(work=replace(self.work, **changes), result=None))

    def undo(self) -> None:
        self._travel(self.earlier, self.later)

    def redo(self) -> None:
        self._travel(self.later, self.earlier)

    def _travel(self, ahead: list[Snapshot], behind: list[Snapshot]) -> None:
        self._require_idle()
        if ahead:
            behind.append(self.now)
            self.now, self.failure, self.version = ahead.pop(), None, self.version + 1

    # Opening

    def _open(self, source: Source) -> None:
        self._require_idle()
        self._show(source.read())

    def _show(self, source: Source) -> None:
        try:
            path, reading = source.files["line"].path, source.reading
            work = Workspace.open(path, reading.problem) if reading else None
        except InputError as error:
            source, work = Source(source.files, error=source.named(error.message.for_page())), None
        if source.error and self.now.work:
            raise InputError(source.error)
        self._go(Snapshot(source, work))

    def open_path(self, path: Path) -> None:
        """Open the file that the command names."""
        self._open(Source({"line": Upload(path.name, path)}))

    def open_example(self, name: str) -> None:
        problem, path = exactline.example(name), self.folder / "example.json"
        exactline.write(path, problem)
        self.upload("line", f"Example: {name}", path.read_bytes())

    def upload(self, part: str, name: str, data: bytes) -> None:
        source = Source() if part == "line" else self.now.source
        if part == "today":
            return self._open_today(sources.store(self.folder, name, data))
        if part not in sources.PARTS or (part != "line" and not source.files):
            raise InputError("open a line first")
        files = {**source.files, part: sources.store(self.folder, name, data)}
        return self._open(replace(source, files=files))

    def _open_today(self, file: Upload) -> None:
        try:
            today = exactline.review(self.work.problem, file.path).plan
        except InputError as error:
            raise InputError(Source({"today": file}).named(error.message.for_page())) from None
        self._change(plan=today, today=today if isinstance(today, Plan) else None)

    def _read_with(self, options: dict[str, Any]) -> None:
        merged = {**self.now.source.options, **options}
        self._open(
            replace(self.now.source, options={k: v for k, v in merged.items() if v is not None})
        )

    def choose(self, choice: int) -> None:
        if self.now.source.doubt:
            self._read_with(dict(self.now.source.doubt.choices[choice].options))

    def confirm(self, correction: int | None = None) -> None:
        """Confirm what the reading assumes, or take one of its corrections."""
        self._require_idle()
        source, work = self.now.source.confirmed(correction), self.work
        if source.reading is None or correction is not None:
            return self._show(source)
        problem = Workspace.open(source.files["line"].path, source.reading.problem).problem
        result = self.now.result and replace(
            self.now.result, assumptions=problem.assumptions, details={}
        )
        return self._go(Snapshot(source, replace(work, problem=problem), result))

    def forget(self) -> None:
        if (reading := self.now.source.reading) and reading.source:
            self._require_idle()
            reading.source.forget()
            self._open(self.now.source)

    def set_role(self, column: str, role: str) -> None:
        if self.now.source.reading is None:
            raise InputError("open a file first")
        self._read_with(self.now.source.reading.options_for(column, role))

    def set_reading(self, name: str, value: str | bool) -> None:
        if name not in sources.SETTINGS:
            raise InputError("there is no such reading option")
        self._read_with({name: (value if isinstance(value, bool) else str(value).strip()) or None})

    # Editing

    def set_options(self, options: dict[str, Any]) -> None:
        self._ask(self.work.with_options(**options))

    def _ask(self, work: Workspace) -> None:
        """Go on to another request. What was found stays for as long as it answers that one."""
        result, advice = self.now.result, self.now.advice
        if _request(work) is None or _request(work) != _request(self.work):
            advice = None
        if result and result.request != _request(work, result.request.limits_moves or None):
            result = None
        self._go(self.now._replace(work=work, result=result, advice=advice))

    def move_task(self, task: str, station: int) -> None:
        self._change(plan=self.editor.with_task_at(task, station))

    def move_worker(self, worker: str, station: int) -> None:
        self._change(plan=self.editor.with_worker_at(worker, station))

    def set_lock(self, tasks: list[str], locked: bool) -> None:
        """A lock is a rule: a pin to the task's worker or, without a single named one, its station."""
        pins, zones = (self.work.options.get(name, ()) for name in ("pin", "at"))
        rules = {
            "pin": [(task, worker) for task, worker in pins if task not in tasks],
            # A range of stations is the plant's rule, and no lock.
            "at": [(task, at) for task, at in zones if task not in tasks or isinstance(at, str)],
        }
        for number, station in enumerate(self.editor.stations if locked else (), 1):
            is_named = len(station.workers) == 1 and not self.work.line.identical
            name, value = ("pin", station.workers[0]) if is_named else ("at", number)
            rules[name] += [(task, value) for task in station.tasks if task in tasks]
        self.set_options(rules)

    def set_today(self) -> None:
        if not isinstance(self.work.plan, Plan):
            raise InputError("there is no plan yet; solve first")
        self._ask(replace(self.work, today=self.work.plan))

    def targets(self, task: str) -> list[dict[str, Any]]:
        """Say for each station what its load would be with the task, and what would then be wrong."""
        with self.lock:
            work, editor, found = replace(self.work, today=None), self.editor, []
        known = set(work.review().violations)
        for place in range(len(editor.stations)):
            result = replace(work, plan=editor.with_task_at(task, place)).review()
            stations = result.to_dict()["stations"]
            load = next(s["cycle_time"] for s in stations if task in s["tasks"])
            faults = [text for text in result.violations if text not in known]
            found.append({"load": load, "faults": faults[:3]})
        return found

    # Searching

    def solve(self, few_moves: bool | None = None) -> None:
        self._require_idle()
        work = self.work
        if few_moves and work.today is None:
            self.set_today()
            work = self.work

        def finish(run: Runner) -> None:
            self.run = None
            if run.found is not None:
                plan = run.found.plan or work.plan
                self._go(self.now._replace(work=replace(work, plan=plan), result=run.found))
            self.failure = run.error

        self.run = Runner("solve", lambda note: work.solve(few_moves, note), finish, self.lock)

    def advise(self) -> None:
        self._require_idle()
        work = self.work

        def finish(run: Runner) -> None:
            self.run = None
            self._go(self.now._replace(advice=run.found))
            self.failure = run.error

        self.run = Runner("advise", lambda _: work.advise(), finish, self.lock)

    def stop(self) -> None:
        if self.run is not None:
            self.run.stop.set()

    # Outputs

    def graph(self, task: str | None, station: int | None) -> str:
        plan = self.work.plan if isinstance(self.work.plan, Plan) else None
        return exactline.draw_precedences(self.work.line, plan, task=task, station=station)

    def output(self, name: str) -> bytes:
        """Give one of a fixed list of files."""
        if name == "template.xlsx":
            exactline.write(self.folder / name, exactline.example("template"))
            return (self.folder / name).read_bytes()
        work, result, path = self.work, self.now.result, self.folder / name
        if name == "workspace.json":
            # The file asks what the result on the screen answers.
            if result and result.request.limits_moves:
                work = work.with_options(max_moves=result.request.max_moves, periods=None)
            work.save(path)
        elif name in (f"plan.{suffix}" for suffix in _RESULTS) and work.plan:
            exactline.write(path, work.problem, result if result and result.plan else work.review())
        elif name in (f"advice.{suffix}" for suffix in _ADVICE) and self.now.advice:
            exactline.write(path, work.problem, self.now.advice)
        else:
            raise InputError("there is no such output yet")
        return path.read_bytes()
