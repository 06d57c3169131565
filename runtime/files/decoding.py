"""The text of a model file or a table, however it was saved."""

import codecs
import re
import stat
from pathlib import Path

from directrix.errors import ModelError, warn

MOST_BYTES = 256 * 2**20
_MARKS = {  # UTF-32 first: its little-endian mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def read_text(path: Path, encoding: str | None = None) -> str:
    """Every line of the result ends in a line feed alone."""
    raw = read_bytes(path)
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ModelError(
            f"{path} is a workbook or an archive: save it as .xlsx, or export it as text"
        )
    marked = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    encoding = marked or encoding or _wide(raw)
    try:
        text = raw.decode(encoding) if encoding else _unmarked(raw, path)
    except LookupError:
        raise ModelError(f"{path}: unknown encoding {encoding!r}") from None
    except ValueError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise ModelError(
            f"{path}, line {line}: the text is not "
            f"{encoding or 'UTF-8, UTF-16 or Windows-1252'}: save it as UTF-8"
        ) from None
    if "\0" in text:
        raise ModelError(f"{path} is not text: it holds a zero byte")
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def read_bytes(path: Path) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise OSError(0, "it is not a file")
        if status.st_size > MOST_BYTES:
            raise OSError(0, f"it is larger than the limit of {MOST_BYTES >> 20} MiB")
        return path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise ModelError(f"cannot read {path}: {reason}") from None


def _wide(raw: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero halves of its ASCII characters."""
    even, odd = raw[0:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) * 8 > min(len(raw), 2000):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _unmarked(raw: bytes, path: Path) -> str:
    try:
        return raw.decode()
    except UnicodeDecodeError as error:
        number = raw.count(b"\n", 0, error.start)
        wide = re.findall(r"[^\0-\x7f]", raw.decode(errors="replace"))
        if wide.count("\ufffd") * 2 <= len(wide):  # UTF-8 with a damaged byte
            raise
    text = raw.decode("cp1252")
    line = text.split("\n")[number].strip()
    warn(
        f"{path}, line {number + 1}: the file is not UTF-8 and does not say its code "
        f"page. As Windows-1252 the line reads {line!r:.80}; if that is wrong, save "
        "the file as UTF-8"
    )
    return text
