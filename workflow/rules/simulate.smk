# One block of replications of one scenario.
rule simulate:
    input:
        planned_inputs,
    output:
        artefact("simulate"),
    log:
        LOG,
    resources:
        mem_mb=memory,
        runtime=minutes,
    shell:
        JOB
