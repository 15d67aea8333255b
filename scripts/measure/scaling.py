"""Measure time and memory to the first plan on generated lines, and draw docs/scaling.svg."""

import resource
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import exactline

SIZES = (100, 300, 1000, 2000, 5000)
UNITS = {"whole times": 100, "milliseconds": 100_000}


def first_plan(tasks: int, max_time: int) -> tuple[float, float]:
    line = exactline.generate(tasks, tasks // 10, max_time=max_time)
    result = exactline.solve(line, time_limit=120, on_progress=lambda found: found.plan is not None)
    return result.seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def main() -> None:
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh:
        found = {
            name: [fresh.submit(first_plan, n, top).result() for n in SIZES]
            for name, top in UNITS.items()
        }
    from matplotlib.figure import Figure

    from exactline.report.charts import format_figure

    figure = Figure(figsize=(9, 3.2), layout="constrained")
    for column, (axes, title) in enumerate(
        zip(figure.subplots(1, 2), ("Seconds", "Megabytes"), strict=True)
    ):
        for (name, rows), style in zip(found.items(), ("o-", "s--"), strict=True):
            axes.plot(SIZES, [row[column] for row in rows], style, label=name)
        axes.set(
            xscale="log",
            xlabel="Tasks (10 for each worker)",
            ylabel=f"{title} to the first plan",
            ylim=0,
        )
        axes.legend()
    Path("docs/scaling.svg").write_bytes(format_figure(figure, "svg"))
    for name, rows in found.items():
        print(
            name, *(f"{n}: {s:.2f} s {mb:.0f} MB;" for n, (s, mb) in zip(SIZES, rows, strict=True))
        )


if __name__ == "__main__":
    main()
