"""Read one column of numbers from a file as people save it."""

from .column import Column, read_column

__all__ = ["Column", "read_column"]
