"""Text becomes rows of trimmed cells. The cells stay in Arrow arrays, so no step loops over them in Python."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import SupportsIndex, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from abm.arrays import Bools, Ints
from abm.inputs.reading.source import Source

MAX_LINES = 6_000_000
MAX_CELLS = 50_000_000
MAX_COLUMNS = 40_000
SPLIT = "\x1f"  # the separator of text that was made from cells
SPREADSHEET_ERROR = r"(?:#[^\s,;]{1,14}[!?]|#n/?[abdv]|##+|err:5\d\d)"

Texts: TypeAlias = pa.Array
_BLANKS = " \t\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{ZERO WIDTH SPACE}\x1a"
_EMPTY_OR_RULER = rf'^[{_BLANKS},;|"{SPLIT}]*([-=*`]{{3,}}[-=* {_BLANKS},;|"{SPLIT}]*)?$'
_ONE_NUMBER = re.compile(r"[-+\N{MINUS SIGN}]?[\d.]{0,40},?\d{1,40}(e[-+]?\d+)?( ?[km]?wh?)?", re.IGNORECASE)
_MAX_LINES_IN_CELL = 8
_PARTING = rf"[,;\t|{SPLIT}]"
_AMOUNT = r"[-+€ ]*\pN[\pN\pZ.,']*(e[-+]?\d+)?([km]?wh?|m[3³]|€)?"
_HASHED_ROW = rf'^[ "]*#(\d.*{_PARTING}|.*{_PARTING} *"?({_AMOUNT}|{SPREADSHEET_ERROR})"? *($|{_PARTING}))'
_ONLY_A_TIME = re.compile(r"[-\d./ T]+:\d\d[-+\d:Z]*")


class BadCell(Exception):
    """One cell cannot be read. The text goes on from its name and content, and an `option` may settle it."""

    def __init__(self, row: SupportsIndex, cause: str, option: str = "") -> None:
        super().__init__(cause)
        self.row, self.option = int(row), option


@dataclass(frozen=True)
class Sheet:
    """Delimited text. With no `separator` it is found from the text. `titles` stood outside the text."""

    name: str
    text: str
    separator: str = ""
    titles: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Rows:
    """The lines that are not empty. All their cells lie in one array."""

    cells: Texts
    starts: Ints
    widths: Ints
    lines: Ints
    is_comment: Bools
    separator: str

    def row(self, at: int) -> list[str]:
        """Return one row's cells."""
        return self.cells.slice(self.starts[at], self.widths[at]).to_pylist()

    def column(self, position: int, rows: Ints) -> Texts:
        """Return one cell of each of these rows, empty where the row is shorter."""
        beyond = self.widths[rows] <= position
        return self.cells.take(pa.array(self.starts[rows] + position, mask=beyond)).fill_null("")


def matches(texts: Texts, pattern: str) -> Bools:
    """Tell which texts hold a pattern, in any letter case."""
    return pc.match_substring_regex(texts, pattern, ignore_case=pattern != pattern.upper()).to_numpy(
        zero_copy_only=False
    )


def is_empty(texts: Texts) -> Bools:
    """Tell which texts are empty."""
    return pc.binary_length(texts).to_numpy() == 0


def spread(count: int, most: int = 200) -> Ints:
    """Return positions spread evenly over `count` things."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).astype(int))


def row_text(values: Iterable[object]) -> str:
    """Return the line for cells that came from a workbook or from JSON."""
    return SPLIT.join(map(_cell_text, values))


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text  # so 1.234 cannot pass for 1234
    return "" if value is None else " ".join(str(value).split())


def split(source: Source, sheet: Sheet, bare_numbers: bool = False) -> Rows:
    """Split a sheet. With `bare_numbers`, lines such as ``0,5`` are one number each."""
    if sheet.text.count("\n") > MAX_LINES:
        raise source.error(f"more than the limit of {MAX_LINES:,} lines. Give a part of it.")
    lines = pc.split_pattern(pa.array([sheet.text], pa.large_string()), "\n").flatten()
    quoted = not sheet.separator and '"' in sheet.text
    lines = _quotes_closed(lines) if quoted else lines
    kept = np.flatnonzero(~matches(lines, _EMPTY_OR_RULER))
    rows = _split(source, lines.take(kept), kept + 1, sheet.separator, bare_numbers)
    # A spreadsheet that did not know the separator keeps each whole line in its first column.
    everything = np.arange(len(kept))
    if rows.separator != " " and (~is_empty(rows.cells)).sum() == len(kept):
        first = rows.column(0, everything)
        if len(kept) and matches(first, r"[;\t]|,.*,|\d:\d\d.*,").mean() > 0.8:
            return _split(source, _quotes_closed(first), kept + 1, "", bare_numbers)
    return rows


def _split(source: Source, lines: Texts, numbers: Ints, separator: str, bare_numbers: bool) -> Rows:
    is_comment = _comments(lines)
    quoted = not separator and bool(pc.any(pc.match_substring(lines, '"')).as_py())
    separator = separator or _separator(lines.filter(~is_comment), bare_numbers)
    if separator == " ":
        lines, mark = pc.replace_substring_regex(pc.utf8_trim(lines, _BLANKS), f"[{_BLANKS}]+", SPLIT), SPLIT
    elif quoted and separator:
        lines, mark = _marked_outside_quotes(lines, separator), SPLIT
    else:
        mark = separator or SPLIT
    widths = pc.count_substring(lines, mark).to_numpy() + 1
    if widths.sum() > MAX_CELLS or widths.max(initial=0) > MAX_COLUMNS:
        raise source.error(f"more than the limit of {MAX_CELLS:,} cells or {MAX_COLUMNS:,} columns. Give a part of it.")
    cells = pc.utf8_trim(pc.split_pattern(lines, mark).flatten(), _BLANKS)
    if quoted:
        cells = pc.replace_substring(pc.replace_substring_regex(cells, r'^=?"(.*)"$', r"\1"), '""', '"')
        cells = pc.utf8_trim(cells, _BLANKS)
    return Rows(cells, np.cumsum(widths) - widths, widths, numbers, is_comment, separator)


def _comments(lines: Texts) -> Bools:
    """Tell which lines are comments. Few begin with a #, and only those are looked at closely."""
    is_comment = matches(lines, r'^[ "]*#')
    if is_comment.any():
        hashed = lines.filter(is_comment)
        is_error = matches(hashed, rf'^[ "]*{SPREADSHEET_ERROR}([^a-z]|$)')
        # A name such as #12 begins a row of data. A space or a date after the # shows that it was commented out.
        is_no_row = matches(hashed, r'^[ "]*#(\s|\d+[-/.]\d+[-/.])') | ~matches(hashed, _HASHED_ROW)
        is_comment[np.flatnonzero(is_comment)] = is_no_row & ~is_error
    return is_comment


