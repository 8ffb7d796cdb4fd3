# The estimated null when much of a series is signal, and when it is fitted to a reference period.
# The reports are docs/estimated-null.md and docs/case-counts.md. Widths are in days.
name: outbreaks
seed: 20261227
replicates: 400
protected: true
aim: >-
  To measure how many outbreaks the estimated null finds when they cover a quarter of a series, and
  its level after a reference period.
labels:
  poisson: Poisson
  variance-x5: Variance 5 times the mean
  autocorrelated: An autocorrelated gain
  log-normal: Log-normal noise
  stretches: Outbreaks
  fold: Fold change
  bend: Yearly change of the growth rate
  years_after: Years tested

experiments:
  # Two years at 20 cases a day, with threefold outbreaks in a quarter of the days.
  - &many
    name: many
    test: homogeneity
    design: outbreaks
    parameters: {stretches: [1, 7, 18, 60, 182], fold: 3}
    dispersion: estimated
    replicates: 100
    nu: 14600
    eta: 7
    theta: 1
    alpha: 0.05
    procedure: minp
    metrics: [regions-found, warned]
    figures:
      - &found
        name: found
        kind: cases
        metrics: [regions-found, warned, fwer]
        x: stretches
        columns: metric
        caption: Threefold outbreaks that cover a quarter of two years, at 20 cases a day.

  - &compared
    <<: *many
    name: many-compared
    test: two-sample
    alternative: two-sided

  # A stronger signal must not be found less often.
  - <<: *many
    name: stronger
    parameters: {stretches: 18, fold: [1.25, 1.5, 2, 5, 50], noise: [poisson, autocorrelated]}
    replicates: 60
    figures: &by_fold
      - <<: *found
        x: fold
        lines: noise
        caption: Eighteen outbreaks of ten days in two years, at 20 cases a day.

  - <<: *compared
    name: stronger-compared
    parameters: {stretches: 18, fold: [1.5, 2, 5, 50], noise: [poisson, autocorrelated]}
    replicates: 60
    figures: *by_fold

  # One long outbreak, which a trend and a season could absorb.
  - <<: *many
    name: long
    parameters: {stretches: 1, share: [0.124, 0.25], fold: 5, mean: seasonal}
    trend: 2y
    season: [[1y, 7d]]
    replicates: 60
    figures: [{<<: *found, x: share, caption: One fivefold outbreak in two seasonal years.}]

  # Three years of reference, and two years after them with no signal, at ten cases a day.
  - &reference
    name: reference
    test: homogeneity
    design: after-reference
    parameters: {noise: [poisson, variance-x5, autocorrelated, log-normal]}
    trend: 3y
    season: 1y
    nu: 3650
    eta: 14
    theta: 0
    alpha: 0.05
    procedure: minp
    metrics: warned
    figures:
      - name: level
        kind: cases
        metrics: [fwer, warned]
        x: noise
        columns: metric
        caption: Two years with no signal, after a reference period of three.

  # The same at 1,000 cases a week, where a slight bend of the trend matters most.
  - <<: *reference
    name: bend
    parameters: {bend: [0, 0.002, 0.005, 0.01], years_after: [0.5, 1, 2]}
    nu: 52000
    replicates: 300
    figures:
      - name: level
        metrics: fwer
        x: years_after
        lines: bend
        columns: nu
        caption: A trend that bends upwards is continued as a straight line, with no signal.

  - <<: *reference
    name: bend-fewer-cases
    parameters: {bend: [0.01]}
    figures: []

  - <<: *reference
    name: wave
    parameters: {noise: [poisson, variance-x5]}
    nu: 52000
    theta: 1
    replicates: 100
    figures: []
