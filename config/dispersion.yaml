# Data that are not Poisson, and the baseline's assumptions.
# The report is docs/estimated-null.md. A series has 728 days, and its widths are in days.
name: dispersion
seed: 20261225
replicates: 500
protected: true
aim: >-
  To measure the level and the power of the estimated null, and how often the default tests warn when
  their assumptions fail.
labels:
  poisson: Poisson
  estimated: Estimated
  variance-x5: Variance 5 times the mean
  daily-gain: A gain for each day
  weekly-gain: A gain for each week
  autocorrelated: An autocorrelated gain
  log-normal: Log-normal noise
  clumps: Clumps
  burst: Events in a burst
  depth: Size of the control
  days: Days

experiments:
  # Series with no outbreak are tested under the Poisson null, and under the estimated one.
  - &level
    name: flat
    test: homogeneity
    design: series
    parameters:
      noise: [poisson, variance-x5, weekly-gain, autocorrelated, log-normal]
    dispersion: [poisson, estimated]
    nu: 7280
    eta: 7
    theta: 0
    alpha: 0.05
    procedure: minp
    n_resamples: 199
    metrics: [warned, unwarned-fwer]
    figures:
      - &cases
        name: level
        kind: cases
        metrics: [fwer, unwarned-fwer]
        x: noise
        lines: dispersion
        columns: metric
        caption: Two years of daily counts with no outbreak, and a window of a week.

  - <<: *level
    name: sparse
    parameters: {noise: [poisson, clumps]}
    nu: 150

  - <<: *level
    name: half-year
    parameters: {noise: [autocorrelated, log-normal], days: 182}
    figures: [{<<: *cases, caption: Half a year of 40 cases a day with no outbreak.}]

  - <<: *level
    name: both-sides
    parameters: {noise: [poisson, variance-x5, autocorrelated]}
    dispersion: estimated
    alternative: two-sided

  - <<: *level
    name: three-widths
    parameters: {noise: [poisson, weekly-gain, autocorrelated]}
    dispersion: estimated
    eta: [[7, 14, 28]]

  # The mean has a season, a trend and a weekday, or it wanders. That is ignored, and then fitted.
  - &ignored
    <<: *level
    name: season-ignored
    parameters: {mean: seasonal, noise: [poisson, variance-x5, daily-gain]}
    dispersion: poisson

  - <<: *ignored
    name: season-fitted
    dispersion: estimated
    trend: 1y
    season: [[1y, 7d]]

  - &wandering
    <<: *ignored
    name: wandering-ignored
    parameters: {mean: wandering, noise: [poisson, daily-gain]}

  - <<: *wandering
    name: wandering-fitted
    dispersion: estimated
    trend: 90d

  # One year and 26 windows, with a gain that each week's days share.
  - <<: *level
    name: one-year
    design: cases
    parameters: {flaw: weekly-noise, excess_variance: [0.25, 0.5, 1]}
    nu: 3640
    eta: 14
    figures: [{<<: *cases, x: excess_variance, caption: One year with a window of two weeks.}]

  - &compared
    <<: *level
    name: two-series
    test: two-sample
    alternative: two-sided
    parameters: {mean: seasonal, noise: [poisson, variance-x5, weekly-gain, log-normal]}

  - <<: *compared
    name: three-series
    test: k-sample
    parameters: {noise: [poisson, variance-x5]}
    dispersion: estimated

  # Event times, in a domain of 20 windows.
  - &bursty
    <<: *level
    name: bursty-train
    design: []
    parameters: {burst: [1, 1.25, 1.5, 2, 5]}
    nu: 1000
    eta: 0.05
    figures: [{<<: *cases, x: burst, caption: Trains with no trials and no signal.}]

  - <<: *bursty
    name: bursty-trains
    test: two-sample
    alternative: two-sided
    parameters: {burst: [1.25, 1.5, 2]}
    nu: 5000

  - <<: *bursty
    name: noisy-background
    design: estimated-background
    parameters: {depth: [1, 4], bins: 20}
    figures: [{<<: *cases, x: depth, caption: A control sample is given as the background.}]

  # What the estimated null costs on Poisson counts, with 104, 52 and 26 windows.
  - &power
    <<: *level
    name: power
    parameters: {days: [728, 364, 182]}
    theta: [0.5, 0.75, 1]
    metrics: [warned-window-variance, warned-widespread, warned-masked]
    figures:
      - &detection
        name: power
        metrics: detection
        lines: dispersion
        columns: days
        caption: An outbreak of a week in Poisson counts, which adds 6 θ* standard deviations.

  - <<: *power
    name: power-two-series
    test: two-sample
    alternative: two-sided
    parameters: {days: 728, strength: 8}
    theta: [0.75, 1]

  - <<: *power
    name: power-events
    design: [[0.4, 0.45, 1]]
    parameters: {}
    nu: 1000
    eta: 0.05
    theta: [0.4, 0.6, 0.8]
    figures:
      - name: power
        metrics: detection
        lines: dispersion
        caption: One window of 20 has 1 + θ* times the rate of 1,000 Poisson events.

  # An exact seasonal background, which must not be taken for a noisy one.
  - <<: *power
    name: exact-background
    design: cases
    parameters: {season: 0.5, days: 364}
    dispersion: poisson
    nu: 3640
    eta: 14
    theta: [0, 1]
    metrics: [warned-noisy-background, warned-window-variance]

  # One outbreak of eight weeks, as large as 60 standard deviations, in a sparse seasonal series.
  - <<: *power
    name: large-outbreak
    parameters: {mean: seasonal, days: [728, 1456], outbreak: 56, strength: 60}
    dispersion: estimated
    trend: 2y
    season: 1y
    nu: 300
    eta: [[14, 28]]
    theta: [0.25, 1]
    metrics: []
    figures: [{<<: *detection, caption: An outbreak of eight weeks that the season could absorb.}]

  # 40 trials with no response, at 10 and 30 events a second.
  - &trials
    name: unsteady
    test: baseline
    design: flawed-trials
    parameters: {flaw: unsteady, burst: [1, 2]}
    nu: [600, 1800]
    eta: auto
    theta: [0, 0.5, 1]
    alpha: 0.05
    n_resamples: 199
    metrics: [warned-unsteady, warned-early-ends, unwarned-fwer]
    figures:
      - name: warning
        metrics: [fwer, unwarned-fwer]
        columns: burst
        caption: A baseline test of trials with no response, as a flaw grows.

  - <<: *trials
    name: short-trials
    parameters: {flaw: short, burst: 1}
    theta: [0.5, 1]

  - <<: *trials
    name: blanking
    parameters: {flaw: [blanked, excluded], burst: 2}
    nu: 1800
    theta: 1
    figures: [{name: level, kind: cases, metrics: fwer, x: flaw}]

  # A true and lasting deficit, which must not be taken for trials that end early.
  - <<: *trials
    name: true-deficit
    design: responses
    parameters: {response: [long-dip, sparse-silence]}
    nu: 600
    theta: [0.75]
    figures: [{name: warning, kind: cases, metrics: warned-early-ends, x: response}]
