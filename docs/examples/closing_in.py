from matplotlib.figure import Figure

import exactline

line = exactline.generate(70, 10, seed=1)
result = exactline.solve(line, threads=1, work_limit=1500, no_polish=True)
print(result.status, result.objective, result.bound)

figure = Figure(figsize=(8, 4), layout="constrained")
axes = figure.add_subplot(xlabel="Work (millions of steps)", ylabel="Cycle time")
points = {}
for kind, value in (("incumbent", "objective"), ("bound", "bound")):
    entries = [entry for entry in result.trace if entry.kind == kind]
    work, values = [e.work for e in entries], [getattr(e, value) for e in entries]
    axes.step([*work, result.trace[-1].work], [*values, values[-1]], "0.6", where="post")
    for entry, y in zip(entries, values, strict=True):
        points.setdefault(f"{kind}: {entry.subsolver}", []).append((entry.work, y))
for name, own in points.items():
    print(f"{name}, to {own[-1][1]}")
    marker = "v" if name.startswith("incumbent") else "^"
    axes.plot(*zip(*own, strict=True), marker, label=name)
axes.set_xscale("symlog")
axes.set(xlim=(-0.2, None), ylim=(None, 1.5 * result.objective))
figure.legend(loc="outside right upper", frameon=False)
figure.savefig("closing_in.svg")
