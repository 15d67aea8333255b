"""The default method for a takt: all searches, and the model where it may prove something."""

from functools import cached_property

from exactline.bounds.stations import ascent as station_ascent
from exactline.contexts import techniques
from exactline.contexts.takt import TaktContext
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.search.crews.exact import CrewProver
from exactline.solvers.crews import auto as crew_auto
from exactline.solvers.crews.auto import SUPPORTS, Parameters
from exactline.solvers.crews.beam import HEAD_START
from exactline.solvers.crews.exact import make_prover
from exactline.solvers.line import auto as line_auto
from exactline.solvers.steps.portfolio import Row, assemble, prefixed
from exactline.solvers.steps.turns import in_turns
from exactline.solvers.takt import exact, model
from exactline.solvers.takt.beam import regrouping

__all__ = ["SUPPORTS", "Parameters", "subsolvers"]


class _Run(crew_auto.Run):
    context: TaktContext

    @cached_property
    def prover(self) -> CrewProver:
        return make_prover(
            self.crew_line, self.parameters, self.threads + 1, self.context.budget.memory // 2
        )

    def model_in_turns(self, lane: int) -> Steps:
        context, backend = self.context, self.parameters.backend
        return in_turns(context, lambda seconds: model.solve(context, backend, seconds, 1))


_PROVERS: tuple[Row[_Run], ...] = (
    Row(
        name="column generation",
        search=lambda run, _: station_ascent.raise_bound(run.context),
        supports=techniques.CREW_COLUMN_GENERATION.supports,
        used_if=lambda run: station_ascent.applies_to(run.crew_line),
        share=1,
        delay=lambda _: HEAD_START,
        assists=True,
    ),
    # A head count has few values to refute, so the exact search gets most of the time.
    Row(
        name="exact search",
        search=lambda run, lane: exact.descend(run.context, run.prover, lane),
        supports=exact.SUPPORTS,
        used_if=lambda run: run.may_be_searched,
        lanes=lambda run: run.threads,
        share=2,
    ),
    Row(
        name="exact search from below",
        search=lambda run, _: exact.ascend(run.context, run.prover, run.threads),
        supports=exact.SUPPORTS,
        used_if=lambda run: run.may_be_searched,
        share=2,
    ),
    Row(
        name="model",
        search=_Run.model_in_turns,
        supports=model.SUPPORTS,
        used_if=_Run.needs_model,
        share=2,
        delay=lambda _: HEAD_START,
    ),
)


def subsolvers(context: TaktContext, parameters: Parameters) -> list[Subsolver]:
    """Run the searches for the fastest plan and for the fewest lone workers beside those for crews."""
    run = _Run(context, parameters)
    if context.crew_line.places:
        return crew_auto.in_places(context, lambda: run.model_in_turns(0))
    return [
        *regrouping(context),
        *crew_auto.serial_searches(context.fastest),
        *prefixed("serial", line_auto.subsolvers(context.serial, line_auto.Parameters())),
        *assemble(crew_auto.ANNEALERS, run, context.features),
        *assemble(_PROVERS, run, context.features),
    ]
