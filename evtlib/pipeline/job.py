"""Runs one job of the frozen plan: `python -m evtlib.pipeline.job ADDRESS LOG`."""

import importlib
import os
import signal
import sys
import traceback
from pathlib import Path

from evtlib.pipeline.plan import PLAN_VARIABLE, Plan
from evtlib.pipeline.publish import publish
from evtlib.study.problems import StudyError, os_problem
from evtlib.study.store import DamagedArtefact, set_aside, writing

PUBLISH = "publish"
DETAILS = "\n\nDetails:\n"


def run(address: str) -> None:
    plan = Plan.load(os.environ[PLAN_VARIABLE], only=address)
    if address == PUBLISH:
        publish(plan)
        return
    task = plan.tasks[address]
    module, function = task.step.split(":")
    with writing(Path(task.output), task.spec) as out:
        task.check_code()
        getattr(importlib.import_module(module), function)(task, out)
        task.check_code()


def explain(error: BaseException) -> str:
    if isinstance(error, DamagedArtefact):
        set_aside(error.path)
        return f"{error}. It has been set aside: run the same command again to remake it"
    if isinstance(error, OSError):
        return os_problem(error)
    return str(error) if isinstance(error, StudyError) else f"{type(error).__name__}: {error}"


def main(address: str, log: str) -> None:
    # A job has one core. Snakemake tells the numerical libraries, but not these.
    os.environ.setdefault("POLARS_MAX_THREADS", "1")
    os.environ["MPLBACKEND"] = "agg"
    try:
        run(address)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except Exception as error:
        message = explain(error)
        print(f"evtlib: {message}", file=sys.stderr)
        try:
            Path(log).write_text(message + DETAILS + traceback.format_exc())
        finally:
            sys.exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
