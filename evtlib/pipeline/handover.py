"""How the Snakefile gets its plan, and what its rules ask of it."""

import os
from typing import Any

from evtlib.pipeline.plan import PLAN_VARIABLE, Plan

plan: Plan | None = None  # set by `evtlib run`, which runs Snakemake in its own process


def plan_for(workflow: Any) -> Plan:
    if plan is not None:
        return plan
    if not workflow.is_main_process:
        return Plan.load(os.environ[PLAN_VARIABLE])
    from evtlib.pipeline.session import plan_for_snakefile  # a cluster job needs none of this

    files = [str(path) for path in workflow.overwrite_configfiles or []]
    return plan_for_snakefile(workflow.config, files, workflow.output_settings.dryrun)
