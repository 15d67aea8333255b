from pathlib import Path

from mine import greedy

import exactline

Path("lines").mkdir(exist_ok=True)
for seed in range(1, 9):
    exactline.write(f"lines/{seed}.csv", exactline.generate(40, 6, seed=seed))

rows = exactline.benchmark(
    "lines", method=[greedy, "tabu"], work_limit=10, pure=True, convergence="against_tabu.svg"
)
for method in ("greedy", "tabu"):
    print(method, [row["objective"] for row in rows if row["method"] == method])
test = rows.summary["comparisons"][0]
print(f"tabu is better on {test['second_better']} of {test['cases']} lines, p = {test['p']:.3f}")
