"""Rank the line's formulations, each alone on each back end, and solve 200 exported files with highspy."""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import cycle, islice, product
from pathlib import Path
from statistics import fmean

import exactline

from common import options, reference, sample

FORMULATIONS, BACKENDS = ("order", "station", "moreira"), ("cpsat", "highs")
Case = tuple[exactline.Line, int]


def solved(line: exactline.Line, formulation: str, backend: str, seconds: float) -> dict:
    settings = {"formulation": formulation, "backend": backend, "time_limit": seconds}
    return exactline.solve(line, method="model", pure=True, threads=1, **settings).to_dict()


def relaxed(line: exactline.Line, formulation: str) -> tuple[int, int, float]:
    """Give the columns, the rows and the LP bound of the exported model."""
    model = exactline.build_model(line, formulation=formulation)
    highs = model.to_highs()
    return highs.getNumCol(), highs.getNumRow(), model.relax()


def rank(cases: list[Case], seconds: float) -> None:
    """Print a row for each formulation and back end. Two runs go side by side, each on one thread."""
    lines, bests = zip(*cases, strict=True)
    with ProcessPoolExecutor(2) as pool:
        for formulation in FORMULATIONS:
            columns, rows, bounds = zip(
                *pool.map(relaxed, lines, cycle([formulation])), strict=True
            )
            share = fmean(bound / best for bound, best in zip(bounds, bests, strict=True))
            print(f"{formulation}: {fmean(columns):.0f} x {fmean(rows):.0f}, LP bound {share:.1%}")
        for formulation, backend in product(FORMULATIONS, BACKENDS):
            same = (cycle([own]) for own in (formulation, backend, seconds))
            pairs = list(zip(pool.map(solved, lines, *same), bests, strict=True))
            ratios = [own["objective"] / best for own, best in pairs if own["objective"]]
            print(
                f"{formulation} on {backend}: {len(ratios)} of {len(pairs)} with a plan",
                f"{sum(own['status'] == 'optimal' for own, _ in pairs)} proven",
                f"deviation {fmean(ratios or [float('nan')]) - 1:.1%}",
                f"bound {fmean(own['bound'] / best for own, best in pairs):.1%}",
                f"{fmean(own['seconds'] for own, _ in pairs):.2f} s",
                sep=", ",
                flush=True,
            )


def exports(count: int) -> None:
    """Compare each tiny problem's reported optimum with its two files', and with enumeration's."""
    sys.path.append(str(Path(__file__).parents[2]))
    from tests.models.problems import KINDS, highspy_optimum, tiny_problem

    agreeing = feasible = 0
    with tempfile.TemporaryDirectory() as folder:
        for seed, kind in islice(enumerate(cycle(KINDS), 1000), count):
            problem, given, expected = tiny_problem(kind, seed // len(KINDS))
            model = exactline.build_model(problem, **given)
            values = [model.solve(threads=1).objective]
            for suffix in ("lp", "mps"):
                model.export(path := Path(folder, f"model.{suffix}"))
                values.append(highspy_optimum(path))
            is_same = all(
                own is expected if None in (own, expected) else abs(own - expected) < 1e-4
                for own in values
            )
            agreeing, feasible = agreeing + is_same, feasible + (expected is not None)
            if not is_same:
                print(kind, seed, expected, values)
    print(f"{agreeing} of {count} exports agree, and {feasible} of them are feasible", flush=True)


def main() -> None:
    given = options(__doc__, 30)
    exports(200)
    small = [
        (exactline.read(given.data / "alwabp" / family / str(number)), int(row["upper"]))
        for (family, number), row in reference(given.data).items()
        if family in ("roszieg", "heskia") and number % 4 == 1
    ]
    print("Every fourth small line")
    rank(small, given.time_limit * 2 / 3)
    print("The sample")
    rank(list(sample(given.data)), given.time_limit)


if __name__ == "__main__":
    main()
