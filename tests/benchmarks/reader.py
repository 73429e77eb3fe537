"""Time read_column against plain polars.read_csv: python -m tests.benchmarks.reader [ROWS]"""

import sys
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np
import polars as pl

from evtlib.reader import read_column


def timed(function, *args, **options):
    start = perf_counter()
    return function(*args, **options), perf_counter() - start


def main(rows=10_000_000):
    values = np.random.default_rng(0).pareto(2, rows)
    frame = pl.DataFrame({"loss": values})
    dated = frame.select((pl.int_range(rows) % 20_000).cast(pl.Date).alias("date"), "loss")
    numbered = frame.select(pl.int_range(1, rows + 1).cast(pl.String).alias(""), "loss")
    cases = {
        "one column": (frame, {}, {}),
        "date;decimal comma": (dated, {"separator": ";", "decimal_comma": True}, {}),
        "R's write.csv": (numbered, {}, {"quote_style": "non_numeric"}),
    }
    print(f"{rows:,} rows{'read_column':>22}{'polars':>10}{'ratio':>8}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.csv"
        for name, (table, dialect, quoting) in cases.items():
            table.write_csv(path, **dialect, **quoting)
            _, plain = timed(pl.read_csv, path, **dialect)
            column, ours = timed(read_column, path)
            np.testing.assert_array_equal(column.values, values)
            print(f"{name:<27}{ours:8.1f} s{plain:8.2f} s{ours / plain:8.1f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
