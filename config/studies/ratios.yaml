name: ratios
title: The tail index from ratios of extremes
reference: Gay (2005), Monash University working paper.
description: >
  The paper has three theorems and no simulation. Its estimator is Hill's. Each theorem is checked
  here for the limiting extremes and for three parents, all with gamma = 0.5.

  They are exact for the limit and for a Pareto parent. For other parents they hold only as n/k
  grows, so the Frechet and Burr rows are expected to differ once k is a sizeable share of n.

seed: 1
replications: 2000
block_size: 2000
target: gamma
compare: false

scenarios:
  - {label: limit, distribution: limit_extremes, gamma: 0.5, n: 1000}
  - {label: Pareto, distribution: pareto, gamma: 0.5, n: 1000}
  - {label: Frechet, distribution: frechet, gamma: 0.5, n: 1000}
  - {label: Burr, distribution: burr, gamma: 0.5, rho: -0.5, n: 1000}
  - {label: "Burr, n=10000", distribution: burr, gamma: 0.5, rho: -0.5, n: 10000}

estimators:
  - {name: hill, k: [2, 3, 5, 10, 20, 30, 50, 100, 200, 300]}
  - {name: ratio_index, j: {from: 1, to: 10}, m: [1, 5]}

claims:
  - test: ratio_law
    text: "Theorem 1: (X(j)/X(j+m))^(-1/gamma) has the law Beta(j, m)."
    note: &limit Exact for the limit and for Pareto; for the other parents, only as n/k grows.
    estimator: ratio_index
    at: {j: 3, m: 5}
  - test: independence
    text: "Theorem 2: consecutive ratios are independent."
    estimator: ratio_index
    at: {m: 1}
  - &unbiased
    text: "Theorem 3: the estimator is unbiased."
    note: *limit
    estimator: hill
    at: {k: 10}
    measure: mean
    published: "= gamma"
  - {<<: *unbiased, at: {k: 100}}
  - <<: *unbiased
    text: "Theorem 3: its variance is gamma^2/k."
    measure: variance
    published: "= gamma**2 / k"
  - test: mgf
    text: "Theorem 3: its moment generating function is (1 - gamma t/k)^-k."
    note: *limit
    estimator: hill
    at: {k: 10}
    t: 2
  - &covers
    <<: *unbiased
    text: The exact 95 % interval covers 95 %.
    measure: coverage
    published: 0.95
  - {<<: *covers, at: {k: 100}}

figures:
  - name: fading-bias
    title: The bias fades as n/k grows
    caption: Grey lines are the true index and the nominal coverage.
    scenarios: [Frechet, Burr, "Burr, n=10000"]
    estimators: [hill]
    measures: [mean, coverage]
  - name: exact
    title: Where the theorems are exact
    scenarios: [limit, Pareto]
    estimators: [hill]
    measures: [mean, coverage]

tables:
  - {name: mean, title: Mean, estimators: [hill], measures: [mean], at: [10, 100, 300]}
  - {name: coverage, title: Coverage, estimators: [hill], measures: [coverage], at: [10, 100, 300]}

departures:
  - printed: The estimator of "rho" is presented as new.
    ours: We call the parameter gamma, and the estimator hill.
    why: The mean of the first k scaled log-ratios is Hill's estimator, term for term.
  - printed: The theorems hold "for any F" with a regularly varying tail.
    ours: We test them on finite samples too.
    why: They are about the limiting extremes. A sample from any parent but Pareto's is biased.
  - printed: The moment generating function is stated for every positive t.
    ours: It is infinite from t = k/gamma.
    why: The estimator has a Gamma law.
