format_version: 1
name: regression
aim: To measure the false alarms and the power of the regression test and of comparisons
  within blocks, beside a cluster test, a Poisson regression in bins and a median
  split.
labels: {power: An effect of the covariate, level: No effect of the covariate, strong: A
    strong effect of the covariate, confounding: A covariate that follows the block,
  confounded-comparison: Two conditions that follow the block, noise: Kind of trials,
  lasting: Length of the effect (s), blocked: Blocks given}
seed: 20261228
replicates: 120
target_power: null
on_error: stop
protected: true
experiments:
- name: power
  test: regression
  design: covariate-trials
  parameters:
    noise: [poisson, bursts, gains, sparse, skewed, confounded]
    lasting: [0.06, 0.2, 0.8]
  domain: null
  data: null
  depends_on: []
  nu: [600.0]
  eta: [auto]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: alr
    label: contest, ALR
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, max-T
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: mne-regression
    label: null
    parameters:
      smoothing: [0.02, 0.04, 0.06, 0.2]
      permutations: [200]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: binned-glm
    label: null
    parameters:
      bins: [16, 5, 1]
      quasi: [false, true]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: median-split
    label: null
    parameters:
      permutations: [199]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [rejection]
  replicates: null
  replicates_of: {}
  figures:
  - name: detection
    kind: cases
    metrics: [rejection, detection]
    x: noise
    lines: nu
    columns: method
    only: {}
    caption: The proportion of replicates that reject, and that find the effect. To
      find it, a rejected window or bin must meet it; for the cluster test and the
      median split any rejection counts.
- name: level
  test: regression
  design: covariate-trials
  parameters:
    noise: [poisson, bursts, gains, sparse, skewed, confounded]
  domain: null
  data: null
  depends_on: []
  nu: [600.0]
  eta: [auto]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: alr
    label: contest, ALR
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, max-T
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: mne-regression
    label: null
    parameters:
      smoothing: [0.02, 0.04, 0.06, 0.2]
      permutations: [200]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: binned-glm
    label: null
    parameters:
      bins: [5]
      quasi: [false, true]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: []
  replicates: 500
  replicates_of: {mne-regression: 200, binned-glm: 200}
  figures:
  - name: false-alarms
    kind: cases
    metrics: [fwer]
    x: noise
    lines: nu
    columns: method
    only: {}
    caption: How often anything is found where there is no effect. The dashed line
      is the level.
- name: strong
  test: regression
  design: covariate-trials
  parameters:
    noise: [poisson, bursts, gains, sparse, skewed, confounded]
    strength: [12]
  domain: null
  data: null
  depends_on: []
  nu: [600.0]
  eta: [auto]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: alr
    label: contest, ALR
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, max-T
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [rejection]
  replicates: 300
  replicates_of: {}
  figures:
  - name: false-alarms
    kind: cases
    metrics: [fwer]
    x: noise
    lines: nu
    columns: method
    only: {}
    caption: How often anything is found where there is no effect. The dashed line
      is the level.
- name: confounding
  test: regression
  design: covariate-trials
  parameters:
    noise: [confounded]
    strength: [12]
    blocked: [false, true]
  domain: null
  data: null
  depends_on: []
  nu: [600.0]
  eta: [auto]
  theta: [0.0, 1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: alr
    label: contest, ALR
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, max-T
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [rejection]
  replicates: 200
  replicates_of: {}
  figures:
  - name: false-alarms
    kind: cases
    metrics: [fwer]
    x: blocked
    lines: nu
    columns: method
    only: {}
    caption: How often anything is found where there is no effect. The dashed line
      is the level.
- name: confounded-comparison
  test: two-sample
  design: covariate-trials
  parameters:
    noise: [confounded]
    strength: [12]
    blocked: [false, true]
  domain: null
  data: null
  depends_on: []
  nu: [600.0]
  eta: [auto]
  theta: [0.0, 1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: alr
    label: contest, ALR
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, max-T
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: [rejection]
  replicates: 200
  replicates_of: {}
  figures:
  - name: false-alarms
    kind: cases
    metrics: [fwer]
    x: blocked
    lines: nu
    columns: method
    only: {}
    caption: How often anything is found where there is no effect. The dashed line
      is the level.
analyses: []
