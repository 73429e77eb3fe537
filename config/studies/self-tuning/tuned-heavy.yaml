name: tuned-heavy
title: tail_index on heavy tails
description: The last two laws are outside its promise, which is rho of -1/2 or below.
seed: 1
replications: 1000
block_size: 1000
target: gamma
figures: []

scenarios:
  - {distribution: pareto, gamma: 0.5, n: &n [200, 1000, 10000]}
  - {distribution: frechet, gamma: 1, n: *n}
  - {distribution: burr, gamma: 0.5, rho: [-0.5, -1, -2], n: *n}
  - {distribution: student_t, df: [1, 2, 4], n: *n}
  - {distribution: gev, gamma: 0.75, n: *n}
  - {distribution: frechet, gamma: 0.5, round: 0.25, n: *n}
  - {distribution: burr, gamma: 0.5, rho: -0.25, n: *n}
  - {distribution: log_gamma, gamma: 0.5, n: *n}

estimators:
  - {name: tail_index}

tables:
  - {name: errors, title: Error and interval, measures: [rmse, bias, coverage, width, undefined]}
