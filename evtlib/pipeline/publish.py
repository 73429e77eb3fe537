"""Copying bundles from the store to the fixed names under results/ and reports/."""

import json
from pathlib import Path
from typing import Any

from evtlib.pipeline.plan import STAMPS, Plan
from evtlib.study.fingerprint import checksum
from evtlib.study.store import FORMAT_VERSION, STORE, read_files, write_bytes

RECEIPTS = STORE / "published"


def receipt(name: str) -> dict[str, Any]:
    """Which bundle was last published under a name, and the checksum of each of its files."""
    try:
        return json.loads((RECEIPTS / f"{name}.json").read_text())
    except (FileNotFoundError, ValueError):
        return {"bundle": None, "files": {}}


def _is_intact(file: str, expected: str) -> bool:
    return Path(file).is_file() and checksum(Path(file).read_bytes()) == expected


def is_published(name: str, bundle: str) -> bool:
    """Judged by content: neither dates nor Snakemake's records notice a setting switched back."""
    last = receipt(name)
    is_there = last["bundle"] == bundle and Path(bundle).exists()
    return is_there and all(_is_intact(*entry) for entry in last["files"].items())


def publish(plan: Plan) -> None:
    # Everything is read first, so that a damaged bundle leaves the last report whole.
    contents = {name: read_files(bundle) for name, bundle in plan.bundles.items()}
    for name, files in contents.items():
        checksums = {file: checksum(content) for file, content in files.items()}
        for file, content in files.items():
            if not _is_intact(file, checksums[file]):
                write_bytes(Path(file), content)
        for file, expected in receipt(name)["files"].items():
            if file not in files and _is_intact(file, expected):
                Path(file).unlink()
        record = {
            "format_version": FORMAT_VERSION,
            "bundle": plan.bundles[name],
            "files": checksums,
        }
        write_bytes(RECEIPTS / f"{name}.json", json.dumps(record).encode())
    for old in STAMPS.glob("*.stamp"):
        old.unlink(missing_ok=True)
    write_bytes(Path(plan.stamp), b"")
