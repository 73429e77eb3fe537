# Which estimator should I use? `evtlib run comparison`
studies:
  - studies/comparison/compare-heavy-index.yaml
  - studies/comparison/compare-bounded-index.yaml
  - studies/comparison/compare-rho.yaml
  - studies/comparison/compare-endpoint.yaml
  - studies/comparison/compare-quantile.yaml
  - studies/comparison/rho-search.yaml