def _separator(lines: Texts, bare_numbers: bool) -> str:
    """Return the separator of the lines that hold data, or nothing for one column."""
    sample = lines.take(np.union1d(np.arange(min(len(lines), 60)), spread(len(lines))).astype(int)).to_pylist()
    sample = [re.sub(r'"[^"]*"', lambda cell: re.sub(r"[\s,;|]", "", cell[0]), line[:2000]).strip() for line in sample]
    sample = [line for line in sample if not _ONLY_A_TIME.fullmatch(line)] or sample
    numeric = [5 * len(re.findall(r"\d", line)) > len(re.findall(r"\w", line)) for line in sample]
    data = [line for line, is_data in zip(sample, numeric, strict=True) if is_data]
    alone = [bool(_ONE_NUMBER.fullmatch(line)) for line in sample]
    if bare_numbers and data and sum(alone) > 0.9 * len(data):
        header = sample[alone.index(True) - 1] if alone.index(True) else ""
        return "," if re.search(r",\S", header) and all("," in line for line in data[1:]) else ""
    if 4 * len(data) < len(sample):
        data = sample
    elif data and (first := numeric.index(True)):
        data.append(sample[first - 1])
    data = [re.sub(r"\t*([,;])\t*", r"\1", line) for line in data]
    counts = {mark: sum(mark in line for line in data) for mark in "\t;,|"}
    if 2 * (most := max(counts.values())) > len(data):
        return next(mark for mark, count in counts.items() if count >= (0.8 * most if mark in "\t;" else most))
    return " " if 2 * sum(bool(re.search(r"\d\s+[-\d.:]+\s+[-.]?\d", line)) for line in data) > len(data) else ""


def _quotes_closed(lines: Texts) -> Texts:
    """Join a quoted cell that runs over several lines, and disarm a quote that is never closed."""
    is_odd = pc.count_substring(lines, '"').to_numpy() % 2 == 1
    odd = np.flatnonzero(is_odd)
    if not len(odd):
        return lines
    opens = matches(lines.take(odd), r'(^|[,;\t|])\s*"([^"]|"")*$')
    closes = matches(lines.take(odd), r'^([^"]|"")*"\s*($|[,;\t|])')
    changed: dict[int, str] = {}
    for at in np.flatnonzero(opens[:-1] & closes[1:] & (np.diff(odd) < _MAX_LINES_IN_CELL)):
        first, last = odd[at], odd[at + 1]
        if first not in changed:
            changed |= dict.fromkeys(range(first, last + 1), "")
            changed[first] = " ".join(lines[first : last + 1].to_pylist())
    lines = pc.if_else(is_odd, pc.replace_substring(lines, '"', "\N{DOUBLE PRIME}"), lines)
    return pc.replace_with_mask(
        lines, np.isin(np.arange(len(lines)), list(changed)), pa.array(list(changed.values()), lines.type)
    )


def _marked_outside_quotes(lines: Texts, separator: str) -> Texts:
    """Every line holds an even number of quotes, so one running parity serves them all."""
    _, offsets, data = lines.buffers()
    ends = np.frombuffer(offsets, np.int64)[lines.offset : lines.offset + len(lines) + 1]
    letters = np.frombuffer(data, np.uint8).copy()
    used = letters[ends[0] : ends[-1]]
    used[(used == ord(separator)) & ~np.logical_xor.accumulate(used == ord('"'))] = ord(SPLIT)
    return pa.Array.from_buffers(lines.type, len(lines), [None, offsets, pa.py_buffer(letters)], offset=lines.offset)
