"""Lay out the public benchmarks as docs/results.md expects them, from clones of their sources."""

import argparse
import csv
import json
import re
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

# Borba and Ritt's table is one too low on these lines. docs/results.md has the proofs.
CORRECTED = {("tonge", "66"): "66", ("wee-mag", "77"): "18"}
FAMILIES = {"hes": "heskia", "ros": "roszieg", "ton": "tonge", "wee": "wee-mag"}
TAILLARD_SIZES = [(jobs, machines) for jobs in (20, 50, 100) for machines in (5, 10, 20)]
HYBRID_SAMPLE = range(1, 1441, 120)


def copy(files: Iterable[Path], folder: Path) -> None:
    for file in files:
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, folder / file.name)


def write_table(path: Path, header: str, rows: Iterable[Iterable[object]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header.split(), *rows])


def read_table(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def alwabp(clone: Path, data: Path) -> None:
    for family in FAMILIES.values():
        copy(
            (clone / "instances" / family / str(n) for n in range(1, 81)), data / "alwabp" / family
        )
    rows = [
        [*line, CORRECTED.get(line, row["LB"]), CORRECTED.get(line, row["UB"])]
        for row in read_table(clone / "data" / "instances.csv")
        for line in [(row["name"], row["num"])]
    ]
    write_table(data / "alwabp" / "reference.csv", "family number lower upper", rows)


def robots(clone: Path, data: Path) -> None:
    copy((clone / "gao-et-al-2013").glob("*.txt"), data / "robots")


def rotation(clone: Path, data: Path) -> None:
    """Take each case's best variety over all runs. It is proven if a plain model ended with it."""
    cases: dict[tuple[str, int, int, int], tuple[int, int]] = {}
    for path in (clone / "Outputs").glob("*.json"):
        name = re.fullmatch(r"output-(\d+)_(\w+)-c(\d+)-\w+-NoExtraConstraint-(\d+)", path.stem)
        if not name or not (variety := json.loads(path.read_text("utf-8-sig")).get("OF")):
            continue
        log = clone / "Outputs" / "GurobiLogs" / f"gurobi_log-{path.stem}.log"
        is_proven = log.exists() and "Optimal solution found" in log.read_text(errors="replace")
        case = FAMILIES[name[2]], int(name[1]), int(name[4]), int(name[3])
        cases[case] = max(cases.get(case, (0, 0)), (round(variety), int(is_proven)))
    header = "family number periods mean_cycle_limit variety proven"
    write_table(data / "rotation" / "reference.csv", header, (k + cases[k] for k in sorted(cases)))


def taillard(clone: Path, data: Path) -> None:
    folder, shops = data / "flowshop" / "taillard", []
    for jobs, machines in TAILLARD_SIZES:
        text = (clone / "data" / "NEH" / "tests" / f"t_j{jobs}_m{machines}.txt").read_text()
        shops += re.split(r"(?=number of jobs)", text)[1:]
    table = (clone / "data" / "cmin_standard.txt").read_text("utf-8")
    best = {int(number): value for number, value in re.findall(r"Ta(\d+) (\d+)", table)}
    folder.mkdir(parents=True, exist_ok=True)
    for number, shop in enumerate(shops, 1):
        (folder / f"ta{number:03}.txt").write_text(shop)
    rows = ([f"ta{number:03}.txt", best[number]] for number in range(1, len(shops) + 1))
    write_table(data / "flowshop" / "blocking.csv", "file best_known", rows)


def hybrid(clone: Path, data: Path) -> None:
    names = [f"{number}.txt" for number in HYBRID_SAMPLE]
    shops = clone / "data" / "instances" / "HFSP"
    copy((shops / name for name in names), data / "flowshop" / "hybrid")
    rows = read_table(clone / "data" / "bks.csv")
    best = {row["instance"]: row["bks"] for row in rows if row["problem"] == "HFSP"}
    write_table(data / "flowshop" / "hybrid.csv", "file best_known", ([n, best[n]] for n in names))


SOURCES: dict[str, Callable[[Path, Path], None]] = {
    "mrpritt/ALWABP": alwabp,
    "mrpritt/RoboticALBP": robots,
    "caio-de-oliveira-lopes/Job_Rotation_Algorithms": rotation,
    "yunbow30944/BFSP-DIWO": taillard,
    "PyJobShop/Experiments": hybrid,
}


def salbp(sources: Path, data: Path) -> None:
    """Scholl's and Otto's files come as archives, and may be unpacked anywhere among the sources."""
    copy(sources.rglob("*.IN2"), data / "salbp" / "scholl")
    for path in sources.rglob("instance_n=1000_*.alb"):
        if (number := path.stem.rpartition("_")[2]).isdecimal() and int(number) % 25 == 13:
            (data / "salbp" / "otto").mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, data / "salbp" / "otto" / f"n1000_{number}.alb")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", type=Path, nargs="?", default=Path("sources"), help="the clones")
    parser.add_argument(
        "data", type=Path, nargs="?", default=Path("data"), help="the folder to fill"
    )
    parser.add_argument("--list", action="store_true", help="only print the git commands")
    options = parser.parse_args()
    for source, lay_out in SOURCES.items():
        clone = options.sources / source.partition("/")[2]
        command = f"git clone --depth 1 https://github.com/{source} {clone}"
        if options.list:
            print(command)
        elif clone.is_dir():
            lay_out(clone, options.data)
            print(f"Laid out {source}")
        else:
            print(f"Skipped {source}. To get it: {command}")
    if not options.list:
        salbp(options.sources, options.data)


if __name__ == "__main__":
    main()
