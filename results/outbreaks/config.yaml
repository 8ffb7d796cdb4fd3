format_version: 1
name: outbreaks
aim: To measure how many outbreaks the estimated null finds when they cover a quarter
  of a series, and its level after a reference period.
labels: {poisson: Poisson, variance-x5: Variance 5 times the mean, autocorrelated: An
    autocorrelated gain, log-normal: Log-normal noise, stretches: Outbreaks, fold: Fold
    change, bend: Yearly change of the growth rate, years_after: Years tested}
seed: 20261227
replicates: 400
target_power: null
on_error: stop
protected: true
experiments:
- dispersion: [estimated]
  name: many
  test: homogeneity
  design: outbreaks
  parameters:
    stretches: [1, 7, 18, 60, 182]
    fold: [3]
  domain: null
  data: null
  depends_on: []
  nu: [14600.0]
  eta: [7.0]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: [regions-found, warned]
  replicates: 100
  replicates_of: {}
  figures:
  - name: found
    kind: cases
    metrics: [regions-found, warned, fwer]
    x: stretches
    lines: nu
    columns: metric
    only: {}
    caption: Threefold outbreaks that cover a quarter of two years, at 20 cases a
      day.
- dispersion: [estimated]
  name: many-compared
  test: two-sample
  design: outbreaks
  parameters:
    stretches: [1, 7, 18, 60, 182]
    fold: [3]
  domain: null
  data: null
  depends_on: []
  nu: [14600.0]
  eta: [7.0]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: [regions-found, warned]
  replicates: 100
  replicates_of: {}
  figures:
  - name: found
    kind: cases
    metrics: [regions-found, warned, fwer]
    x: stretches
    lines: nu
    columns: metric
    only: {}
    caption: Threefold outbreaks that cover a quarter of two years, at 20 cases a
      day.
- dispersion: [estimated]
  name: stronger
  test: homogeneity
  design: outbreaks
  parameters:
    stretches: [18]
    fold: [1.25, 1.5, 2, 5, 50]
    noise: [poisson, autocorrelated]
  domain: null
  data: null
  depends_on: []
  nu: [14600.0]
  eta: [7.0]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: [regions-found, warned]
  replicates: 60
  replicates_of: {}
  figures:
  - name: found
    kind: cases
    metrics: [regions-found, warned, fwer]
    x: fold
    lines: noise
    columns: metric
    only: {}
    caption: Eighteen outbreaks of ten days in two years, at 20 cases a day.
- dispersion: [estimated]
  name: stronger-compared
  test: two-sample
  design: outbreaks
  parameters:
    stretches: [18]
    fold: [1.5, 2, 5, 50]
    noise: [poisson, autocorrelated]
  domain: null
  data: null
  depends_on: []
  nu: [14600.0]
  eta: [7.0]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: [regions-found, warned]
  replicates: 60
  replicates_of: {}
  figures:
  - name: found
    kind: cases
    metrics: [regions-found, warned, fwer]
    x: fold
    lines: noise
    columns: metric
    only: {}
    caption: Eighteen outbreaks of ten days in two years, at 20 cases a day.
- trend: [2y]
  season:
  - [1y, 7d]
  dispersion: [estimated]
  name: long
  test: homogeneity
  design: outbreaks
  parameters:
    stretches: [1]
    share: [0.124, 0.25]
    fold: [5]
    mean: [seasonal]
  domain: null
  data: null
  depends_on: []
  nu: [14600.0]
  eta: [7.0]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: [regions-found, warned]
  replicates: 60
  replicates_of: {}
  figures:
  - name: found
    kind: cases
    metrics: [regions-found, warned, fwer]
    x: share
    lines: nu
    columns: metric
    only: {}
    caption: One fivefold outbreak in two seasonal years.
- trend: [3y]
  season: [1y]
  name: reference
  test: homogeneity
  design: after-reference
  parameters:
    noise: [poisson, variance-x5, autocorrelated, log-normal]
  domain: null
  data: null
  depends_on: []
  nu: [3650.0]
  eta: [14.0]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: [warned]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer, warned]
    x: noise
    lines: nu
    columns: metric
    only: {}
    caption: Two years with no signal, after a reference period of three.
- trend: [3y]
  season: [1y]
  name: bend
  test: homogeneity
  design: after-reference
  parameters:
    bend: [0, 0.002, 0.005, 0.01]
    years_after: [0.5, 1, 2]
  domain: null
  data: null
  depends_on: []
  nu: [52000.0]
  eta: [14.0]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: [warned]
  replicates: 300
  replicates_of: {}
  figures:
  - name: level
    kind: rates
    metrics: [fwer]
    x: years_after
    lines: bend
    columns: nu
    only: {}
    caption: A trend that bends upwards is continued as a straight line, with no signal.
- trend: [3y]
  season: [1y]
  name: bend-fewer-cases
  test: homogeneity
  design: after-reference
  parameters:
    bend: [0.01]
  domain: null
  data: null
  depends_on: []
  nu: [3650.0]
  eta: [14.0]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: [warned]
  replicates: null
  replicates_of: {}
  figures: []
- trend: [3y]
  season: [1y]
  name: wave
  test: homogeneity
  design: after-reference
  parameters:
    noise: [poisson, variance-x5]
  domain: null
  data: null
  depends_on: []
  nu: [52000.0]
  eta: [14.0]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: [warned]
  replicates: 100
  replicates_of: {}
  figures: []
analyses: []
