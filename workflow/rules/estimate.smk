# The double threshold's u and v, from a scenario's first samples.
rule pool:
    input:
        planned_inputs,
    output:
        artefact("pool"),
    log:
        LOG,
    resources:
        mem_mb=memory,
        runtime=minutes,
    shell:
        JOB


# One estimator on one block.
rule estimate:
    input:
        planned_inputs,
    output:
        artefact("estimate"),
    log:
        LOG,
    resources:
        mem_mb=memory,
        runtime=minutes,
    shell:
        JOB


# A data set's analysis and its page.
rule analyze:
    input:
        planned_inputs,
    output:
        artefact("analyze"),
    log:
        LOG,
    resources:
        mem_mb=memory,
        runtime=minutes,
    shell:
        JOB
