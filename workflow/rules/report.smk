# One study's page, figures and tables.
rule report:
    input:
        planned_inputs,
    output:
        artefact("report"),
    log:
        LOG,
    resources:
        mem_mb=memory,
        runtime=minutes,
    shell:
        JOB


# The front page, and the files that span all studies.
rule index:
    input:
        planned_inputs,
    output:
        artefact("index"),
    log:
        LOG,
    localrule: True
    resources:
        mem_mb=memory,
        runtime=minutes,
    shell:
        JOB


# Copies the reports to their fixed names. The stamp is new whenever those are out of date.
rule publish:
    input:
        [
            task.output
            for task in PLAN.tasks.values()
            if task.output in PLAN.bundles.values()
        ],
    output:
        PLAN.stamp,
    log:
        "results/_store/logs/publish.log",
    localrule: True
    resources:
        mem_mb=1000,
        runtime=5,
    shell:
        "{PYTHON:q} -P -m evtlib.pipeline.job publish {log:q}"
