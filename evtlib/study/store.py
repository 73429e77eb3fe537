"""Artefacts: Parquet files named by what made them, written whole or not at all."""

import json
import platform
import sys
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from evtlib.study.problems import StudyError

FORMAT_VERSION = 1
STORE = Path("results/_store")
METADATA_KEY = "evtlib"
TEMPORARY_SUFFIX = ".evtlib-tmp"
LIBRARIES = ("evtlib", "numpy", "scipy", "pyarrow", "polars", "matplotlib", "seaborn")


class DamagedArtefact(StudyError):
    def __init__(self, path: str | Path, cause: object) -> None:
        super().__init__(f"{path} is damaged, or is not evtlib's own ({cause})")
        self.path = Path(path)


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A path to write to. It is unique, since a killed run's jobs may still be writing."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}{TEMPORARY_SUFFIX}")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_bytes(path: Path, content: bytes) -> None:
    with atomic(path) as temporary:
        temporary.write_bytes(content)


def provenance(**entries: Any) -> dict[str, str]:
    """Parquet metadata: the format version, the libraries at work, and `entries`."""
    loaded = {name: sys.modules[name].__version__ for name in LIBRARIES if name in sys.modules}
    versions = {"python": platform.python_version(), **loaded}
    record = {"format_version": FORMAT_VERSION, "versions": versions, **entries}
    return {METADATA_KEY: json.dumps(record)}


class Writer:
    """Takes an artefact's tables one by one. Small results go in `notes`, kept as metadata."""

    def __init__(self, path: Path) -> None:
        self.notes: dict[str, Any] = {}
        self._path, self._parquet = path, None

    def write(self, table: pa.Table) -> None:
        parquet = self._parquet or pq.ParquetWriter(
            self._path,
            table.schema,
            use_dictionary=False,
            write_statistics=False,
            write_page_checksum=True,
        )
        self._parquet = parquet
        parquet.write_table(table)

    def write_arrays(self, **columns: NDArray[Any]) -> None:
        """A 2-D array becomes a column of lists."""
        self.write(pa.table({name: _to_arrow(values) for name, values in columns.items()}))

    def write_files(self, files: Mapping[str, bytes]) -> None:
        """A bundle of files to publish, each by its path below the working directory."""
        paths = _bytes_to_arrow([path.encode() for path in files], pa.string())
        contents = _bytes_to_arrow(list(files.values()), pa.binary())
        self.write(pa.table({"path": paths, "content": contents}))

    def close(self, metadata: dict[str, str]) -> None:
        assert self._parquet is not None
        self._parquet.add_key_value_metadata(metadata)
        self._parquet.close()


@contextmanager
def writing(path: Path, spec: Mapping[str, Any]) -> Iterator[Writer]:
    with atomic(path) as temporary:
        writer = Writer(temporary)
        yield writer
        writer.close(provenance(address=path.stem, spec=spec, notes=writer.notes))


def _to_arrow(values: NDArray[Any]) -> pa.Array:
    # From buffers, because pa.array() imports pandas, which would double a small job's time.
    flat = np.ascontiguousarray(values).ravel()
    data = np.packbits(flat, bitorder="little") if flat.dtype == bool else flat
    kind = pa.from_numpy_dtype(flat.dtype)
    array = pa.Array.from_buffers(kind, len(flat), [None, pa.py_buffer(data)])
    return array if values.ndim == 1 else pa.FixedSizeListArray.from_arrays(array, values.shape[1])


def _bytes_to_arrow(values: list[bytes], kind: pa.DataType) -> pa.Array:
    offsets = np.array([0, *accumulate(map(len, values))], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(values))]
    return pa.Array.from_buffers(kind, len(values), buffers)


def _to_numpy(column: pa.ChunkedArray) -> NDArray[Any]:
    array = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    if pa.types.is_fixed_size_list(array.type):
        return _to_numpy(pa.chunked_array([array.flatten()])).reshape(len(array), -1)
    if pa.types.is_boolean(array.type):
        bits = np.unpackbits(np.frombuffer(array.buffers()[1], np.uint8), bitorder="little")
        return bits[array.offset : array.offset + len(array)].astype(bool)
    return np.from_dlpack(array)


@contextmanager
def _opened(path: str | Path) -> Iterator[tuple[pq.ParquetFile, dict[str, Any]]]:
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            record = json.loads((file.metadata.metadata or {}).get(METADATA_KEY.encode(), "{}"))
            if record.get("address") != Path(path).stem:
                raise DamagedArtefact(path, "it does not carry its own address")
            yield file, record
    except (DamagedArtefact, FileNotFoundError, PermissionError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise DamagedArtefact(path, str(error).strip()) from None


def read_notes(path: str | Path) -> dict[str, Any]:
    with _opened(path) as (_, record):
        return record["notes"]


def read_table(path: str | Path) -> pa.Table:
    with _opened(path) as (file, _):
        return file.read(use_threads=False)


def read_files(path: str | Path) -> dict[str, bytes]:
    table = read_table(path)
    return dict(zip(table["path"].to_pylist(), table["content"].to_pylist(), strict=True))


def read_arrays(path: str | Path) -> Iterator[dict[str, NDArray[Any]]]:
    """What `Writer.write_arrays` was given, a part at a time."""
    with _opened(path) as (file, _):
        for group in range(file.num_row_groups):
            table = file.read_row_group(group, use_threads=False)
            yield {name: _to_numpy(table[name]) for name in table.column_names}


def is_sound(path: str | Path) -> bool:
    """Whether it is there and is what its name says. Pages are checked when they are read."""
    try:
        read_notes(path)
    except (DamagedArtefact, FileNotFoundError):
        return False
    return True


def set_aside(path: Path) -> None:
    """Make way for a recomputation, without destroying a file that may be somebody's."""
    path.replace(path.with_suffix(f".{uuid.uuid4().hex[:8]}.damaged"))
