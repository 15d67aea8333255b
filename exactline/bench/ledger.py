"""The results file of a batch: a CSV to which each run adds one row as it ends."""

import csv
import io
import os
from pathlib import Path

from exactline.bench.runs import Row
from exactline.formats.grids.delimited import format_rows
from exactline.formats.grids.sheets import from_text
from exactline.formats.json_text import FORMAT, require_format
from exactline.problems.errors import InputError, located

_IDENTITY = ("instance", "question", "method", "params", "seed", "time_limit", "threads", "digest")
_NUMBERS = ("objective", "bound", "seconds", "found_after", "lower", "upper", "deviation")
COLUMNS = (
    *("format", "instance", "group", "question", "problem", "method", "params", "seed"),
    *("time_limit", "threads", "status", *_NUMBERS, "digest", "version", "machine", "error"),
)


def key_of(row: Row) -> tuple[str, ...]:
    return tuple(_one_line(row[name]) for name in _IDENTITY)


def _one_line(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else " ".join(str(value).splitlines())


class Ledger:
    """The rows of a batch by their identity. Without a path, they are kept in memory only."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.rows: dict[tuple[str, ...], Row] = {}
        if path is None:
            return
        data = path.read_bytes() if path.exists() else b""
        # A run that was killed in mid-write leaves a last line without its end.
        whole = data[: data.rfind(b"\n") + 1]
        header = format_rows([COLUMNS])
        if not whole and header.encode().startswith(data):
            path.write_text(header, encoding="utf-8")
            return
        with located(path):
            self._load(whole.decode("utf-8-sig", errors="replace"))
        if whole != data:
            os.truncate(path, len(whole))

    def _load(self, text: str) -> None:
        reader = csv.DictReader(io.StringIO(text))
        try:
            if tuple(reader.fieldnames or ()) != COLUMNS:
                raise InputError(
                    "this file holds something else than bench results; choose another -o"
                )
            for record in reader:
                require_format(record["format"])
                row: Row = {name: from_text(record[name]) for name in COLUMNS}
                row |= {name: float(row[name]) if row[name] else None for name in _NUMBERS}
                row["threads"] = int(row["threads"]) if row["threads"] != "all" else "all"
                row |= {"format": FORMAT, "seed": int(row["seed"]), "error": row["error"] or None}
                self.rows[key_of(row)] = row
        except InputError:
            raise
        except (TypeError, ValueError, csv.Error):
            raise InputError(f"row {reader.line_num}: this row is damaged; delete it") from None

    def add(self, row: Row) -> Row:
        """Complete a row, and write it to the disk."""
        row = dict.fromkeys(COLUMNS) | row | {"format": FORMAT}
        # Against the best known value, and signed so that above 0 is worse.
        best, sign = (row["lower"], -1) if row["problem"] == "rotation" else (row["upper"], 1)
        if best and row["objective"] is not None:
            row["deviation"] = round(sign * (row["objective"] - best) / best, 8) + 0.0
        cells = [row[c] if c == "deviation" else _one_line(row[c]) for c in COLUMNS]
        if self.path:
            with self.path.open("a", encoding="utf-8", errors="replace", newline="") as file:
                file.write(format_rows([cells]))
                file.flush()
                os.fsync(file.fileno())
        self.rows[key_of(row)] = row
        return row
