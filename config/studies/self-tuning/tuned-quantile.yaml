name: tuned-quantile
title: The quantiles of analyze
description: The value exceeded once in ten times the sample's length.
seed: 1
replications: 400
block_size: 400
target: quantile
figures: []

scenarios:
  - {distribution: frechet, gamma: 0.5, n: &n [200, 1000, 10000]}
  - {distribution: burr, gamma: 0.5, rho: -0.5, n: *n}
  - {distribution: student_t, df: 3, n: *n}
  - {distribution: log_normal, n: *n}
  - {distribution: exponential, n: *n}
  - {distribution: normal, n: *n}
  - {distribution: beta, a: 2, b: 2.5, n: *n}
  - {distribution: uniform, n: *n}

estimators:
  - {name: extreme_quantile, p: "= 0.1 / n"}

tables:
  - {name: errors, title: Error and interval, measures: [median_ae, coverage, width]}
