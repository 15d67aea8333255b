"""Solving a line while writing a certificate of the bound.

The method runs as usual, on a job of its own, and its exact searches keep a logbook. Bounds from
elsewhere leave no record, so the exact search proves those again. The result has the certified bound.
"""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from exactline.contexts.problem import FeasibilityProblem
from exactline.formats.saving import replacing, require_writable
from exactline.problems.aim import Aim, aim_of, staff_of, station_range
from exactline.problems.errors import InputError
from exactline.problems.line import Line
from exactline.problems.outcomes import ProofFile
from exactline.problems.plan import Plan
from exactline.problems.request import Request
from exactline.problems.result import Result
from exactline.proofs.format import Numbers, ProofWriter, most_states
from exactline.runtime.budget import Budget
from exactline.runtime.scheduler import SLICE, Steps, Subsolver, run_subsolvers
from exactline.search.exact.exact import Parameters, Prover
from exactline.search.exact.logbook import LOGBOOKS, Logbook
from exactline.search.feasibility import MOST_PATIENCE, SETUP_WORK, NoPlan, limited
from exactline.search.network import network_for
from exactline.search.price_tables import table_cells
from exactline.solvers.line.job import LineJob
from exactline.solvers.steps.methods import Method

_METHOD_SHARE = 0.95
"""Of the budget. The rest is for certifying bounds that left no record."""
_FIRST_WORK = 10 * SLICE
"""What certifying a bound may take at first, before a lower one is tried."""
_FULL = 0.9
"""The run ends at this share of the verifier's limit, which leaves room for the last records."""


def require_provable(line: Line, request: Request) -> None:
    """Refuse, by name, whatever a proof cannot be about."""
    asked = (mention.field.option for mention in request.mentions())
    beyond = [
        option
        for option in asked
        if option not in ("--stations", "--max-moves", "--availability", "--buffers", "--spread")
    ]
    aim, most_stations = aim_of(request), station_range(line, request)[1]
    if aim is Aim.PRODUCT or (aim is not Aim.STATIONS and most_stations < staff_of(line)):
        beyond.append("--stations")
    if line.identical:
        beyond.append("identical workers")
    if beyond:
        raise InputError(
            "--proof is for the least cycle time of a serial line whose workers differ, and cannot "
            f"take {', '.join(dict.fromkeys(beyond))}"
        )


class ProofJob(LineJob):
    """Its context has the method's plans, and only certified bounds. The method runs on `inner`."""

    def __init__(self, line: Line, request: Request, budget: Budget, path: Path) -> None:
        require_writable(path, None)
        super().__init__(line, request, budget)
        share = replace(
            budget, seconds=_METHOD_SHARE * budget.seconds, work=_METHOD_SHARE * budget.work
        )
        self.path, self.inner = path, LineJob(line, request, share)
        self.context.adopt(self.inner.context)
        self.inner.context.on_change = self._learn
        self.logbook = Logbook(network_for(self.context), self._write, self._certify)
        self._writer: ProofWriter | None = None
        self._is_closed = False
        self._failure: OSError | None = None
        self._outcome: ProofFile | None = None

    def _learn(self) -> None:
        if (best := self.inner.context.incumbent) is not None:
            self.context.keep(best, self.inner.context.objective)

    def start_from(self, plan: Any) -> None:
        self.inner.start_from(plan)

    def run(self, method: Method, watch: Callable[[], None] | None = None) -> None:
        """A failure to write is reported with the result, so that the plan is not lost."""
        network = self.logbook.network
        self.inner.context.pool, LOGBOOKS[self.inner.context] = self.context.pool, self.logbook
        try:
            with replacing(self.path) as file:
                self._writer = ProofWriter(
                    file, self.line, table_cells(network.tasks, network.worker_classes)
                )
                self._search(method, watch)
                self._finish(self._writer)
                self._outcome = ProofFile(str(self.path), self.logbook.records, file.tell())
        except InputError as error:
            if self._failure is None and not self._outcome:
                raise
            self._outcome = ProofFile(str(self.path), error=error.message)
        finally:
            del LOGBOOKS[self.inner.context]

    def _search(self, method: Method, watch: Callable[[], None] | None) -> None:
        context, inner, network = self.context, self.inner.context, self.logbook.network
        if network.fastest.max() > 0:
            self.logbook.enter_longest_task(min(int(network.fastest.max()) - 1, context.ceiling))
        self.logbook.enter_weighted_work(np.ones(network.worker_classes), context.ceiling)
        self.inner.run(method, watch)
        context.work, context.interrupted = inner.work, context.interrupted or inner.interrupted
        if context.bound < inner.bound and network.lp_prices is not None:
            self.logbook.enter_weighted_work(network.lp_prices, context.ceiling)
        if context.bound < inner.bound and not context.interrupted:
            lanes, memory = context.budget.threads, context.budget.memory // 4
            prover = Prover(network, Parameters(), lanes, memory, self.logbook)
            run_subsolvers(
                context, [Subsolver(self._catch_up(prover, n)) for n in range(lanes)], watch
            )

    def _catch_up(self, prover: Prover, lane: int) -> Steps:
        """Certify the method's bound, in shorter strides if it will not go in one."""
        context, inner = self.context, self.inner.context
        stride, patience = context.ceiling, 1
        while context.bound < inner.bound and not context.stopped:
            feasibility = FeasibilityProblem(
                min(context.bound + stride, inner.bound - 1), context.stations
            )
            search = prover.search(
                feasibility, lane, context.stop_flag, min(patience, MOST_PATIENCE)
            )
            answer = yield from limited(search, _FIRST_WORK * patience)
            if not isinstance(answer, NoPlan):
                inner.offer(answer)  # It is below the method's bound, which reports the fault.
            if answer is NoPlan.REFUTED:
                stride = 2 * stride + 1
            else:
                stride, patience = (
                    max(feasibility.cycle_time - context.bound, 0) * 3 // 4,
                    2 * patience,
                )
            yield SETUP_WORK

    def _certify(self, cycle_time: int) -> None:
        with self.context.lock:
            if not self._is_closed:
                self.context.refute(FeasibilityProblem(cycle_time, self.context.stations))

    def _write(self, block: Numbers) -> None:
        if self._writer is None or self._failure:
            return
        try:
            self._writer.add_block(block)
        except OSError as error:
            self._failure = error
        if self.logbook.records > _FULL * most_states(self.line) and not self.context.stopped:
            logging.getLogger("exactline").warning(
                "The proof has reached its size limit, so the search ends."
            )
            self.context.stop()

    def _finish(self, writer: ProofWriter) -> None:
        """Close the proof. A thread that is slow to stop can then add nothing, nor raise the bound."""
        with self.context.lock:
            bound, self._is_closed = self.context.bound, True
        self.logbook.pass_on(is_last=True)
        self._writer = None
        try:
            writer.finish(bound)
        except OSError as error:
            self._failure = error
        if self._failure:
            raise self._failure

    def described(self, result: Result[Plan], best: Any) -> Result[Plan]:
        return replace(result, proof=self._outcome)
