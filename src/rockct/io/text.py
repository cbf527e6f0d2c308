"""Decode a text file however it was saved."""

import codecs
import re
from pathlib import Path

from rockct.errors import InputError

LARGEST_TEXT_MB = 500
"""No table is this large, and a scan that was named by mistake would fill the memory."""
LARGEST_TEXT_BYTES = LARGEST_TEXT_MB * 10**6

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVE_MARKS = (b"\x1f\x8b\x08", b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ", b"BZh91AY")
_RUSSIAN = "глубин|пористост|скважин|плотност"
_CODE_PAGES = {"Windows-1251": _RUSSIAN, "CP866": _RUSSIAN, "GB18030": "深度|井深|孔隙度"}
"""Depth, porosity, well and density: words that no other code page would spell by chance."""
_HEADING_LETTERS = 20_000


def require_path(path: Path) -> None:
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")


def packed(path: Path) -> InputError:
    """The error to raise for an archive that was given in place of a file in it."""
    return InputError(f"{path} is a compressed archive. Unpack it, and give the file inside.")


def read_text(path: Path) -> str:
    """The file's text with `\\n` line ends."""
    return read_text_and_encoding(path)[0]


def read_text_and_encoding(path: Path) -> tuple[str, str]:
    """The file's text, and the name of its encoding.

    What is not Unicode is read as Windows-1252, unless its words show another code page.
    """
    require_path(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder, where a text file was expected.")
    if path.stat().st_size > LARGEST_TEXT_BYTES:
        raise InputError(f"{path} is over {LARGEST_TEXT_MB} MB, too large for a table or settings.")
    data = path.read_bytes()
    if data.startswith(_ARCHIVE_MARKS):
        raise packed(path)
    text, encoding = _decode(data, path)
    if "\0" in text:
        raise InputError(f"{path} is not a text file, or is damaged. Check the path.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"), encoding


def _decode(data: bytes, path: Path) -> tuple[str, str]:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    # Without its mark, UTF-16 shows by the zero in each Latin letter.
    if encoding is None and data.count(0) > len(data) / 3:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        codec = encoding or "utf-8"
        return data.decode(codec), re.sub("-(sig|le|be)$", "", codec).upper()
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path} is not a text file, or is cut short.") from error
    for name, words in _CODE_PAGES.items():
        text = data.decode(name, errors="replace")
        if re.search(words, text[:_HEADING_LETTERS], re.IGNORECASE):
            return text, name
    return data.decode("Windows-1252", errors="replace"), "Windows-1252"
