format_version: 1
name: counts
aim: To measure the error rates and the power of the tests on case counts and on rounded
  dates.
labels: {seasonal: Dates with a known season, auto: 'Dates, with automatic widths',
  months: Dates rounded to the month, last-date: A domain that ends on the last date,
  rounding: 'One outbreak, recorded ever more coarsely', one-series: One series of
    counts, two-series: Two series of counts, three-series: Three series of counts,
  baseline: Counts against a baseline, silence: Counts with half a year of silence,
  gap: Counts with a gap, circle: Counts on a circle, over-dispersed: Over-dispersed
    counts}
seed: 20261222
replicates: 400
target_power: null
on_error: stop
protected: true
experiments:
- name: seasonal
  test: homogeneity
  design: cases
  parameters:
    recorded: [days]
    season: [0.5]
  domain: null
  data: null
  depends_on: []
  nu: [3640.0, 18200.0]
  eta: [7.0]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp, wbh]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-bursts]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: rates
    metrics: [fwer]
    x: nu
    lines: procedure
    columns: eta
    only: {}
    caption: ''
- name: auto
  test: homogeneity
  design: cases
  parameters:
    recorded: [days]
  domain: null
  data: null
  depends_on: []
  nu: [3640.0]
  eta: [auto]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp, wbh]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-bursts]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: rates
    metrics: [fwer]
    x: nu
    lines: procedure
    columns: eta
    only: {}
    caption: ''
- name: months
  test: homogeneity
  design: cases
  parameters:
    recorded: [months]
    days: [1826]
  domain: null
  data: null
  depends_on: []
  nu: [18260.0]
  eta: [90.0]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp, wbh]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-bursts]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: rates
    metrics: [fwer]
    x: nu
    lines: procedure
    columns: eta
    only: {}
    caption: ''
- name: last-date
  test: homogeneity
  design: cases
  parameters:
    recorded: [days]
    ends_on_last_date: [true]
    days: [56]
  domain: null
  data: null
  depends_on: []
  nu: [56000.0]
  eta: [7.0]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp, wbh]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-bursts]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: rates
    metrics: [fwer]
    x: nu
    lines: procedure
    columns: eta
    only: {}
    caption: ''
- name: rounding
  test: homogeneity
  design: cases
  parameters:
    recorded: [times, days, weeks]
  domain: null
  data: null
  depends_on: []
  nu: [3640.0]
  eta: [14.0]
  theta: [0.0, 0.5, 0.75]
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
  metrics: [warned-bursts]
  replicates: null
  replicates_of: {}
  figures:
  - name: power
    kind: rates
    metrics: [detection, fwer]
    x: theta
    lines: recorded
    columns: method
    only: {}
    caption: An outbreak of two weeks among ten cases a day, with a window of two
      weeks.
- name: one-series
  test: homogeneity
  design: cases
  parameters: {}
  domain: null
  data: null
  depends_on: []
  nu: [73.0, 3640.0, 10000000.0]
  eta: [14.0]
  theta: [0.0, 0.75]
  statistic: [count]
  bandwidth: []
  procedure: [minp, maxt, wbh]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-bursts]
  replicates: null
  replicates_of: {}
  figures:
  - name: rates
    kind: rates
    metrics: [detection, fwer, fdr]
    x: theta
    lines: nu
    columns: procedure
    only: {}
    caption: ''
- name: two-series
  test: two-sample
  design: cases
  parameters: {}
  domain: null
  data: null
  depends_on: []
  nu: [7280.0]
  eta: [14.0]
  theta: [0.0, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [maxt, wbh]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-bursts]
  replicates: null
  replicates_of: {}
  figures:
  - name: rates
    kind: rates
    metrics: [detection, fwer, fdr]
    x: theta
    lines: nu
    columns: procedure
    only: {}
    caption: ''
- name: three-series
  test: k-sample
  design: cases
  parameters: {}
  domain: null
  data: null
  depends_on: []
  nu: [10920.0]
  eta: [14.0]
  theta: [0.0, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [maxt, wbh]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-bursts]
  replicates: null
  replicates_of: {}
  figures:
  - name: rates
    kind: rates
    metrics: [detection, fwer, fdr]
    x: theta
    lines: nu
    columns: procedure
    only: {}
    caption: ''
- name: baseline
  test: baseline
  design: cases
  parameters: {}
  domain: null
  data: null
  depends_on: []
  nu: [73.0, 3640.0]
  eta: [auto]
  theta: [0.0, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [maxt, wbh]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-bursts]
  replicates: null
  replicates_of: {}
  figures:
  - name: rates
    kind: rates
    metrics: [detection, fwer, fdr]
    x: theta
    lines: nu
    columns: procedure
    only: {}
    caption: ''
- name: silence
  test: baseline
  design: cases
  parameters:
    silence: [182]
  domain: null
  data: null
  depends_on: []
  nu: [728.0]
  eta: [7.0]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [maxt, wbh]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-bursts]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: rates
    metrics: [fwer, fdr]
    x: nu
    lines: procedure
    columns: eta
    only: {}
    caption: ''
- name: gap
  test: homogeneity
  design: cases
  parameters:
    gap: [60]
  domain: null
  data: null
  depends_on: []
  nu: [3640.0]
  eta: [14.0]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp, wbh]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-bursts]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: rates
    metrics: [fwer]
    x: nu
    lines: procedure
    columns: eta
    only: {}
    caption: ''
- circular: [true]
  name: circle
  test: homogeneity
  design: cases
  parameters: {}
  domain: null
  data: null
  depends_on: []
  nu: [3640.0]
  eta: [91.0]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp, wbh]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [warned-bursts]
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: rates
    metrics: [fwer]
    x: nu
    lines: procedure
    columns: eta
    only: {}
    caption: ''
- name: over-dispersed
  test: homogeneity
  design: cases
  parameters:
    flaw: [daily-noise, weekly-noise, weekends]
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
  metrics: [warned-bursts, unwarned-fwer]
  replicates: null
  replicates_of: {}
  figures:
  - name: warning
    kind: rates
    metrics: [fwer, warned-bursts, unwarned-fwer]
    x: excess_variance
    lines: flaw
    columns: method
    only: {}
    caption: No outbreak, but a day's variance is its mean times one plus the excess
      variance. The dashed line is the level.
analyses: []
