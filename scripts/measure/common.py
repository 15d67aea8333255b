"""What the measuring scripts share. Each takes the data folder and a time limit."""

import argparse
import csv
from collections.abc import Collection, Iterator
from pathlib import Path

import exactline

SAMPLE = range(5, 80, 10)


def options(about: str | None, seconds: float, parts: Collection[str] = ()) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--time-limit", type=float, default=seconds)
    if parts:
        parser.add_argument("parts", nargs="*", help=f"Any of {', '.join(parts)}")
    return parser.parse_args()


def reference(data: Path) -> dict[tuple[str, int], dict[str, str]]:
    with (data / "alwabp" / "reference.csv").open() as file:
        return {(row["family"], int(row["number"])): row for row in csv.DictReader(file)}


def sample(
    data: Path, families: tuple[str, ...] = ("tonge", "wee-mag")
) -> Iterator[tuple[exactline.Line, int]]:
    """Give lines 5, 15, ..., 75 of each family, with their best known cycle times."""
    known = reference(data)
    for family in families:
        for number in SAMPLE:
            yield (
                exactline.read(data / "alwabp" / family / str(number)),
                int(known[family, number]["upper"]),
            )
