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
"""The method's share of the budget. The rest is for certifying bounds that left no record."""
_FIRST_WORK = 10 * SLICE
"""The work, in search steps, that the first attempt to certify a bound gets before a lower one is
tried.
"""
_FULL = 0.9
"""The share of the verifier's limit on states at which the run ends, leaving room for the last records."""


def require_provable(line: Line, request: Request) -> None:
    """Refuse, by name, whatever a proof cannot be about."""
    asked = (mention.field.option for mention in request.mentions())
    beyond = [
        option
        for option in asked
        if option not in ("--stations", "--max-moves", "--availability", "--buffers", "--spread")
    ]
    aim = aim_of(request)
    most_stations = station_range(line, request)[1]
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
    """A job that writes a proof file.

    The method runs on the job `inner`. This job's own context takes the method's incumbents, but
    only the bounds that are certified.
    """

    def __init__(self, line: Line, request: Request, budget: Budget, path: Path) -> None:
        require_writable(path, None)
        super().__init__(line, request, budget)
        share = replace(
            budget, seconds=_METHOD_SHARE * budget.seconds, work=_METHOD_SHARE * budget.work
        )
        self.path = path
        self.inner = LineJob(line, request, share)
        self.context.adopt(self.inner.context)
        self.inner.context.on_change = self._learn
        self.logbook = Logbook(network_for(self.context), self._write, self._certify)
        self._writer: ProofWriter | None = None
        self._is_closed = False
        self._failure: OSError | None = None
        self._outcome: ProofFile | None = None

    def for_line(self, line: Line, budget: Budget) -> LineJob:
        """The proof is about this line alone."""
        return LineJob(line, self.request, budget)

    def _learn(self) -> None:
        """Copy the inner job's incumbent to this job's context."""
        if (best := self.inner.context.incumbent) is not None:
            self.context.keep(best, self.inner.context.objective)

    def start_from(self, plan: Any) -> None:
        self.inner.start_from(plan)

    def run(self, method: Method, watch: Callable[[], None] | None = None) -> None:
        """Run the method and write the proof. A failure to write goes into the result, to save the
        plan.
        """
        network = self.logbook.network
        self.inner.context.pool = self.context.pool
        LOGBOOKS[self.inner.context] = self.logbook
        try:
            with replacing(self.path) as file:
                self._writer = ProofWriter(
                    file, self.line, table_cells(network.tasks, network.worker_classes)
                )
                self._search(method, watch)
                self._finish(self._writer)
                self._outcome = ProofFile(
                    str(self.path), states=self.logbook.records, bytes=file.tell()
                )
        except InputError as error:
            if self._failure is None and not self._outcome:
                raise
            self._outcome = ProofFile(str(self.path), error=error.message)
        finally:
            del LOGBOOKS[self.inner.context]

    def _search(self, method: Method, watch: Callable[[], None] | None) -> None:
        """Run the method, and then certify whatever part of its bound has no record."""
        context = self.context
        inner = self.inner.context
        network = self.logbook.network
        if network.fastest.max() > 0:
            self.logbook.enter_longest_task(min(int(network.fastest.max()) - 1, context.ceiling))
        self.logbook.enter_weighted_work(np.ones(network.worker_classes), context.ceiling)
        self.inner.run(method, watch)
        context.work = inner.work
        context.interrupted = context.interrupted or inner.interrupted
        if context.bound < inner.bound and network.lp_prices is not None:
            self.logbook.enter_weighted_work(network.lp_prices, context.ceiling)
        if context.bound < inner.bound and not context.interrupted:
            lanes = context.budget.threads
            memory = context.budget.memory // 4
            prover = Prover(network, Parameters(), lanes, memory, self.logbook)
            run_subsolvers(
                context, [Subsolver(self._catch_up(prover, n)) for n in range(lanes)], watch
            )

    def _catch_up(self, prover: Prover, lane: int) -> Steps:
        """Raise the certified bound to the method's by refuting feasibility problems.

        The stride in cycle time doubles after a refutation. After a failure it shrinks, and the
        work limit doubles.
        """
        context = self.context
        inner = self.inner.context
        stride = context.ceiling
        patience = 1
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
                stride = max(feasibility.cycle_time - context.bound, 0) * 3 // 4
                patience = 2 * patience
            yield SETUP_WORK

    def _certify(self, cycle_time: int) -> None:
        """Raise the certified bound past a cycle time whose refutation is recorded."""
        with self.context.lock:
            if not self._is_closed:
                self.context.refute(FeasibilityProblem(cycle_time, self.context.stations))

    def _write(self, block: Numbers) -> None:
        """Write a block of records, and stop the run when the proof nears its size limit."""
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
            bound = self.context.bound
            self._is_closed = True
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
