"""The start of a run: check, lock, repair and freeze. Both ways of starting one share it."""

import errno
import fcntl
import os
import shutil
import sys
import uuid
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import IO, Any

from evtlib.pipeline import catalogue
from evtlib.pipeline.config import HOME, IS_CHECKOUT, Source, sources_of, sources_of_config
from evtlib.pipeline.plan import INDEX, PLAN_VARIABLE, PLANS, STAMPS, Plan
from evtlib.pipeline.planner import index_task, tasks_by_name
from evtlib.pipeline.publish import is_published, receipt
from evtlib.study.problems import StudyError, located, os_problem
from evtlib.study.store import STORE, is_sound, set_aside


@cache  # keeps the file open, and so the lock held, until the process ends
def lock(folder: Path) -> IO[str]:
    """The system releases this lock however its holder ends, so it is never stale."""
    (folder / STORE).mkdir(parents=True, exist_ok=True)
    file = (folder / STORE / "lock").open("a")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise StudyError(
            f"another evtlib run is using {folder}; wait for it to end, or use another folder"
        ) from None
    except OSError as error:
        if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise
        print("This file system has no locks: start only one run at a time.", file=sys.stderr)
    return file


def prepare(sources: list[Source], *, dry_run: bool) -> Plan:
    planned = tasks_by_name(sources)
    tasks = [task for _, own in planned.values() for task in own]
    bundles = {name: own[-1].output for name, (_, own) in planned.items()}
    if not dry_run:
        lock(Path.cwd())
    current = catalogue.current_sources({name: source for name, (source, _) in planned.items()})
    every = {name: bundles.get(name) or receipt(name)["bundle"] for name in current}
    every = {
        name: path for name, path in every.items() if name in bundles or (path and is_sound(path))
    }
    tasks.append(index_task(every, list(bundles.values())))
    bundles = every | {INDEX: tasks[-1].output}

    for path in {Path(task.output) for task in tasks}:
        if path.exists() and not is_sound(path):
            print(
                f"{path} is damaged or foreign, and will be made anew if needed.", file=sys.stderr
            )
            if not dry_run:
                set_aside(path)

    # A stamp that does not exist yet makes Snakemake publish.
    up_to_date = all(is_published(name, bundle) for name, bundle in bundles.items())
    fresh = STAMPS / f"{uuid.uuid4().hex}.stamp"
    stamp = next(STAMPS.glob("*.stamp"), fresh) if up_to_date else fresh
    plan = Plan({Path(task.output).stem: task for task in tasks}, bundles, stamp.as_posix())
    if not dry_run:
        catalogue.save(current)
        for old in PLANS.glob("*.plan"):
            old.unlink()
        path = PLANS / f"{fresh.stem}.plan"
        plan.save(path)
        os.environ[PLAN_VARIABLE] = str(path)
        if IS_CHECKOUT:
            # Jobs must run the code that was hashed, even if another copy is installed.
            paths = [str(HOME), os.environ.get("PYTHONPATH")]
            os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    return plan


def plan_for_snakefile(
    config: Mapping[str, Any], configfiles: Sequence[str], dry_run: bool
) -> Plan:
    """For a run started with `snakemake` itself."""
    try:
        if config:
            with located(configfiles[-1] if configfiles else "--config"):
                folder = Path(configfiles[-1]).parent if configfiles else Path()
                sources = sources_of_config(config, folder)
        else:
            sources = sources_of([])
        plan = prepare(sources, dry_run=dry_run)
    except StudyError as error:
        sys.exit(f"evtlib: {error}")
    except OSError as error:
        sys.exit(f"evtlib: {os_problem(error)}")
    if not dry_run:
        # We hold the lock and write atomically, so these can only be a killed run's leavings.
        for folder in (Path(".snakemake/locks"), Path(".snakemake/incomplete")):
            shutil.rmtree(folder, ignore_errors=True)
    return plan
