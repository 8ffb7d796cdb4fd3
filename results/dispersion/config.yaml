format_version: 1
name: dispersion
aim: To measure the level and the power of the estimated null, and how often the default
  tests warn when their assumptions fail.
labels: {poisson: Poisson, estimated: Estimated, variance-x5: Variance 5 times the
    mean, daily-gain: A gain for each day, weekly-gain: A gain for each week, autocorrelated: An
    autocorrelated gain, log-normal: Log-normal noise, clumps: Clumps, burst: Events
    in a burst, depth: Size of the control, days: Days}
seed: 20261225
replicates: 500
target_power: null
on_error: stop
protected: true
experiments:
- dispersion: [poisson, estimated]
  name: flat
  test: homogeneity
  design: series
  parameters:
    noise: [poisson, variance-x5, weekly-gain, autocorrelated, log-normal]
  domain: null
  data: null
  depends_on: []
  nu: [7280.0]
  eta: [7.0]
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
  n_resamples: 199
  metrics: [warned, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer, unwarned-fwer]
    x: noise
    lines: dispersion
    columns: metric
    only: {}
    caption: Two years of daily counts with no outbreak, and a window of a week.
- dispersion: [poisson, estimated]
  name: sparse
  test: homogeneity
  design: series
  parameters:
    noise: [poisson, clumps]
  domain: null
  data: null
  depends_on: []
  nu: [150.0]
  eta: [7.0]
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
  n_resamples: 199
  metrics: [warned, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer, unwarned-fwer]
    x: noise
    lines: dispersion
    columns: metric
    only: {}
    caption: Two years of daily counts with no outbreak, and a window of a week.
- dispersion: [poisson, estimated]
  name: half-year
  test: homogeneity
  design: series
  parameters:
    noise: [autocorrelated, log-normal]
    days: [182]
  domain: null
  data: null
  depends_on: []
  nu: [7280.0]
  eta: [7.0]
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
  n_resamples: 199
  metrics: [warned, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer, unwarned-fwer]
    x: noise
    lines: dispersion
    columns: metric
    only: {}
    caption: Half a year of 40 cases a day with no outbreak.
- dispersion: [estimated]
  name: both-sides
  test: homogeneity
  design: series
  parameters:
    noise: [poisson, variance-x5, autocorrelated]
  domain: null
  data: null
  depends_on: []
  nu: [7280.0]
  eta: [7.0]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer, unwarned-fwer]
    x: noise
    lines: dispersion
    columns: metric
    only: {}
    caption: Two years of daily counts with no outbreak, and a window of a week.
- dispersion: [estimated]
  name: three-widths
  test: homogeneity
  design: series
  parameters:
    noise: [poisson, weekly-gain, autocorrelated]
  domain: null
  data: null
  depends_on: []
  nu: [7280.0]
  eta:
  - [7.0, 14.0, 28.0]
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
  n_resamples: 199
  metrics: [warned, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer, unwarned-fwer]
    x: noise
    lines: dispersion
    columns: metric
    only: {}
    caption: Two years of daily counts with no outbreak, and a window of a week.
- dispersion: [poisson]
  name: season-ignored
  test: homogeneity
  design: series
  parameters:
    mean: [seasonal]
    noise: [poisson, variance-x5, daily-gain]
  domain: null
  data: null
  depends_on: []
  nu: [7280.0]
  eta: [7.0]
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
  n_resamples: 199
  metrics: [warned, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer, unwarned-fwer]
    x: noise
    lines: dispersion
    columns: metric
    only: {}
    caption: Two years of daily counts with no outbreak, and a window of a week.
- trend: [1y]
  season:
  - [1y, 7d]
  dispersion: [estimated]
  name: season-fitted
  test: homogeneity
  design: series
  parameters:
    mean: [seasonal]
    noise: [poisson, variance-x5, daily-gain]
  domain: null
  data: null
  depends_on: []
  nu: [7280.0]
  eta: [7.0]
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
  n_resamples: 199
  metrics: [warned, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer, unwarned-fwer]
    x: noise
    lines: dispersion
    columns: metric
    only: {}
    caption: Two years of daily counts with no outbreak, and a window of a week.
