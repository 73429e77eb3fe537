import os
import shutil
import subprocess
from pathlib import Path

import pytest
from polars.testing import assert_frame_equal

from tests.pipeline.workspace import CHECKOUT, Workspace

# The plugin calls SLURM whenever Snakemake starts, so it lives in an environment of its own.
PYTHON = os.environ.get("EVTLIB_SLURM_PYTHON")
pytestmark = [
    pytest.mark.skipif(
        not (shutil.which("slurmctld") and shutil.which("munged") and os.geteuid() == 0),
        reason="needs SLURM and munge installed, and root to start them",
    ),
    pytest.mark.skipif(
        not PYTHON, reason="needs EVTLIB_SLURM_PYTHON, a Python with evtlib[slurm]; see .ci/run"
    ),
]
STUDY = {
    "replications": 20,
    "block_size": 10,
    "estimators": [{"name": "mine.py:flaky", "k": [5, 20]}],
}
# On the cluster, the first job fails once and spoils the study file, which no job may reread.
MINE = """
import os
import subprocess
from pathlib import Path
import evtlib

def flaky(x, k):
    if "SLURM_JOB_ID" in os.environ:
        with open("memory.txt", "a") as file:
            job = os.environ["SLURM_JOB_ID"]
            subprocess.run(["squeue", "--noheader", "--format=%m", "--jobs", job], stdout=file)
        if not Path("failed").exists():
            Path("failed").touch()
            Path("study.yaml").write_text("edited: meanwhile")
            raise MemoryError
    return evtlib.hill(x, k)
"""
FOR_THESE_DAEMONS = """
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 1
slurm-no-account: true
seconds-between-status-checks: 1
"""


def test_a_cluster_gives_the_metrics_of_a_local_run(tmp_path):
    local, cluster = (Workspace(tmp_path / name, **STUDY) for name in ("local", "cluster"))
    for workspace in (local, cluster):
        workspace.write("mine.py", MINE)
    local.run()

    (cluster.folder / "site").mkdir()
    shipped = (CHECKOUT / "workflow/profiles/slurm/config.yaml").read_text()
    cluster.write("site/config.yaml", shipped + FOR_THESE_DAEMONS)
    command = [PYTHON, "-m", "evtlib", "run", "study.yaml", "--profile", "site"]
    script = Path(__file__).with_name("with-slurm.sh")
    subprocess.run(["bash", script, *command], cwd=cluster.folder, check=True, timeout=420)

    assert_frame_equal(cluster.metrics(), local.metrics(), check_exact=True)
    asked = (cluster.folder / "memory.txt").read_text().split()
    first, retried = sorted({int(size.removesuffix("M")) for size in asked})
    assert retried == 2 * first
