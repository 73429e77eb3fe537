# The comparisons at a cluster's size: `evtlib run comparison-cluster --profile slurm`
# Keys beside `file` replace those of the study.
studies:
  - &large {file: studies/comparison/compare-heavy-index.yaml, replications: 20000, block_size: null}
  - {<<: *large, file: studies/comparison/compare-bounded-index.yaml}
  - {<<: *large, file: studies/comparison/compare-rho.yaml}
  - {<<: *large, file: studies/comparison/compare-endpoint.yaml}
  - {<<: *large, file: studies/comparison/compare-quantile.yaml}
  - {<<: *large, file: studies/comparison/rho-search.yaml}
