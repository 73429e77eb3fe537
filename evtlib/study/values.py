"""Values in a study file: numbers, formulas, lists and ranges."""

import contextlib
import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import simpleeval

from evtlib.study.problems import StudyError, located, unknown

FUNCTIONS: dict[str, Callable[..., Any]] = {
    function.__name__: function
    for function in (math.log, math.exp, math.sqrt, math.floor, math.ceil, min, max, round, abs)
}
RANGE_KEYS = ("from", "to", "step", "points")
MOST_POINTS = 2_000_000
Scope = Mapping[str, Any]


def _tidy(value: float) -> float:
    """Whole numbers as int, so that 1, 1.0 and 1e0 share their address and their samples."""
    if not math.isfinite(value):
        raise StudyError(f"must be finite, got {value}")
    return int(value) if value == int(value) and abs(value) < 2**63 else float(value)


def scalar_of(given: Any, scope: Scope) -> Any:
    """A number, also from text such as 1e-3, 5/6 or "= n // 2". Other text stays text."""
    if given is None or isinstance(given, bool):
        return given
    if isinstance(given, int):
        return given
    if isinstance(given, float):
        return _tidy(given)
    if not isinstance(given, str):
        raise StudyError(f"must be a single value, got {given!r}")
    if given.startswith("="):
        return _tidy(_evaluate(given[1:].strip(), scope))
    with contextlib.suppress(ValueError, ZeroDivisionError):
        return _tidy(float(Fraction(given) if "/" in given else given))
    return given


def number_of(given: Any, scope: Scope | None = None) -> Any:
    value = scalar_of(given, scope or {})
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise StudyError(f"must be a number, or a formula starting with =, not {given!r}")
    return value


def _evaluate(formula: str, scope: Scope) -> float:
    functions = FUNCTIONS | {name: value for name, value in scope.items() if callable(value)}
    try:
        return float(simpleeval.simple_eval(formula, names=dict(scope), functions=functions))
    except simpleeval.NameNotDefined as error:
        raise StudyError(unknown("name", error.name, scope)) from None
    except simpleeval.FunctionNotDefined as error:
        raise StudyError(unknown("function", error.func_name, functions)) from None
    except (simpleeval.InvalidExpression, ArithmeticError, SyntaxError, TypeError, ValueError) as e:
        raise StudyError(f"the formula {formula!r} has no value: {e}") from None


def resolve(given: Any, scope: Scope, *, text_allowed: bool = False) -> Any:
    """A value, a list or a range with its formulas worked out. A range stays compact."""
    one = scalar_of if text_allowed else number_of
    if isinstance(given, dict):
        return _resolve_range(given, scope)
    if not isinstance(given, list):
        return one(given, scope)
    if not given:
        raise StudyError("the list is empty")
    return list(dict.fromkeys(one(entry, scope) for entry in given))


def _resolve_range(given: dict[str, Any], scope: Scope) -> dict[str, float]:
    span = {}
    for key, value in given.items():
        if key not in RANGE_KEYS:
            raise StudyError(unknown("key", key, RANGE_KEYS))
        with located(key):
            span[key] = number_of(value, scope)
    if not {"from", "to"} <= span.keys() or {"step", "points"} <= span.keys():
        raise StudyError("a range has `from`, `to`, and either `step` or `points`")
    if span["from"] > span["to"]:
        raise StudyError(f"`from` ({span['from']}) is above `to` ({span['to']})")
    if span.get("step", 1) <= 0:
        raise StudyError("`step` must be above 0")
    if "points" in span and not (span["from"] > 0 and isinstance(span["points"], int)):
        raise StudyError("`points` is a whole number of values on a log scale, from above 0")
    if not 1 <= length(span) <= MOST_POINTS:
        raise StudyError(f"the range has {length(span):,} values, not 1 to {MOST_POINTS:,}")
    return span


def length(resolved: Any) -> int:
    """At most how many values there are, without making them."""
    if isinstance(resolved, dict):
        steps = (resolved["to"] - resolved["from"]) / resolved.get("step", 1)
        return resolved.get("points", math.floor(steps + 1e-9) + 1)
    return len(resolved) if isinstance(resolved, list) else 1


def expand(resolved: Any) -> Any:
    """A range as a list; anything else as it is."""
    if not isinstance(resolved, dict):
        return resolved
    start, stop, count = resolved["from"], resolved["to"], length(resolved)
    if "points" in resolved:
        values = np.geomspace(start, stop, count)
        if isinstance(start, int) and isinstance(stop, int):
            values = np.unique(np.rint(values))
    else:
        values = start + resolved.get("step", 1) * np.arange(count)
    return [_tidy(float(f"{value:.15g}")) for value in values.tolist()]


def as_list(resolved: Any) -> list[Any]:
    values = expand(resolved)
    return values if isinstance(values, list) else [values]


def describe(settings: Mapping[str, Any]) -> str:
    """Settings as people read them: gamma=0.5, n=1000."""
    return ", ".join(f"{key}={_shown(value)}" for key, value in settings.items())


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return f"{_shown(value['from'])} to {_shown(value['to'])}"
    if isinstance(value, list):
        return "/".join(map(_shown, value))
    return f"{value:.8g}" if isinstance(value, float) else str(value)


def matching(points: Mapping[str, list[Any]], at: Mapping[str, float], count: int) -> Any:
    """A mask of the grid points that have this tuning."""
    chosen = np.ones(count, bool)
    for name, value in at.items():
        if name not in points:
            raise StudyError(unknown("tuning argument", name, points))
        chosen &= [not isinstance(v, str) and math.isclose(v, value) for v in points[name]]
    if not chosen.any():
        raise StudyError(f"the estimator's grid has no point with {describe(at)}")
    return chosen
