"""`evtlib run`: Snakemake in this process, with a short account of what it does."""

import logging
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

from evtlib.pipeline import handover
from evtlib.pipeline.config import HOME, sources_of
from evtlib.pipeline.job import DETAILS
from evtlib.pipeline.plan import Plan
from evtlib.pipeline.session import prepare
from evtlib.study.problems import StudyError, unknown

PROFILES = HOME / "workflow" / "profiles"
DRY_RUN_FLAGS = {"-n", "--dry-run", "--dryrun"}


class _Account(logging.Filter):
    """Stands in for Snakemake's own output, by reading its log records."""

    def __init__(self, plan: Plan, progress: Progress, *, dry_run: bool, remote: bool) -> None:
        super().__init__()
        self.plan, self.progress, self.dry_run, self.remote = plan, progress, dry_run, remote
        self.bar = progress.add_task("Running", total=None)
        self.jobs: Counter[str] = Counter()
        self.logs: dict[int, list[Path]] = {}  # of each failed job's last attempt, ours first
        self.tenths = 0
        self.interrupted = False

    def say(self, text: str) -> None:
        self.progress.console.print(text, markup=False, highlight=False, soft_wrap=True)

    def filter(self, record: Any) -> bool:
        event = getattr(record, "event", None)
        if event == "job_info":
            self.jobs[record.rule_name] += 1
            self.logs.pop(record.jobid, None)  # a retry
            if self.dry_run and "address" in record.wildcards:
                label = self.plan.tasks[record.wildcards["address"]].label
                self.say(f"{record.rule_name:<10} {label}")
        elif event == "progress":
            done, total = record.done, record.total - 1  # the last is Snakemake's empty target
            self.progress.update(self.bar, completed=min(done, total), total=total)
            if self.progress.disable and done <= total and 10 * done // total > self.tenths:
                self.tenths = 10 * done // total
                self.say(f"{done} of {total} jobs done")
        elif event == "job_error":
            self.logs[record.jobid] = [Path(log.split(" (")[0]) for log in record.log]
            return False
        elif "on user request" in record.getMessage():
            self.interrupted = True
        return record.levelno >= logging.WARNING and not _is_noise(record.getMessage())

    def explain_failure(self) -> None:
        """A local job has printed its own message; one on a cluster could only log it."""
        if self.interrupted:
            self.say("Stopped. The same command resumes the run.")
            return
        for ours, *others in self.logs.values():
            if self.remote and ours.is_file() and DETAILS in (text := ours.read_text()):
                self.say(f"evtlib: {text.split(DETAILS)[0]}")
            self.say(f"A job failed. See {' and '.join(map(str, [ours, *others]))}")

    def tally(self) -> str:
        return ", ".join(f"{count} {rule}" for rule, count in self.jobs.items() if rule != "all")


def _is_noise(message: str) -> bool:
    """What Snakemake adds to a failed job, which has already said what went wrong."""
    marks = ("CalledProcessError", "Exiting because a job", "At least one job did not complete")
    return any(mark in message for mark in marks)


def _profile_folder(profile: str) -> Path:
    shipped = {folder.name: folder for folder in PROFILES.iterdir()}
    if Path(profile).is_dir() and any(Path(profile).glob("*.yaml")):
        return Path(profile)
    if profile not in shipped:
        raise StudyError(f"no such folder, and {unknown('profile', profile, sorted(shipped))}")
    return shipped[profile]


def run(
    studies: list[str], *, cores: str | None, dry_run: bool, profile: str, flags: Sequence[str]
) -> bool:
    """Whether the run succeeded. With further flags, Snakemake's own output is shown."""
    dry_run = dry_run or bool(DRY_RUN_FLAGS & set(flags))
    if {"-d", "--directory", "--config", "--configfile"} & {flag.split("=")[0] for flag in flags}:
        raise StudyError("run from the folder that is to hold the results, and name the YAML files")
    arguments = ["--snakefile", str(HOME / "Snakefile"), "--nolock", "--ignore-incomplete"]
    arguments += ["--workflow-profile", str(_profile_folder(profile))]
    arguments += ["--dry-run"] * dry_run + (["--cores", cores] if cores else [])
    handover.plan = plan = prepare(sources_of(studies), dry_run=dry_run)

    import snakemake.cli  # slow, so only once the studies are known to be valid
    from snakemake.logging import logger

    console = Console()
    columns = *Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn()
    quiet = bool(flags) or dry_run or not console.is_terminal
    with Progress(*columns, console=console, transient=True, disable=quiet) as progress:
        account = _Account(plan, progress, dry_run=dry_run, remote=profile != "local")
        if not flags:
            logger.addFilter(account)
        try:
            snakemake.cli.main([*arguments, *flags])
        except SystemExit as end:
            if end.code:
                account.explain_failure()
                return False
    if not flags:
        verb = "Would run" if dry_run else "Ran"
        print(f"{verb}: {account.tally()}." if account.tally() else "Nothing to be done.")
    if not dry_run and Path(plan.stamp).exists():
        # With flags such as --dag, standard output is Snakemake's and may be piped on.
        stream = sys.stderr if flags else sys.stdout
        print(f"Report: {Path('reports/index.html').resolve()}", file=stream)
    return True
