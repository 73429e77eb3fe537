include: "workflow/rules/common.smk"


rule all:
    default_target: True
    input:
        PLAN.stamp,


include: "workflow/rules/simulate.smk"
include: "workflow/rules/estimate.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/report.smk"
