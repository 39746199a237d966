"""The one way a user's file becomes text: unpacked, decoded and bounded in size."""

import codecs
import gzip
import io
import lzma
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from abm.errors import InputError, missing_file, warn

MAX_BYTES = 200_000_000
MAX_MEMBERS = 500
_MAX_NESTING = 3
_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, max_bytes: int = MAX_BYTES, *, words_matter: bool = False) -> str:
    """Return the text of a plain, gzipped or zipped file, with Unix line ends.

    A byte-order mark decides the encoding. Without one it is UTF-8, UTF-16 or else Windows-1252. That last
    guess cannot harm digits, so it gives a warning only where `words_matter`.
    """
    members = read_members(path, max_bytes)
    if len(members) != 1 or is_workbook(members[0][1]):
        raise InputError(f"{path}: a workbook, or a zip of several files. Give one text file, zipped or not.")
    return decoded(members[0][1], path, words_matter)


def read_bytes(path: Path, max_bytes: int = MAX_BYTES) -> bytes:
    """Return a file as it is stored."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file in it.")
        with path.open("rb") as file:
            if path.stat().st_size > max_bytes or len(raw := file.read(max_bytes + 1)) > max_bytes:
                raise _too_large(path, max_bytes)
    except FileNotFoundError:
        raise missing_file(path) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    return raw


def read_members(path: Path, max_bytes: int = MAX_BYTES) -> list[tuple[str, bytes]]:
    """Return the name and content of each file in an archive. A plain file or a workbook is one, with no name."""
    raw = read_bytes(path, max_bytes)
    try:
        return list(_Unpacker(path, max_bytes).members("", raw, 0))
    except InputError:
        raise
    except (zipfile.BadZipFile, OSError, EOFError, zlib.error, lzma.LZMAError, RuntimeError, ValueError) as error:
        raise InputError(f"{path}: the archive cannot be unpacked ({error}). Fetch it again.") from None


def is_workbook(raw: bytes) -> bool:
    """Tell whether a member is a workbook: no other zip is left packed."""
    return raw.startswith(_ZIP)


def _too_large(path: Path, max_bytes: int) -> InputError:
    return InputError(f"{path}: larger than the limit of {max_bytes / 1e6:g} MB, once unpacked. Give a part of it.")


class _Unpacker:
    """Opens archives within archives, with one limit for all that comes out."""

    def __init__(self, path: Path, max_bytes: int) -> None:
        self._path, self._max_bytes, self._left_bytes = path, max_bytes, max_bytes

    def members(self, name: str, raw: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
        self._fit(len(raw))
        if not raw.startswith((_GZIP, _ZIP)):
            self._left_bytes -= len(raw)
            yield name, raw
        elif depth == _MAX_NESTING:
            raise InputError(f"{self._path}: archives within archives. Unpack it first.")
        elif raw.startswith(_GZIP):
            yield from self.members(name, gzip.GzipFile(fileobj=io.BytesIO(raw)).read(self._left_bytes + 1), depth + 1)
        else:
            yield from self._zipped(name, raw, depth)

    def _zipped(self, name: str, raw: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            files = [entry for entry in archive.infolist() if not entry.is_dir() and not _is_hidden(entry.filename)]
            size = sum(entry.file_size for entry in files)
            self._fit(size)
            if any(entry.filename == "xl/workbook.xml" for entry in files):
                self._left_bytes -= size
                yield name, raw
                return
            if any(entry.filename in ("content.xml", "xl/workbook.bin") for entry in files):
                raise InputError(f"{self._path}: this kind of workbook is not read. Save it as .xlsx or CSV.")
            if not 0 < len(files) <= MAX_MEMBERS:
                raise InputError(f"{self._path}: a zip of {len(files):,} files. Give one of 1 to {MAX_MEMBERS}.")
            for entry in files:
                content = archive.open(entry).read(entry.file_size)
                yield from self.members(entry.filename if len(files) > 1 else name, content, depth + 1)

    def _fit(self, size: int) -> None:
        if size > self._left_bytes:
            raise _too_large(self._path, self._max_bytes)


def _is_hidden(name: str) -> bool:
    return "__MACOSX" in name or name.rpartition("/")[2].startswith(("._", ".DS_Store"))


def decoded(raw: bytes, path: Path | str, words_matter: bool = False) -> str:
    """Return bytes as text, by the rules of `read_text`. `path` names them in messages."""
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or locked Excel workbook. Save it as .xlsx or CSV, with no password.")
    for encoding in _encodings(raw):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            if words_matter and encoding in ("cp1252", "latin-1"):
                warn(f"{path}: not UTF-8, so it was read as Windows-1252. If letters look wrong, save it as UTF-8.")
            text = unicodedata.normalize("NFC", text) if words_matter else text
            # Joined files keep their marks, and DOS ends a file with Ctrl-Z.
            return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")
    raise InputError(f"{path}: not a text file in a known encoding. Save it as UTF-8.")


def _encodings(raw: bytes) -> list[str]:
    if marked := [encoding for mark, encoding in _MARKS if raw.startswith(mark)]:
        return marked[:1]
    # In UTF-16, every other byte of Latin text is zero.
    for encoding, high_bytes in (("utf-16-le", raw[1:400:2]), ("utf-16-be", raw[:400:2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return [encoding]
    return ["utf-8", "cp1252", "latin-1"]
