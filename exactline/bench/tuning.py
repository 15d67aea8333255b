"""Tuning a method's parameters with Optuna's TPE, after section 5.1 of Leite et al. (2025).

They tune on one instance. We tune on several, and report on others that the tuning never saw.
"""

import dataclasses
import random
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from exactline.bench.batch import Execute, require_extra
from exactline.bench.cases import BenchCase
from exactline.bench.runs import Run, load
from exactline.bench.settings import Setting
from exactline.bench.spaces import Space
from exactline.formats.json_text import FORMAT, require_format
from exactline.formats.saving import save
from exactline.formats.settings import format_settings
from exactline.problems.errors import InputError, located
from exactline.problems.shop import FlowShop
from exactline.solvers.commands.method_tables import TABLES
from exactline.solvers.steps.user_methods import name_of

_NO_PLAN = 2.0
"""A run without a plan scores as twice the default's objective."""
_TIME_WEIGHT = 1e-4
"""Among equal objectives, the one that ends sooner wins by up to this much."""
_STALE_LOCK_SECONDS = 3


def _drop_torn_end(journal: Path) -> None:
    """Cut off an entry that a crash left half written. Its trial is then run again."""
    data = journal.read_bytes() if journal.is_file() else b""
    if data and not data.endswith(b"\n"):
        save(journal, data[: data.rfind(b"\n") + 1])


class Tuning:
    def __init__(
        self,
        cases: Sequence[BenchCase],
        setting: Setting,
        given: Mapping[str, str],
        holdout: float,
        output: Path,
    ) -> None:
        require_extra("optuna", "tune")
        self.setting, self.output = setting, output
        problems = []
        for case in cases:
            with located(case.path):
                problems.append(load(case, Run(case, setting).content())[0])
        question, command = cases[0].question, "solve"
        if isinstance(problems[0], FlowShop):
            command = "schedule"
        elif "periods" in question:
            command = "rotate"
        elif int(question.get("max_parallel", 1)) > 1:
            command = "solve --max-parallel"
        self.method = name_of(setting.method)
        declared = None if setting.is_users else TABLES[command].parameters(self.method)
        self.space = Space(self.method, declared, given)
        shuffled = random.Random(setting.seed).sample(list(cases), len(cases))
        held = min(max(round(holdout * len(cases)), holdout > 0), len(cases) - 1)
        self.held_out, self.training = shuffled[:held], shuffled[held:]

    def run(
        self, trials: int, execute: Execute, on_trial: Callable[[int, float, Any], None]
    ) -> dict[str, Any]:
        """Go on up to so many trials, write the best parameters, and give them with the report."""
        study = self._study()
        if "defaults" not in study.user_attrs:
            baseline, measured = self._baseline(execute)
            study.set_user_attr("baseline", baseline)
            study.set_user_attr("defaults", measured)
        baseline, defaults = study.user_attrs.get("baseline", {}), study.user_attrs["defaults"]
        while (done := sum(trial.value is not None for trial in study.trials)) < trials:
            trial = study.ask(self.space.distributions)
            score = self._score(self._measure(self.training, trial.params, execute), defaults)
            study.tell(trial, score)
            on_trial(done + 1, score, trial.params)
        default_score = self._score(defaults, defaults)
        best = study.best_params if study.best_value < default_score else baseline
        report = {"trials": done, "tuned_on": [case.name for case in self.training]}
        report |= {"tuning_score": min(study.best_value / default_score, 1.0)}
        report |= {"held_out": [case.name for case in self.held_out], "held_out_score": None}
        if self.held_out:
            before = self._measure(self.held_out, baseline, execute)
            after = self._measure(self.held_out, best, execute) if best != baseline else before
            report["held_out_score"] = self._score(after, before) / self._score(before, before)
        listed = self.space.distributions.keys() | self.space.fixed.keys()
        typed = self.space.typed(self.space.fixed | best)
        params = {name: value for name, value in typed.items() if name in listed}
        save(self.output, format_settings(self.method, params, report))
        return {"format": FORMAT, "method": self.method, "params": params, "report": report}

    def _baseline(self, execute: Execute) -> tuple[dict[str, Any], dict[str, Any]]:
        """Give the parameters that trials are scored against, and what they reach on the training cases.

        They are the method's defaults or, for a user's method that fails without values, the middle ones.
        """
        try:
            return {}, self._measure(self.training, {}, execute)
        except InputError:
            if not self.setting.is_users:
                raise
            return self.space.middle(), self._measure(self.training, self.space.middle(), execute)

    def _study(self) -> Any:
        """Open the journal beside the output, so that an interrupted tuning resumes."""
        import optuna
        from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        journal = self.output.with_suffix(".trials.log")
        _drop_torn_end(journal)
        # The default lock is a symbolic link, which not every system allows.
        lock = JournalFileOpenLock(str(journal), grace_period=_STALE_LOCK_SECONDS)
        storage = optuna.storages.JournalStorage(JournalFileBackend(str(journal), lock))
        study = optuna.create_study(storage=storage, study_name="exactline", load_if_exists=True)
        study.sampler = optuna.samplers.TPESampler(seed=self.setting.seed + len(study.trials))
        runs = [Run(case, self.setting).identity() for case in self.training]
        plan = repr(
            (runs, sorted(self.space.fixed.items()), sorted(self.space.distributions.items()))
        )
        with located(journal):
            require_format(study.user_attrs.get("format", FORMAT))
            if study.user_attrs.get("plan", plan) != plan:
                raise InputError(
                    "this is another tuning's journal; delete it, or choose another -o"
                )
        study.set_user_attr("format", FORMAT)
        study.set_user_attr("plan", plan)
        return study

    def _measure(
        self, cases: Sequence[BenchCase], params: Mapping[str, object], execute: Execute
    ) -> dict[str, Any]:
        """Give each case's cost and seconds. Variety is inverted, so that lower is always better."""
        setting = dataclasses.replace(self.setting, params={**self.space.fixed, **params})
        measured = {}
        for row, _ in execute([Run(case, setting) for case in cases]):
            if row["status"] == "error":
                raise InputError(f"{row['instance']}: {row['error']}")
            cost = (
                1 / row["objective"]
                if row["problem"] == "rotation" and row["objective"]
                else row["objective"]
            )
            measured[f"{row['instance']} {row['question']}"] = cost, row["seconds"]
        return measured

    def _score(self, measured: Mapping[str, Any], defaults: Mapping[str, Any]) -> float:
        """Give the mean cost as a share of that of the default parameters."""

        def share(cost: float | None, default: float | None) -> float:
            if cost is None or default is None:
                return _NO_PLAN ** ((cost is None) - (default is None))
            return cost / default if default else 1.0 + cost

        return fmean(
            share(cost, defaults[name][0])
            + _TIME_WEIGHT * seconds / max(self.setting.time_limit, 1e-3)
            for name, (cost, seconds) in measured.items()
        )
