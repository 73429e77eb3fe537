# Mostly other laws and sizes than those on which tail_index was developed.
name: against-tailestim
seed: 2
replications: 100
target: gamma
intervals: false
figures: []
scenarios:
  - {distribution: pareto, gamma: 1, n: &n [300, 2000, 10000]}
  - {distribution: frechet, gamma: 0.25, n: *n}
  - {distribution: burr, gamma: 0.75, rho: [-0.5, -0.75, -1.5, -2], n: *n}
  - {distribution: student_t, df: [1.5, 3], n: *n}
  - {distribution: gev, gamma: 0.75, n: *n}
estimators:
  - {name: tail_index}
  - {name: "peer.py:double_bootstrap_hill", label: tailestim}
