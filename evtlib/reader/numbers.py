"""Turn the cells of a column into numbers, with one decimal mark for all of them."""

import numpy as np
import numpy.typing as npt
import polars as pl

from .cells import LOOKALIKES, NA_MARKERS, OTHER_MARK, number_pattern
from .table import Request, quote

TEXT, VALUE = pl.col("text"), pl.col("value")
GIVE_MARK = "give the decimal mark with --decimal ',' or --decimal '.'"


def parse(
    cells: pl.DataFrame, request: Request, suggests_decimal_comma: bool
) -> tuple[npt.NDArray[np.float64], int]:
    """The finite values of the cells, and the count of missing ones."""
    written = pl.col("stored").is_null() & ~TEXT.is_in([*NA_MARKERS, *request.na])
    cells = cells.with_columns(plain=pl.when(written).then(TEXT))
    if cells["plain"].str.contains(r"[^\x00-\x7f]").any():
        cells = cells.with_columns(pl.col("plain").str.replace_many(LOOKALIKES))
    decimal = request.decimal or _decimal_mark(cells, request, suggests_decimal_comma)
    cells = cells.with_columns(value=cells["stored"].fill_null(_to_float(cells["plain"], decimal)))
    _reject_strays(cells, decimal, request)
    if cells["plain"].str.contains(f"[{OTHER_MARK[decimal]} ']").any():
        _note_example(cells, f"[{OTHER_MARK[decimal]} ']", "thousands separators", request)
    elif decimal == ",":
        _note_example(cells, ",", "decimal commas", request)

    codes = _to_float(pl.Series(list(request.na), dtype=pl.String), decimal).drop_nulls()
    missing = VALUE.is_null() | VALUE.is_nan() | VALUE.is_in(codes.to_list())
    request.note_rows("Left out", "missing value", cells.filter(missing)["row"])
    present = cells.select("row", VALUE).filter(~missing)
    if present.is_empty():
        raise ValueError("it holds no numbers")
    values = present["value"].to_numpy(writable=True)
    _reject_sum(values, present["row"][-1])
    return values, cells.height - present.height


def _to_float(text: pl.Series, decimal: str) -> pl.Series:
    if decimal == ".":
        values = text.cast(pl.Float64, strict=False)
        if values.null_count() == text.null_count():
            return values
    digits = text.str.replace_many([OTHER_MARK[decimal], " ", "'", decimal], ["", "", "", "."])
    valid = text.str.contains(f"{number_pattern(decimal)}|(?i)^[+-]?(?:inf|infinity|nan)$")
    return pl.select(pl.when(valid).then(digits.cast(pl.Float64, strict=False))).to_series()


def _decimal_mark(cells: pl.DataFrame, request: Request, suggests_comma: bool) -> str:
    text = cells["plain"]
    has_comma = text.str.contains(",", literal=True)
    if not has_comma.any() and not text.str.contains(r"\.\d{3}(?:\.|$)").any():
        return "."
    fits = {mark: text.str.contains(number_pattern(mark)).fill_null(False) for mark in ".,"}
    needs = {mark: fits[mark] & ~fits[other] for mark, other in OTHER_MARK.items()}
    decimal = "," if needs[","].sum() > needs["."].sum() else "."
    has_other = text.str.contains(OTHER_MARK[decimal], literal=True).fill_null(False)
    # 1,234 is a thousand only beside a cell like 1,234.5 or 1,234,567.
    doubtful = cells.filter(has_other & fits["."] & fits[","])
    if (needs[decimal] & has_other).any():
        return decimal
    if doubtful.is_empty() and not needs[decimal].any():
        pointed = cells.filter(fits[","] & text.str.contains(".", literal=True))
        whole = text.str.contains(r"^[+-]?\d+$").any()
        if suggests_comma:
            doubtful = pointed
        elif whole:
            _note_example(pointed, r"\.", "points as decimal marks", request)
    if doubtful.height:
        row, cell = doubtful.select("row", "text").row(0)
        raise ValueError(f"row {row}: {quote(cell)} may have decimals or thousands; {GIVE_MARK}")
    return decimal


def _note_example(cells: pl.DataFrame, pattern: str, feature: str, request: Request) -> None:
    for cell in cells.filter(pl.col("plain").str.contains(pattern)).head(1).iter_rows(named=True):
        value = cell["value"] if "value" in cell else float(cell["plain"].replace(" ", ""))
        example = f"{quote(cell['text'])} in row {cell['row']} is {value:.15g}"
        request.notes.append(f"Read {feature}: {example} (see --decimal).")


def _reject_strays(cells: pl.DataFrame, decimal: str, request: Request) -> None:
    infinite = VALUE.is_infinite() & ~VALUE.cast(pl.String).is_in(list(request.na))
    strays = cells.filter((VALUE.is_null() & pl.col("plain").is_not_null()) | infinite)
    if strays.is_empty():
        return
    row, text, plain, value = strays.select("row", "text", "plain", "value").row(0)
    shown = quote(text or str(value))
    problem = "is not a number" if value is None else "is not finite"
    advice = f"correct it, or count it as missing with --na {shown}"
    if value is None and _to_float(pl.Series([plain]), OTHER_MARK[decimal])[0] is not None:
        problem = f"does not fit the decimal mark {decimal!r}"
        advice = f"correct it, or give --decimal {OTHER_MARK[decimal]!r}"
    elif value is None and strays.height < cells.height and 1 < row <= cells["row"][0] + 20:
        advice += f"; if it is the header, give --skip {row - 1}"
    more = f" ({strays.height:,} cells are unreadable)" * (strays.height > 1)
    raise ValueError(f"row {row}: {shown} {problem}{more}; {advice}")


def _reject_sum(values: npt.NDArray[np.float64], last_row: int) -> None:
    """A total without a label would pass for the most extreme observation."""
    others, last = values[:-1], values[-1]
    if len(others) < 8 or last <= 0 or np.any(others >= last * (1 - 1e-6)):
        return
    with np.errstate(over="ignore", invalid="ignore"):
        is_sum = abs(others.sum() - last) <= 1e-9 * last
    if is_sum and len(np.unique(others)) >= 8:
        raise ValueError(
            f"row {last_row} is the sum of the rows above it; "
            f"remove it, or leave it out with --na {float(last)!r}"
        )
