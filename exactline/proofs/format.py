"""The file that holds a proof: a line of JSON, blocks of numbers, the bound and a checksum.

docs/proofs.md is the specification. What the numbers mean is the business of `states.py`.
"""

import hashlib
import json
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from exactline.problems.arrays import Ints
from exactline.problems.errors import InputError, quoted
from exactline.problems.line import Line
from exactline.problems.times import CANNOT

PROOF_FORMAT = 1

MAX_BLOCK_BYTES = 1 << 23
"""The most bytes in a block, packed or unpacked."""
MAX_CELLS = 4096
"""The widest knapsack table that a proof may ask the verifier for."""
MAX_STATE_BYTES = 1 << 31
"""The most memory for all the states that a verifier has to remember."""

_KIND = "exactline proof"
_MAX_HEADER_BYTES = 1000

Numbers = NDArray[np.uint32]


def fingerprint(line: Line) -> str:
    """Identify a line by its times and precedences. It makes for a clear error, and proves nothing."""
    times = np.where(line.ticks == CANNOT, -1, line.ticks).ravel().tolist()
    arcs = [task for arc in sorted(set(line.arcs)) for task in arc]
    numbers = [*line.ticks.shape, line.tick.numerator, line.tick.denominator, *times, *arcs]
    return hashlib.sha256(" ".join(map(str, numbers)).encode()).hexdigest()


def state_words(line: Line) -> int:
    """Count the numbers that hold a bit for each task, and then one for each worker."""
    return (sum(line.ticks.shape) + 31) // 32


def most_states(line: Line) -> int:
    """Count the states that fit MAX_STATE_BYTES, each with 8 bytes of cycle time and 4 of chain link."""
    return MAX_STATE_BYTES // (4 * state_words(line) + 12)


class ProofWriter:
    """Writes a proof: the header at once, then blocks of records, then the bound."""

    def __init__(self, file: BinaryIO, line: Line, cells: int) -> None:
        self._file = file
        self._checksum = 0
        header = {"kind": _KIND, "format": PROOF_FORMAT, "line": fingerprint(line), "cells": cells}
        self._write(json.dumps(header).encode() + b"\n")

    def _write(self, content: bytes) -> None:
        self._file.write(content)
        self._checksum = zlib.crc32(content, self._checksum)

    def add_block(self, numbers: Numbers) -> None:
        """Write some whole records. All their lowest bytes go first, which packs better."""
        packed = zlib.compress(numbers.astype("<u4").view(np.uint8).reshape(-1, 4).T.tobytes(), 1)
        self._write(struct.pack("<I", len(packed)) + packed)

    def finish(self, bound: int) -> None:
        """Write a block length of 0, the bound in ticks, and the CRC-32 of all that came before."""
        self._write(struct.pack("<IQ", 0, bound))
        self._write(struct.pack("<I", self._checksum))


class ProofReader:
    """Reads a proof once, from front to back. Damage raises an InputError."""

    def __init__(self, file: BinaryIO) -> None:
        first = file.readline(_MAX_HEADER_BYTES)
        self._file = file
        self._checksum = zlib.crc32(first)
        try:
            header = json.loads(first)
        except (ValueError, RecursionError):
            header = None
        if not isinstance(header, dict) or header.get("kind") != _KIND:
            raise InputError("this is not a proof; exactline solve --proof writes one")
        if header.get("format") != PROOF_FORMAT or header.get("format") is True:
            found = quoted(header.get("format"))
            raise InputError(f"the proof has format {found}, and this release reads {PROOF_FORMAT}")
        cells = header.get("cells")
        if type(cells) is not int or not 1 <= cells <= MAX_CELLS:
            raise InputError(f"the proof's cells are {quoted(cells)}, and must be 1 to {MAX_CELLS}")
        self.line = header.get("line")
        self.cells = cells

    def _read(self, size: int) -> bytes:
        content = self._file.read(size)
        if len(content) < size:
            raise InputError("the proof is cut short")
        self._checksum = zlib.crc32(content, self._checksum)
        return content

    def blocks(self) -> Iterator[Ints]:
        """Yield the numbers of each block."""
        number = 0
        while size := struct.unpack("<I", self._read(4))[0]:
            number += 1
            damaged = InputError(
                f"block {number} of the proof is damaged, or above {MAX_BLOCK_BYTES:,} bytes"
            )
            if size > MAX_BLOCK_BYTES:
                raise damaged
            unpacker = zlib.decompressobj()
            try:
                content = unpacker.decompress(self._read(size), MAX_BLOCK_BYTES + 1)
            except zlib.error:
                raise damaged from None
            if not unpacker.eof or unpacker.unused_data or len(content) % 4 or not content:
                raise damaged
            planes = np.frombuffer(content, np.uint8).reshape(4, -1)
            yield planes.T.copy().view("<u4").ravel().astype(np.int64)

    def claimed_bound(self) -> int:
        """Read what follows the blocks, and give the bound in ticks."""
        (bound,) = struct.unpack("<Q", self._read(8))
        expected = self._checksum
        if struct.unpack("<I", self._read(4))[0] != expected or self._file.read(1):
            raise InputError(
                "the proof has been altered: its checksum is wrong, or data follows it"
            )
        return int(bound)
