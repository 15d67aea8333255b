"""Reading a file as text, whatever encoding it was saved in."""

import codecs
import os
import re
from collections.abc import Iterator
from pathlib import Path

from exactline.problems.errors import InputError, quoted
from exactline.problems.limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
"""Byte order marks, each with its encoding. UTF-32 comes before UTF-16, whose mark starts its own."""
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
"""The control characters that show a file to be binary."""
_PIECE_CHARACTERS = 1 << 16
"""`numbered_lines` splits a text in pieces of about this many characters."""
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "cp932", "cp949", "gb18030"]


def unreadable(path: Path, error: OSError | ValueError) -> InputError:
    """Say why a path cannot be read. Windows itself calls a folder "Permission denied"."""
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
        return InputError("this is a folder; give a file in it")
    return InputError(f"cannot be read: {getattr(error, 'strerror', error)}")


def read_bytes(path: Path) -> bytes:
    """Read a whole file, unless it is past the size limit."""
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MAX_FILE_BYTES
            data = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
    return data


def decode(data: bytes, notes: list[str], encoding: str | None = None) -> str:
    """Decode text with "\\n" line ends, and note it if the encoding had to be inferred."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    text = _as_told(data, encoding) if encoding and not marked else _inferred(data, marked, notes)
    if _has_controls(text):
        raise InputError("this is a binary file, not text or a workbook")
    # DOS editors end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    text = _unfenced(text)
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _has_controls(text: str) -> bool:
    """Whether `_CONTROLS` matches. A search for each character is far quicker on a large text."""
    return any(chr(code) in text for code in range(32) if _CONTROLS.match(chr(code)))


def _as_told(data: bytes, encoding: str) -> str:
    """Decode with the encoding that the user gave."""
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"row {row}: this is not {encoding} text; try another --encoding"
        ) from None
    except (LookupError, ValueError):
        known = "utf-8, cp1252, cp1251, gbk or shift_jis"
        raise InputError(f"--encoding is {quoted(encoding)}; give one such as {known}") from None


def _unfenced(text: str) -> str:
    """Blank the code fence that a pasted table came with. The rows keep their numbers."""
    if not text.lstrip().startswith(("```", "~~~")):
        return text
    return re.sub(r"(?m)^[ \t]*(?:```+|~~~+)[ \t]*\w*[ \t,;]*$", "", text)


def _inferred(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Decode by the byte order mark's `encoding`, or else as UTF-16, UTF-8 or a legacy code page.

    Bytes that are no text give a NUL character, which `decode` refuses as binary.
    """
    # In UTF-16 without a mark, every other byte of Latin text is 0.
    half = min(len(data), 2000) // 2
    for offset, name in ((1, "utf-16-le"), (0, "utf-16-be")):
        if encoding is None and data[offset:2000:2].count(0) > 0.7 * half > 0:
            encoding = name
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding not in (None, "utf-8") or _CONTROLS.search(data.decode("latin-1")):
            text = "\0"
        elif mended := _mended(data):
            text = mended
            notes.append("The file is UTF-8 but for a few bytes, which were read as cp1252.")
        else:
            encoding = _code_page(data)
            text = data.decode(encoding, errors="replace")
            notes.append(
                f"The file is not UTF-8, and was read as {encoding}; "
                "if names look wrong, give --encoding."
            )
    return text


def _mended(data: bytes) -> str | None:
    """Decode UTF-8 into which a little legacy text was pasted."""
    text = data.decode("utf-8", "surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if len(re.findall("[\xc0-\u017f]", text)) <= len(stray.findall(text)):
        return None
    return stray.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)


def _code_page(data: bytes) -> str:
    """Choose a legacy code page. A few accents are too little to go on, and Western is likeliest."""
    from charset_normalizer import from_bytes

    western = data.decode("cp1252", errors="replace")
    odd = re.search(
        r"[^\x00-\x7f]{4}|[A-Za-z][^\x00-\x7fÀ-ÿ\xa0ºª°\xb4\u2019\u2013—šžœŠŽ²³][A-Za-z]|\ufffd",
        western,
    )
    guess = from_bytes(data[:200_000], cp_isolation=_CODE_PAGES).best() if odd else None
    return guess.encoding if guess else "cp1252"


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Give each line that is not blank, stripped and with its number."""
    start = 0
    number = 0
    while start < len(text):  # In pieces, since a reader may stop at the first line of millions.
        end = text.find("\n", start + _PIECE_CHARACTERS)
        end = len(text) if end < 0 else end
        for line in text[start:end].split("\n"):
            number += 1
            if stripped := line.strip():
                yield number, stripped
        start = end + 1


def whole_number(text: str) -> int | None:
    """Read a count or an index, or give None."""
    return int(text) if re.fullmatch(r"[+-]?[0-9]{1,18}", text) else None