- dispersion: [poisson]
  name: wandering-ignored
  test: homogeneity
  design: series
  parameters:
    mean: [wandering]
    noise: [poisson, daily-gain]
  domain: null
  data: null
  depends_on: []
  nu: [7280.0]
  eta: [7.0]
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
  n_resamples: 199
  metrics: [warned, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer, unwarned-fwer]
    x: noise
    lines: dispersion
    columns: metric
    only: {}
    caption: Two years of daily counts with no outbreak, and a window of a week.
- trend: [90d]
  dispersion: [estimated]
  name: wandering-fitted
  test: homogeneity
  design: series
  parameters:
    mean: [wandering]
    noise: [poisson, daily-gain]
  domain: null
  data: null
  depends_on: []
  nu: [7280.0]
  eta: [7.0]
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
  n_resamples: 199
  metrics: [warned, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer, unwarned-fwer]
    x: noise
    lines: dispersion
    columns: metric
    only: {}
    caption: Two years of daily counts with no outbreak, and a window of a week.
- dispersion: [poisson, estimated]
  name: one-year
  test: homogeneity
  design: cases
  parameters:
    flaw: [weekly-noise]
    excess_variance: [0.25, 0.5, 1]
  domain: null
  data: null
  depends_on: []
  nu: [3640.0]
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
  n_resamples: 199
  metrics: [warned, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer, unwarned-fwer]
    x: excess_variance
    lines: dispersion
    columns: metric
    only: {}
    caption: One year with a window of two weeks.
- dispersion: [poisson, estimated]
  name: two-series
  test: two-sample
  design: series
  parameters:
    mean: [seasonal]
    noise: [poisson, variance-x5, weekly-gain, log-normal]
  domain: null
  data: null
  depends_on: []
  nu: [7280.0]
  eta: [7.0]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer, unwarned-fwer]
    x: noise
    lines: dispersion
    columns: metric
    only: {}
    caption: Two years of daily counts with no outbreak, and a window of a week.
- dispersion: [estimated]
  name: three-series
  test: k-sample
  design: series
  parameters:
    noise: [poisson, variance-x5]
  domain: null
  data: null
  depends_on: []
  nu: [7280.0]
  eta: [7.0]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer, unwarned-fwer]
    x: noise
    lines: dispersion
    columns: metric
    only: {}
    caption: Two years of daily counts with no outbreak, and a window of a week.
- dispersion: [poisson, estimated]
  name: bursty-train
  test: homogeneity
  design: []
  parameters:
    burst: [1, 1.25, 1.5, 2, 5]
  domain: null
  data: null
  depends_on: []
  nu: [1000.0]
  eta: [0.05]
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
  n_resamples: 199
  metrics: [warned, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer, unwarned-fwer]
    x: burst
    lines: dispersion
    columns: metric
    only: {}
    caption: Trains with no trials and no signal.
- dispersion: [poisson, estimated]
  name: bursty-trains
  test: two-sample
  design: []
  parameters:
    burst: [1.25, 1.5, 2]
  domain: null
  data: null
  depends_on: []
  nu: [5000.0]
  eta: [0.05]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer, unwarned-fwer]
    x: burst
    lines: dispersion
    columns: metric
    only: {}
    caption: Trains with no trials and no signal.
- dispersion: [poisson, estimated]
  name: noisy-background
  test: homogeneity
  design: estimated-background
  parameters:
    depth: [1, 4]
    bins: [20]
  domain: null
  data: null
  depends_on: []
  nu: [1000.0]
  eta: [0.05]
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
  n_resamples: 199
  metrics: [warned, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer, unwarned-fwer]
    x: depth
    lines: dispersion
    columns: metric
    only: {}
    caption: A control sample is given as the background.
- dispersion: [poisson, estimated]
  name: power
  test: homogeneity
  design: series
  parameters:
    days: [728, 364, 182]
  domain: null
  data: null
  depends_on: []
  nu: [7280.0]
  eta: [7.0]
  theta: [0.5, 0.75, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-window-variance, warned-widespread, warned-masked]
  replicates: null
  replicates_of: {}
  figures:
  - name: power
    kind: rates
    metrics: [detection]
    x: theta
    lines: dispersion
    columns: days
    only: {}
    caption: An outbreak of a week in Poisson counts, which adds 6 θ* standard deviations.
