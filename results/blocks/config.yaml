format_version: 1
name: blocks
aim: To measure the false discovery rate and the power of the replicate test, with
  and without its design.
labels: {tell_blocks: Blocks given, tell_covariate: Covariate given}
seed: 20270115
replicates: 400
target_power: null
on_error: stop
protected: true
experiments:
- name: pairs
  test: replicate
  design: replicate-groups
  parameters:
    size: [3]
    dispersion: [0.05]
    steps: [10]
    shared: [0.5]
    tell_blocks: [false, true]
  domain: null
  data: null
  depends_on: []
  nu: [3000.0]
  eta: [0.01]
  theta: [0.0, 1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: wbh
    label: Negative binomial, wBH
    parameters:
      model: [negative-binomial]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: region-bh
    label: Negative binomial, region BH
    parameters:
      model: [negative-binomial]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: wbh
    label: Quasi-Poisson, wBH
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
  n_resamples: null
  metrics: []
  replicates: null
  replicates_of: {}
  figures:
  - name: rates
    kind: rates
    metrics: [detection, fdr]
    x: theta
    lines: method
    columns: tell_blocks
    only: {}
    caption: One region, a window long, or none, among replicates that share a gain
      within blocks.
- name: batches
  test: replicate
  design: replicate-groups
  parameters:
    size: [4]
    dispersion: [0.05]
    steps: [10]
    shared: [0.5]
    batches: [2]
    tell_blocks: [false, true]
  domain: null
  data: null
  depends_on: []
  nu: [3000.0]
  eta: [0.01]
  theta: [0.0, 1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: wbh
    label: Negative binomial, wBH
    parameters:
      model: [negative-binomial]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: region-bh
    label: Negative binomial, region BH
    parameters:
      model: [negative-binomial]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: wbh
    label: Quasi-Poisson, wBH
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
  n_resamples: null
  metrics: []
  replicates: null
  replicates_of: {}
  figures:
  - name: rates
    kind: rates
    metrics: [detection, fdr]
    x: theta
    lines: method
    columns: tell_blocks
    only: {}
    caption: One region, a window long, or none, among replicates that share a gain
      within blocks.
- name: many-windows
  test: replicate
  design: replicate-groups
  parameters:
    size: [4]
    dispersion: [0.05]
    bins: [3000]
    steps: [4]
    shared: [0.5]
    batches: [2]
    tell_blocks: [true]
  domain: null
  data: null
  depends_on: []
  nu: [90000.0]
  eta: [0.0003333333333333333]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: wbh
    label: Negative binomial, wBH
    parameters:
      model: [negative-binomial]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: region-bh
    label: Negative binomial, region BH
    parameters:
      model: [negative-binomial]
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
  n_resamples: null
  metrics: []
  replicates: 200
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fdr]
    x: size
    lines: method
    columns: nu
    only: {}
    caption: ''
- name: covariate
  test: replicate
  design: replicate-groups
  parameters:
    size: [4]
    dispersion: [0.05]
    steps: [10]
    slope: [0.3]
    tell_covariate: [false, true]
  domain: null
  data: null
  depends_on: []
  nu: [3000.0]
  eta: [0.01]
  theta: [0.0, 1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: wbh
    label: Negative binomial, wBH
    parameters:
      model: [negative-binomial]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: region-bh
    label: Negative binomial, region BH
    parameters:
      model: [negative-binomial]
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
  n_resamples: null
  metrics: []
  replicates: null
  replicates_of: {}
  figures:
  - name: rates
    kind: rates
    metrics: [detection, fdr]
    x: theta
    lines: method
    columns: tell_covariate
    only: {}
    caption: One region, a window long, or none, among replicates whose rates follow
      a covariate.
analyses: []
