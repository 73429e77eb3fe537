import csv

import pytest

import evtlib


def test_every_peer_value_is_met(public_data, load):
    with (public_data / "peer-values.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    samples = {name: load(name) for name in {row["dataset"] for row in rows}}
    for row in rows:
        name, _, value = row["argument"].partition("=")
        extra = {name: float(value)} if name else {}
        ours = getattr(evtlib, row["function"])(samples[row["dataset"]], int(row["k"]), **extra)
        expected = pytest.approx(float(row["value"]), rel=float(row["rtol"]), abs=0)
        assert ours.estimate == expected, row
