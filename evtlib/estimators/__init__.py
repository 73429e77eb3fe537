"""Estimators, one module a family. The public names are exported by `evtlib`."""
