# One scenario's measures, comparison and verdicts.
rule aggregate:
    input:
        planned_inputs,
    output:
        artefact("aggregate"),
    log:
        LOG,
    resources:
        mem_mb=memory,
        runtime=minutes,
    shell:
        JOB