- dispersion: [poisson, estimated]
  name: power-two-series
  test: two-sample
  design: series
  parameters:
    days: [728]
    strength: [8]
  domain: null
  data: null
  depends_on: []
  nu: [7280.0]
  eta: [7.0]
  theta: [0.75, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-window-variance, warned-widespread, warned-masked]
  replicates: null
  replicates_of: {}
  figures:
  - name: power
    kind: rates
    metrics: [detection]
    x: theta
    lines: dispersion
    columns: days
    only: {}
    caption: An outbreak of a week in Poisson counts, which adds 6 θ* standard deviations.
- dispersion: [poisson, estimated]
  name: power-events
  test: homogeneity
  design:
  - [0.4, 0.45, 1.0]
  parameters: {}
  domain: null
  data: null
  depends_on: []
  nu: [1000.0]
  eta: [0.05]
  theta: [0.4, 0.6, 0.8]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-window-variance, warned-widespread, warned-masked]
  replicates: null
  replicates_of: {}
  figures:
  - name: power
    kind: rates
    metrics: [detection]
    x: theta
    lines: dispersion
    columns: method
    only: {}
    caption: One window of 20 has 1 + θ* times the rate of 1,000 Poisson events.
- dispersion: [poisson]
  name: exact-background
  test: homogeneity
  design: cases
  parameters:
    season: [0.5]
    days: [364]
  domain: null
  data: null
  depends_on: []
  nu: [3640.0]
  eta: [14.0]
  theta: [0.0, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-noisy-background, warned-window-variance]
  replicates: null
  replicates_of: {}
  figures:
  - name: power
    kind: rates
    metrics: [detection]
    x: theta
    lines: dispersion
    columns: days
    only: {}
    caption: An outbreak of a week in Poisson counts, which adds 6 θ* standard deviations.
- trend: [2y]
  season: [1y]
  dispersion: [estimated]
  name: large-outbreak
  test: homogeneity
  design: series
  parameters:
    mean: [seasonal]
    days: [728, 1456]
    outbreak: [56]
    strength: [60]
  domain: null
  data: null
  depends_on: []
  nu: [300.0]
  eta:
  - [14.0, 28.0]
  theta: [0.25, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: []
  replicates: null
  replicates_of: {}
  figures:
  - name: power
    kind: rates
    metrics: [detection]
    x: theta
    lines: dispersion
    columns: days
    only: {}
    caption: An outbreak of eight weeks that the season could absorb.
- name: unsteady
  test: baseline
  design: flawed-trials
  parameters:
    flaw: [unsteady]
    burst: [1, 2]
  domain: null
  data: null
  depends_on: []
  nu: [600.0, 1800.0]
  eta: [auto]
  theta: [0.0, 0.5, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [maxt]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-unsteady, warned-early-ends, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: warning
    kind: rates
    metrics: [fwer, unwarned-fwer]
    x: theta
    lines: nu
    columns: burst
    only: {}
    caption: A baseline test of trials with no response, as a flaw grows.
- name: short-trials
  test: baseline
  design: flawed-trials
  parameters:
    flaw: [short]
    burst: [1]
  domain: null
  data: null
  depends_on: []
  nu: [600.0, 1800.0]
  eta: [auto]
  theta: [0.5, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [maxt]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-unsteady, warned-early-ends, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: warning
    kind: rates
    metrics: [fwer, unwarned-fwer]
    x: theta
    lines: nu
    columns: burst
    only: {}
    caption: A baseline test of trials with no response, as a flaw grows.
- name: blanking
  test: baseline
  design: flawed-trials
  parameters:
    flaw: [blanked, excluded]
    burst: [2]
  domain: null
  data: null
  depends_on: []
  nu: [1800.0]
  eta: [auto]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [maxt]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-unsteady, warned-early-ends, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer]
    x: flaw
    lines: nu
    columns: method
    only: {}
    caption: ''
- name: true-deficit
  test: baseline
  design: responses
  parameters:
    response: [long-dip, sparse-silence]
  domain: null
  data: null
  depends_on: []
  nu: [600.0]
  eta: [auto]
  theta: [0.75]
  statistic: [count]
  bandwidth: []
  procedure: [maxt]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-unsteady, warned-early-ends, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: warning
    kind: cases
    metrics: [warned-early-ends]
    x: response
    lines: nu
    columns: method
    only: {}
    caption: ''
analyses: []
