"""Where a table lies in its sheet: title lines, the header, the body and a footer."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from abm.arrays import Bools, Ints
from abm.inputs.reading.cells import SPLIT, Rows, is_empty, matches, spread
from abm.inputs.reading.dates import DATE_LIKE, TIME_LIKE
from abm.inputs.reading.numbers import MISSING, NUMBER_LIKE
from abm.inputs.reading.source import Source
from abm.inputs.reading.words import MEAN, TIME, TOTAL, contradicts, is_unit, plain, says

MAX_TITLE_LINES = 500
_MAX_LINES_TO_HEADER = 8
_DATE, _NUMBER, _MISSING = (re.compile(pattern, re.IGNORECASE) for pattern in (DATE_LIKE, NUMBER_LIKE, MISSING))


@dataclass(frozen=True)
class Layout:
    """`names` is empty for a table with no header. `body` holds positions in the rows. Tabs part a title's cells."""

    titles: list[str]
    names: list[str]
    body: Ints
    width: int


@dataclass(frozen=True)
class _Shape:
    """What the rows of data look like. The key is the first column of dates, or else of numbers."""

    width: int
    filled: int
    valued: list[int]
    key: int
    key_is_date: bool

    def has_values(self, row: list[str]) -> bool:
        cells = [row[at] for at in self.valued if at < len(row)]
        return 2 * sum(map(_is_value, cells)) >= len(self.valued) > 0

    def is_data(self, row: list[str]) -> bool:
        key = row[self.key] if self.key < len(row) else ""
        if self.key_is_date:
            return bool(_DATE.search(key)) and (self.has_values(row) or len(row) >= self.width)
        is_gap = self.filled == 1 and bool(key and _MISSING.search(key))
        return is_gap or (_is_value(key) and self.has_values(row))


def _is_value(cell: str) -> bool:
    return len(cell) < 100 and bool(_NUMBER.search(cell) or _DATE.search(cell))


def _is_only_time(row: list[str]) -> bool:
    return all(_DATE.search(cell) or re.match(TIME_LIKE, cell) for cell in row if cell)


def find_layout(source: Source, rows: Rows, expected: Collection[str] = (), is_series: bool = False) -> Layout:
    """Find the parts of a table. A row that holds `expected` names is the header."""
    content = np.flatnonzero(~rows.is_comment)
    if not len(content):
        raise source.error("line 1: no values from here on.")
    shape = _shape(rows, content)
    if is_series and not shape.valued:
        last = " ".join(rows.row(content[-1])).strip()[:60]
        raise source.error(f"line {rows.lines[content[-1]]}: ends with {last!r}, and has no rows of numbers.")
    top = [rows.row(at) for at in range(min(len(rows.lines), MAX_TITLE_LINES))]
    header = _expected_header(rows, top, expected)
    if header is None and not shape.valued:
        header = next((int(at) for at in content if at < len(top) and len(top[at]) >= shape.width), None)
    if header is None:
        first = _first_data(source, rows, top, shape)
        # EPW has no header, and its other lines are shorter or longer than its rows.
        is_epw = (
            any(row[0].upper() == "LOCATION" for row in top[:first]) and top[first][0].isdigit() and shape.filled > 21
        )
        header = None if is_epw else _header(rows, top[:first], shape)
        below = [top[at] for at in range((header or 0) + 1, first) if not rows.is_comment[at]]
    else:
        first, below = header + 1, []
        if first < len(top) and len(top[first]) > 1 and all(map(is_unit, top[first])):
            for name, unit in zip(top[header], top[first], strict=False):
                if expected and contradicts(unit, name):
                    raise source.error(f"line {rows.lines[first]}: {name[:60]} is given in {unit}. Convert it.")
            first += 1
    names = [] if header is None else _names(top[header], below)
    is_keyed = _is_keyed(rows, shape)
    body: Ints = np.arange(first, len(rows.lines))
    body = _without_repeats(source, rows, body, is_keyed[body], top[:first], header, shape)
    body = _without_footer(source, rows, body, is_keyed[body], shape)
    body = _without_totals(source, rows, body, is_keyed[body], shape)
    if not len(body):
        raise source.error(f"line {rows.lines[header or 0]}: a header, but no values below it.")
    titles = ["\t".join(row).strip()[:5000] for at, row in enumerate(top[:first]) if at != header]
    return Layout(titles, names, body, _checked_width(source, rows, body, len(names)))


