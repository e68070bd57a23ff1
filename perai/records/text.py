"""From a path to text, however the file was encoded or compressed."""

import codecs
import gzip
import io
import re
import stat
import zlib
from difflib import get_close_matches
from itertools import islice
from pathlib import Path

from perai.records.errors import Fault, InputError

MAX_BYTES = 100_000_000

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL_CODES = [chr(code) for code in (*range(9), *range(14, 26), *range(27, 32))]
_STRAY_BYTES = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
_JMA_OPENING = "ダウンロード".encode("cp932")
_NOT_TEXT = "this is not a text file. Save it as plain text in UTF-8 (CSV, for a table)."


def read_text(path: Path, *, limit: int = MAX_BYTES) -> str:
    """The file's text, with "\\n" line ends. `limit` is in bytes, before and after gunzip."""
    return decode(read_bytes(path, limit=limit), str(path))


def read_bytes(path: Path, *, limit: int = MAX_BYTES) -> bytes:
    """The content of a regular file, unpacked if it is gzip."""
    try:
        data = _read_regular_file(path, limit)
    except (FileNotFoundError, NotADirectoryError):
        raise _refusal(path, f"there is no such file. {_suggest_file(path)}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        remedy = "Check its name and permissions, and close any program that has it open."
        raise _refusal(path, f"the file cannot be read ({reason}). {remedy}") from None
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
        except (OSError, EOFError, zlib.error):
            raise _refusal(path, "the gzip file is damaged or cut short. Copy it again.") from None
    if len(data) > limit:
        raise too_large(str(path), limit)
    return data


def decode(data: bytes, file: str) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = encoding or _unmarked_wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            message = f"the text is not valid {encoding.upper()}. Save the file again as UTF-8."
            raise InputError(Fault(message, file, line)) from None
        text = _decode_legacy(data, file)
    # Files joined end to end keep their byte-order marks, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if positions := [text.index(code) for code in _CONTROL_CODES if code in text]:
        first = min(positions)
        message = (
            f"control character {ord(text[first])} is not text. Remove it, or save the file as "
            "plain text (CSV, for a table)."
        )
        raise InputError(Fault(message, file, text.count("\n", 0, first) + 1))
    return text


def too_large(file: str, limit: int) -> InputError:
    size = f"{limit / 1e6:g} MB" if limit >= 1e6 else f"{limit:,} bytes"
    message = f"the file holds more than the limit of {size}. Keep only the part that is needed."
    return InputError(Fault(message, file))


def _refusal(path: Path, message: str) -> InputError:
    return InputError(Fault(message, str(path)))


def _read_regular_file(path: Path, limit: int) -> bytes:
    # Checked before opening, because opening a pipe waits for ever.
    status = path.stat()
    if stat.S_ISDIR(status.st_mode):
        raise _refusal(path, "this is a folder. Name a file inside it.")
    if not stat.S_ISREG(status.st_mode):
        raise _refusal(path, "this is not a regular file. Save the data to a file and name that.")
    if status.st_size > limit:
        raise too_large(str(path), limit)
    with path.open("rb") as stream:
        return stream.read(limit + 1)


def _suggest_file(path: Path) -> str:
    try:
        names = {entry.name.lower(): entry.name for entry in islice(path.parent.iterdir(), 2000)}
    except OSError:
        return f'The folder "{path.parent}" cannot be found either. Check the path.'
    names = {lower: name for lower, name in names.items() if name != path.name}
    nearest = get_close_matches(path.name.lower(), names, n=1, cutoff=0.7)
    return f'Did you mean "{names[nearest[0]]}"?' if nearest else "Check its name and folder."


def _unmarked_wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark shows in where the zero bytes of ASCII characters fall."""
    sample = data[:4096]
    zeros = tuple(sample[offset::4].count(0) * 8 > len(sample) for offset in range(4))
    return {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))


def _decode_legacy(data: bytes, file: str) -> str:
    if b"\0" in data:
        raise InputError(Fault(_NOT_TEXT, file))
    if data.startswith(_JMA_OPENING):
        return data.decode("cp932", "replace")
    # UTF-8 with a character or two pasted in from a Western code page.
    mixed = data.decode("utf-8", "surrogateescape")
    non_ascii = len(mixed) - len(mixed.encode("ascii", "ignore"))
    strays = len(data) - len(data.decode("utf-8", "ignore").encode())
    if non_ascii >= 3 * strays:
        return mixed.translate(_STRAY_BYTES)
    # A few lone signs such as ³ and é are too little for detection, and are nearly always Western.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x80-\xff]{1,2}[@-~]){3}|[\x81\x8d\x8f\x90\x9d]", data):
        return data.decode("cp1252")

    from charset_normalizer import from_bytes

    # Rows of digits say nothing about the code page.
    worded = islice((line for line in io.BytesIO(data) if not line.isascii()), 200)
    for match in from_bytes(b"".join(worded)[:100_000], cp_exclusion=["utf_16_be", "utf_16_le"]):
        try:
            if b"0,;\n".decode(match.encoding) == "0,;\n":
                return data.decode(match.encoding)
        except UnicodeDecodeError:
            continue
    # Digits and separators are the same in every code page; only names can come out wrong.
    return data.decode("cp1252", "replace")
