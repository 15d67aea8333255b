"""Workers' times from standard times and each worker's pace."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from typing import Any

from exactline.problems.line import Line, changed

_THOUSANDTH = Decimal("0.001")


def with_paces(
    line: Line,
    workers: Sequence[str],
    paces: Sequence[Sequence[Decimal | None]],
    by_machine: bool,
    notes: Sequence[str],
) -> Line:
    """Take paces by task and worker, in percent of standard. None means cannot do."""

    @cache
    def paced(standard: float | None, pace: Decimal | None) -> Decimal | None:
        if standard is None or pace is None:
            return None
        time = (Decimal(str(standard)) * 100 / pace).quantize(_THOUSANDTH, ROUND_HALF_UP)
        return time or _THOUSANDTH * bool(standard)

    def table(standards: list[list[Any]]) -> list[list[Decimal | None]]:
        return [
            [paced(time, pace) for pace in row]
            for (time,), row in zip(standards, paces, strict=True)
        ]

    rated = Line(
        table(line.times),
        tasks=line.tasks,
        workers=workers,
        mix=line.mix.weights if line.mix else None,
        model_times={model: table(own) for model, own in line.mix.times().items()}
        if line.mix
        else None,
    )
    return changed(
        line,
        workers=rated.workers,
        ticks=rated.ticks,
        tick=rated.tick,
        mix=rated.mix,
        skills_by_machine=by_machine,
        notes=(*line.notes, *notes, *rated.notes),
    )
