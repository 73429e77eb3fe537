"""Estimates that tune themselves, with intervals and diagnostics. See docs/analysis.md."""
