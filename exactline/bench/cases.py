"""The cases of a batch: each file, with each question that the reference table asks of it."""

import fnmatch
import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from exactline.formats.grids.delimited import parse_delimited
from exactline.formats.grids.text import decode, read_bytes
from exactline.problems.errors import InputError, listed, located, quoted

# Each part of a question, with the type that it is handed over as.
QUESTIONS = {
    "stations": str,
    "cycle_time": str,
    "max_parallel": int,
    "periods": int,
    "polish": str,
    "slack": str,
    "mean_cycle_time": str,
    "mean_rate": str,
    "buffers": str,
    "index": int,
}

_SYNONYMS = {
    "name": "family",
    "num": "number",
    "lb": "lower",
    "ub": "upper",
    "best_known": "upper",
    "optimum": "upper",
    "instance": "file",
    "mean_cycle_limit": "mean_cycle_time",
}
_VALUES = ("lower", "upper", "idle_lower", "idle_upper", "variety")
_NOT_INSTANCES = (".md", ".html", ".png", ".svg", ".pdf", ".py", ".log", ".tmp")


@dataclass(frozen=True)
class BenchCase:
    name: str
    """The file's folder and name, which stay the same wherever the batch is started from."""
    path: Path
    digest: str
    question: Mapping[str, str]
    known: Mapping[str, float]
    """The reference values. They go to the summary, and never to a solver."""


def find_cases(
    paths: Sequence[Path],
    reference: Path | None,
    only: Sequence[str],
    question: Mapping[str, str],
    skip: Sequence[Path] = (),
) -> list[BenchCase]:
    """Pair files with the rows of the reference table, which by default is a folder's own."""
    question = {name.replace("-", "_"): value for name, value in question.items()}
    for name in question:
        if name not in QUESTIONS:
            raise InputError(
                f"--ask: unknown option {quoted(name)}; choose from {listed(QUESTIONS, 12)}"
            )
    nearby = (path / name for path in paths for name in ("reference.csv", "instances.csv"))
    reference = reference or next(filter(Path.is_file, nearby), None)
    rows = _reference_rows(reference) if reference else {}
    asks = any(set(row) & set(QUESTIONS) for found in rows.values() for row in found)
    skipped = {path.resolve() for path in [*skip, *filter(None, [reference])]}
    cases = []
    for path in _files(paths, skipped):
        name = f"{path.resolve().parent.name}/{path.name}"
        if only and not any(fnmatch.fnmatch(n, glob) for glob in only for n in (name, path.name)):
            continue
        keys = (name, name.removesuffix(path.suffix), path.name, path.stem)
        found: list[dict[str, str]] = next(
            (rows[key.lower()] for key in keys if key.lower() in rows), [{}] * (not asks)
        )
        for row in found:
            asked = {key: value for key, value in row.items() if key in QUESTIONS} | question
            known = {key: float(row[key]) for key in _VALUES if key in row}
            known |= {"proven": 1} if row.get("proven") == "1" else {}
            cases.append(BenchCase(name, path, _digest(path), asked, known))
    if not cases:
        raise InputError(f"{listed(paths)}: found no instance to run")
    return cases


def _files(paths: Sequence[Path], skipped: set[Path]) -> Iterator[Path]:
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: there is no such folder or file")
        inside = [
            file
            for file in path.rglob("*")
            if file.is_file()
            and not any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)
            and file.suffix.lower() not in _NOT_INSTANCES
            and file.stem.lower() not in ("readme", "license", "reference", "instances")
            and not skipped & {file.resolve(), *file.resolve().parents}
        ]
        yield from sorted(inside, key=_natural) if path.is_dir() else [path]


def _natural(path: Path) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.as_posix())


def _digest(path: Path) -> str:
    try:
        return hashlib.sha256(read_bytes(path)).hexdigest()[:12]
    except InputError:
        return "unreadable"


def _reference_rows(path: Path) -> dict[str, list[dict[str, str]]]:
    """Read our tables, or instances.csv of the public ALWABP repository, by the file they name."""
    with located(path):
        sheet = parse_delimited(decode(read_bytes(path), []))
        header, *body = sheet.filled_rows()
        keys = [_SYNONYMS.get(cell.lower(), cell.lower()) for cell in sheet.rows[header]]
        if not ({"file", "family"} & set(keys) and set(_VALUES) & set(keys)):
            raise sheet.error(
                header, None, "expected file, or family and number, with lower and upper"
            )
        rows: dict[str, list[dict[str, str]]] = {}
        for number in body:
            row = {
                key: cell
                for key, cell in zip(keys, sheet.rows[number], strict=False)
                if cell not in ("", "NA")
            }
            for key in set(_VALUES) & set(row):
                row[key] = row[key].replace(",", ".") if sheet.delimiter != "," else row[key]
                if not re.fullmatch(r"\d+(\.\d*)?", row[key]):
                    raise sheet.error(
                        number, keys.index(key), f"{quoted(row[key])} is not a number"
                    )
            if "min_stations" in row:
                row["stations"] = f"{row['min_stations']}..{row.get('max_stations')}"
            name = row.get("file") or "/".join(
                row[key] for key in ("family", "number") if key in row
            )
            rows.setdefault("/".join(name.lower().split("/")[-2:]), []).append(row)
    return rows
