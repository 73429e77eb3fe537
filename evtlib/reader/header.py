"""Find the header among the first rows of a grid."""

import re
from itertools import zip_longest
from statistics import mode

from .cells import counts_up, is_amount, is_missing, is_number, mostly_amounts
from .table import Request, quote

# A date, a time or a mistyped number, or words around a decimal number.
VALUE_LIKE = re.compile(r"^\W*\d[\d\W]*(?:[^\W\d][\d\W]*)?$|(?:^|\s)[+-]?\d+[.,]\d+(?:$|\s)")

Records = list[list[str]]


def find_header(records: Records, rows: list[int], request: Request) -> int | None:
    """The position of the header in `records`, whose first is not blank, or None."""
    if request.header is False:
        return None
    if request.header and request.skip:
        return 0
    if _heads_row_numbers(records):
        return 0
    header = _header_above_numbers(records, rows, request)
    if request.header:
        return header or 0
    first = header or 0
    for cell in _doubtful_cells(records[first:], header is not None, request):
        raise ValueError(
            f"row {rows[first]}, with {quote(cell)}, may be a header or data; "
            "give --header or --no-header, or --skip the rows above the table"
        )
    return header


def _header_above_numbers(records: Records, rows: list[int], request: Request) -> int | None:
    body = [record for record in records[len(records) // 2 :] if any(record)] or records
    columns = zip_longest(*body, fillvalue="")
    numeric = {i for i, cells in enumerate(columns) if mostly_amounts(cells, request.na)}
    width = mode(map(len, body))
    wanted = (request.column or "").strip().casefold()
    wordy: list[int] = []
    named = None
    for position, record in enumerate(records):
        cells = [
            cell
            for i, cell in enumerate(record)
            if (i in numeric or not numeric) and not is_missing(cell, request.na)
        ]
        if len(record) >= width and any(map(is_number, cells)):
            break
        if wanted and not is_number(wanted) and wanted in map(str.casefold, record):
            named = position
        # R leaves out the name of the first column, which shifts the others.
        if cells or (len(record) == width - 1 and any(record) and not wordy):
            wordy.append(position)
    else:  # no number in sight, so nothing tells titles from data
        wordy = [i for i in wordy if len(records[i]) >= width][:1] or wordy
    if named is not None:
        return named
    wordy = [i for i in wordy if not all(is_number(cell) for cell in records[i] if cell)]
    if not wordy:
        return None
    # Of several rows of words the top one is the header, unless it is plainly a title:
    # the others are then reported as stray words, not dropped.
    header = wordy.pop()
    for above in reversed(wordy):
        between = records[above:header]
        adjoining = rows[header] - rows[above] == len(between) and all(map(any, between))
        if not adjoining or _is_title(records[above], records[header]):
            break
        header = above
    return header


def _is_title(upper: list[str], lower: list[str]) -> bool:
    upper, lower = [cell for cell in upper if cell], [cell for cell in lower if cell]
    if any(is_amount(cell) or VALUE_LIKE.search(cell) for cell in lower):
        return len(upper) == 1 < len(lower)
    sentence = len(upper[0].split()) > max(2, len(lower[0].split()))
    return len(upper) < len(lower) or (len(upper) == 1 and sentence)


def _heads_row_numbers(records: Records) -> bool:
    """pandas and R leave the corner above the row numbers empty, even in `,0,1`."""
    first, *names = records[0]
    index = [record[0] for record in records[1:] if any(record)]
    if first or not index or not all(names) or not all(map(str.isdecimal, index)):
        return False
    return (index[0] in ("0", "1") and counts_up(index)) or (names[0] == "0" and counts_up(names))


def _doubtful_cells(records: Records, is_header: bool, request: Request) -> list[str]:
    """The cells of the first record that speak against the role it was given."""
    doubtful = []
    for cell, *below in zip_longest(*records[:50], fillvalue=""):
        below = [other for other in below if not is_missing(other, request.na)]
        if not below or is_missing(cell, request.na):
            continue
        if is_header:
            if VALUE_LIKE.search(cell) or is_amount(cell):
                doubtful.append(cell)
        elif not (is_number(cell) or re.search(r"\d", cell)) and all(
            is_number(other) or VALUE_LIKE.match(other) for other in below
        ):
            doubtful.append(cell)
    return doubtful