def _shape(rows: Rows, content: Ints) -> _Shape:
    most = int(np.clip(100_000 // rows.widths.max(), 5, 200))
    sample = [rows.row(at) for at in content[spread(len(content), most)]]
    # Rows that hold only a time, as for the rest of a year that has begun, say nothing of the others.
    others = [row for row in sample if not _is_only_time(row)]
    sample = others if any(_DATE.search(cell) for row in others for cell in row[:8]) else sample
    counts = [sum(map(_is_value, row)) for row in sample]
    # Titles and headers may hold a number, but fewer than the data do.
    usual = sorted(count for count in counts if count)[sum(map(bool, counts)) // 2] if any(counts) else 0
    sample = [row for row, count in zip(sample, counts, strict=True) if 2 * count > usual or not usual]
    width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
    columns = [[row[at] for row in sample if at < len(row) and row[at]] for at in range(width)]
    valued = [at for at, cells in enumerate(columns) if 2 * sum(map(_is_value, cells)) > len(sample)]
    dated = [at for at in valued if 2 * sum(bool(_DATE.search(cell)) for cell in columns[at]) > len(columns[at])]
    filled = sum(2 * len(cells) > len(sample) for cells in columns)
    return _Shape(width, filled, valued, [*dated, *valued, 0][0], bool(dated))


def _expected_header(rows: Rows, top: list[list[str]], expected: Collection[str]) -> int | None:
    wanted = set(map(plain, expected))
    found = [len(wanted & set(map(plain, row))) - 0.5 * rows.is_comment[at] for at, row in enumerate(top) if wanted]
    return int(np.argmax(found)) if max(found, default=0) > 0 else None


def _first_data(source: Source, rows: Rows, top: list[list[str]], shape: _Shape) -> int:
    def is_title(at: int) -> bool:
        """A title may be a date too, but it has no numbers, and the header is still to come."""
        keys = ("".join(row[shape.key : shape.key + 1]) for row in top[at + 1 : at + _MAX_LINES_TO_HEADER])
        return (
            shape.key_is_date
            and not any(_is_value(cell) and not _DATE.search(cell) for cell in top[at])
            and any(says(key, TIME) for key in keys)
        )

    data = (at for at, row in enumerate(top) if not rows.is_comment[at] and shape.is_data(row))
    first = next((at for at in data if not is_title(at)), None)
    if first is None:
        raise source.error(f"no rows of values within the first {MAX_TITLE_LINES} lines.")
    # A faulty first row must be reported as that, and not be taken for the header.
    while first > 1 and not rows.is_comment[first - 1] and shape.has_values(above := top[first - 1]):
        if shape.key_is_date and "".join(above[shape.key : shape.key + 1])[:1].isalpha():
            break
        first -= 1
    return first


def _header(rows: Rows, above: list[list[str]], shape: _Shape) -> int | None:
    """Return the nearest line that names nearly all columns, or else the one that names most."""
    scores = []
    for at, row in enumerate(above):
        names = {cell for cell in row[: shape.width] if cell.strip("# ")}
        units = sum(map(is_unit, names))
        is_prose = rows.is_comment[at] and (
            sum(map(bool, row)) < max(shape.filled, 2) or any(len(cell) > 40 for cell in row)
        )
        scores.append(0 if is_prose else len(names) - 0.75 * units)
    enough = [at for at, score in enumerate(scores) if score >= max(shape.filled - 1, min(shape.filled, 2))]
    if enough and shape.filled > 1:
        return enough[-1]
    if shape.filled == 1:
        return max((at for at, score in enumerate(scores) if score), default=None)
    return max(reversed(range(len(scores))), key=scores.__getitem__) if any(scores) else None


def _names(header: list[str], below: list[list[str]]) -> list[str]:
    """Lines between the header and the data, such as units, belong to the names."""
    header = [header[0].lstrip("# "), *header[1:]]
    parts = [header, *(row for row in below if not row[0] or sum(map(bool, row)) > 1)]
    return [" ".join(row[at] for row in parts if at < len(row) and row[at]) for at in range(len(header))]


def _is_keyed(rows: Rows, shape: _Shape) -> Bools:
    keys = rows.column(shape.key, np.arange(len(rows.lines)))
    return matches(keys, rf"^[-+]?\d|{NUMBER_LIKE}|{DATE_LIKE}") & ~rows.is_comment


def _without_repeats(
    source: Source, rows: Rows, body: Ints, is_keyed: Bools, above: list[list[str]], header: int | None, shape: _Shape
) -> Ints:
    """Leave out comments, and the titles and headers of files that were joined."""

    def words(row: list[str]) -> tuple[str, ...]:
        return tuple(filter(None, map(plain, row)))

    names = words(above[header]) if header is not None else ()
    known, is_repeat = set(map(words, above)) - {()}, np.zeros(len(body), bool)
    firsts = [row[0].lstrip("# ").lower() for row in above] + list(names)
    starts = "|".join(re.escape(first[:12]).replace("\\ ", " ") for first in set(firsts) if first.isascii())
    heads = rows.column(0, body)
    is_data = is_keyed & ~matches(heads, "^[a-z]")
    others = np.flatnonzero(~is_data)
    suspects = others[matches(heads.take(others), f"^[# ]*({starts})|[^ -~]")]
    for at in suspects[: 100 * MAX_TITLE_LINES]:
        row = words(rows.row(body[at]))
        is_repeat[at] = row in known
        if len(names) > 1 and row not in known and 2 * len(set(row) & set(names)) > len(names):
            raise source.error(f"line {rows.lines[body[at]]}: a second header, with other columns. Keep one table.")
    body = body[~is_repeat]
    is_comment = rows.is_comment[body]
    _note_left_out(source, rows, body[is_comment & (rows.widths[body] == shape.width)], "a comment")
    return body[~is_comment]


def _without_totals(source: Source, rows: Rows, body: Ints, is_keyed: Bools, shape: _Shape) -> Ints:
    """Leave out rows that say 'total' where the others have their time. In a column of labels it names a series."""
    is_total = np.zeros(len(body), bool)
    for at in range(shape.key + 2) if shape.key_is_date and len(body) else []:
        cells = rows.column(at, body)
        holds_times = matches(cells.take(spread(len(body))), f"{DATE_LIKE}|{TIME_LIKE}").mean() > 0.5
        is_total |= matches(cells, rf"\b({TOTAL}|{MEAN})") & (holds_times | ~is_keyed)
    _note_left_out(source, rows, body[is_total], "a total")
    return body[~is_total]


def _without_footer(source: Source, rows: Rows, body: Ints, is_keyed: Bools, shape: _Shape) -> Ints:
    keyed = np.flatnonzero(is_keyed)
    if not len(keyed) or shape.filled == 1 or len(body) - keyed[-1] > MAX_TITLE_LINES:
        return body
    for at in range(keyed[-1] + 1, len(body)):
        first, *others = [*filter(None, rows.row(body[at]))] or [""]
        is_apart = shape.key_is_date and rows.lines[body[at]] > rows.lines[body[at - 1]] + 1
        if is_apart or says(first, f"^({TOTAL}|{MEAN})$") or (" " in first and not others):
            # Below a series, lines of words alone cannot have been data.
            held = [row for row in body[at:] if not shape.key_is_date or any(map(_is_value, rows.row(row)))]
            _note_left_out(source, rows, np.array(held, int), "a footer")
            return body[:at]
    return body


def _note_left_out(source: Source, rows: Rows, left_out: Ints, what: str) -> None:
    if len(left_out):
        text = " ".join(filter(None, rows.row(left_out[0])))[:40]
        more = f" So are {len(left_out) - 1:,} more lines." if len(left_out) > 1 else ""
        source.note(f"line {rows.lines[left_out[0]]}: {text!r} is taken for {what}, and is left out.{more}")


def _checked_width(source: Source, rows: Rows, body: Ints, named: int) -> int:
    """Refuse rows whose cells may have slid into other columns."""
    widths = rows.widths[body]
    usual = int(np.bincount(widths).argmax())
    width = named or usual
    if len(body) * width > 4 * len(rows.cells) + 100_000:
        raise source.error("the rows do not share their columns, so this is no table.")
    filled_before = np.concatenate([[0], np.cumsum(~is_empty(rows.cells), dtype=np.int32)])
    starts = rows.starts[body]
    bad = filled_before[starts + widths] > filled_before[starts + np.minimum(widths, width)]
    if rows.separator == "," and (longer := widths > max(usual, width)).any():
        # An unquoted decimal comma can push a value into a last column that is often empty.
        has_last = ~is_empty(rows.column(width - 1, body))
        bad |= longer & has_last & (not has_last[~longer].all())
    # Some writers leave out the empty cells at the end of many rows. In one or two, the file was cut or damaged.
    short = widths < min(usual, width)
    if rows.separator != SPLIT and (short.sum() <= 2 or rows.separator == " "):
        for at in np.flatnonzero(short):
            # A time with nothing after it is a missing value. A last line with only a date may have been cut.
            row = rows.row(body[at])
            bad[at] |= not _is_only_time(row) or (at == len(body) - 1 and ":" not in "".join(row))
    if bad.any():
        at = bad.argmax()
        hint = "Quote decimal commas, or mend the line" if widths[at] > width else "Mend it, or fetch the file again"
        under = f"under a header of {named}" if named else f"where other lines have {usual}"
        raise source.error(f"line {rows.lines[body[at]]}: {widths[at]} values {under}. {hint}.")
    return min(width, int(widths.max())) if not named else width
