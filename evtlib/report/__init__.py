"""Figures, tables and pages. Everything is returned as bytes; nothing here writes a file."""
