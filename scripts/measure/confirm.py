"""Prove again each line that the table leaves open or that we contradict: reversed, with other prices."""

import exactline

from common import options, reference

CONTRADICTED = [("tonge", 66), ("wee-mag", 77)]

given = options(__doc__, 900)
known = reference(given.data)
for family, number in [
    key for key, row in known.items() if row["lower"] != row["upper"]
] + CONTRADICTED:
    line = exactline.read(given.data / "alwabp" / family / str(number))
    mirrored = exactline.Line(
        [row[::-1] for row in line.times], [arc[::-1] for arc in line.precedences]
    )
    params = {"pricings": 7, "step_length": 0.25}
    result = exactline.solve(mirrored, time_limit=given.time_limit, seed=1, params=params)
    print(family, number, result.status, result.objective, f"{result.seconds:.1f} s")
