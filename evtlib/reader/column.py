"""The reader's entry point."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import numpy.typing as npt

from .choice import choose_column, column_name
from .layout import arrange
from .numbers import parse
from .parquet import is_parquet, read_parquet
from .source import read_bytes
from .table import Request, Table, quote
from .text import read_text
from .workbook import SIGNATURES, read_workbook


@dataclass(frozen=True)
class Column:
    """Finite values in file order, with what was skipped or decided to get them."""

    values: npt.NDArray[np.float64]
    name: str
    missing: int
    notes: tuple[str, ...]


def read_column(
    source: str | Path,
    *,
    column: str | None = None,
    decimal: Literal[".", ","] | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    header: bool | None = None,
    skip: int | None = None,
    na: Sequence[str] = (),
) -> Column:
    """Read one column of a text, Parquet or xlsx file, or of standard input ("-").

    Options left at None are detected. Bad or ambiguous input raises ValueError, which names
    the file, the cause, the row and the command-line option that settles it.
    """
    markers = [marker.strip() for marker in ([na] if isinstance(na, str) else na)]
    request = Request(column, decimal, delimiter, encoding, sheet, header, skip or 0, markers)
    place = "standard input" if source == "-" else str(source)
    try:
        if decimal not in (None, ".", ","):
            raise ValueError(f"--decimal takes '.' or ',', not {decimal!r}")
        if request.skip < 0:
            raise ValueError(f"--skip takes a count of rows, not {skip}")
        table = _read_table(read_bytes(source), request)
        position = choose_column(table, request)
        name = column_name(table, position)
        if len(table.names) > 1:
            place += f", column {quote(name) if table.names[position] else position + 1}"
        values, missing = parse(table.load(position, 1), request, table.suggests_decimal_comma)
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from error
    return Column(values, name, missing, tuple(request.notes))


def _read_table(data: bytes, request: Request) -> Table:
    if not data:
        raise ValueError("it is empty")
    if request.skip:
        request.notes.append(f"Skipped everything above row {request.skip + 1}, as asked.")
    if is_parquet(data):
        _refuse_options(request, "Parquet", "delimiter", "encoding", "sheet", "skip")
        return read_parquet(data)
    if data.startswith(SIGNATURES):
        _refuse_options(request, "a workbook", "delimiter", "encoding")
        return arrange(read_workbook(data, request), request)
    _refuse_options(request, "text", "sheet")
    return arrange(read_text(data, request), request)


def _refuse_options(request: Request, kind: str, *options: str) -> None:
    for option in options:
        if getattr(request, option):
            raise ValueError(f"it is {kind}, to which --{option} does not apply")
