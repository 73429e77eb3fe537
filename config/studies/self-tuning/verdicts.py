from numpy.typing import ArrayLike

from evtlib import analyze


def says(x: ArrayLike, tail: str) -> float:
    return float(analyze(x).tail == tail)
