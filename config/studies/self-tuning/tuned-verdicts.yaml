name: tuned-verdicts
title: The verdicts of analyze
description: Each estimator is 1 if analyze gives that verdict, so its mean is the verdict's rate.
seed: 1
replications: 400
block_size: 400
target: gamma
compare: false
figures: []

scenarios:
  - {distribution: exponential, n: &n [200, 1000, 10000]}
  - {distribution: normal, n: *n}
  - {distribution: log_normal, sigma: [0.5, 1, 2], n: *n}
  - {distribution: log_normal, sigma: 1, shift: 5, n: *n}
  - {distribution: pareto, gamma: 0.5, n: *n}
  - {distribution: frechet, gamma: 0.5, n: *n}
  - {distribution: burr, gamma: 0.5, rho: -1, n: *n}
  - {distribution: student_t, df: 3, n: *n}
  - {distribution: uniform, n: *n}
  - {distribution: beta, a: 2, b: 2.5, n: *n}

estimators:
  - {name: "verdicts.py:says", label: heavy, tail: heavy}
  - {name: "verdicts.py:says", label: bounded, tail: bounded}

tables:
  - {name: rates, title: How often each verdict is given, measures: [mean]}
