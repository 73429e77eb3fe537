# Every artefact is named by a hash of its settings, its inputs and its code. The plan says which
# ones this run needs, and the rules look their job up in it.

import os
import sys

from evtlib.pipeline.handover import plan_for
from evtlib.pipeline.plan import PLAN_VARIABLE

PLAN = plan_for(workflow)
# `shell:` with this interpreter starts faster than `script:` or `run:`, and survives spaces.
# -P keeps a user's own random.py or numpy.py in the working directory from being imported.
PYTHON = sys.executable
JOB = "{PYTHON:q} -P -m evtlib.pipeline.job {wildcards.address} {log:q}"
LOG = "results/_store/logs/{address}.log"

if PLAN_VARIABLE in os.environ:

    envvars:
        PLAN_VARIABLE,


wildcard_constraints:
    address="[0-9a-f]{24}",


def artefact(rule_name):
    return "results/_store/" + rule_name + "/{address}.parquet"


def planned_inputs(wildcards):
    # An address already covers its inputs, so their dates say nothing.
    return [ancient(path) for path in PLAN.tasks[wildcards.address].inputs]


def memory(wildcards, attempt):
    return PLAN.tasks[wildcards.address].megabytes * 2 ** (attempt - 1)


def minutes(wildcards, attempt):
    return PLAN.tasks[wildcards.address].minutes * 4 ** (attempt - 1)
