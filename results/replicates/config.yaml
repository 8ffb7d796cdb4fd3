format_version: 1
name: replicates
aim: To compare the two models of contest's test of replicates with edgeR on bins,
  in power and in false discoveries.
labels: {anywhere: A region that lies anywhere, aligned: A region that fills a bin,
  no-signal: No signal, flaws: 'No signal, in 100 windows', many-windows: 'No signal,
    in 3,000 windows', three-groups: Three groups, sparse: 'No signal, and three events
    a window', short: 'No signal, and a domain of ten windows', batch: a batch that
    goes with a group, deeper-group: one group three times as deep}
seed: 20270114
replicates: 400
target_power: null
on_error: stop
protected: true
experiments:
- name: anywhere
  test: replicate
  design: replicate-groups
  parameters:
    size: [2, 3, 4]
    dispersion: [0.01, 0.05, 0.2]
  domain: null
  data: null
  depends_on: []
  nu: [3000.0]
  eta: [0.01]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - edger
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
  replicates: 200
  replicates_of: {}
  figures:
  - name: rates
    kind: rates
    metrics: [detection, fdr]
    x: size
    lines: method
    columns: dispersion
    only: {}
    caption: The proportion of runs that find the region, and the false discovery
      rate over what each method tests. The fold change is set so that every cell
      is about as hard.
- name: aligned
  test: replicate
  design: replicate-groups
  parameters:
    size: [2, 3, 4]
    dispersion: [0.05]
    aligned: [true]
  domain: null
  data: null
  depends_on: []
  nu: [3000.0]
  eta: [0.01]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - edger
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
  replicates: 200
  replicates_of: {}
  figures:
  - name: rates
    kind: rates
    metrics: [detection, fdr]
    x: size
    lines: method
    columns: dispersion
    only: {}
    caption: The proportion of runs that find the region, and the false discovery
      rate over what each method tests. The fold change is set so that every cell
      is about as hard.
- name: no-signal
  test: replicate
  design: replicate-groups
  parameters:
    size: [2, 3, 4]
    dispersion: [0.05]
  domain: null
  data: null
  depends_on: []
  nu: [3000.0]
  eta: [0.01]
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
    kind: rates
    metrics: [fdr]
    x: size
    lines: method
    columns: nu
    only: {}
    caption: With no signal, this is the chance of any rejection.
- name: flaws
  test: replicate
  design: replicate-groups
  parameters:
    size: [2, 3]
    dispersion: [0.05]
    steps: [20]
    flaw: [uneven-dispersion, deeper-group, smooth-noise, outliers, hot-spots, sharp-hot-spots,
      batch]
  domain: null
  data: null
  depends_on: []
  nu: [3000.0]
  eta: [0.01]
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
  metrics: [unwarned-fwer]
  replicates: 400
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fdr]
    x: flaw
    lines: method
    columns: size
    only: {}
    caption: With no signal, this is the chance of any rejection.
- name: many-windows
  test: replicate
  design: replicate-groups
  parameters:
    size: [2, 3]
    dispersion: [0.05]
    bins: [3000]
    steps: [4]
    flaw: [uneven-dispersion, outliers, hot-spots]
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
  metrics: [unwarned-fwer]
  replicates: 200
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fdr]
    x: flaw
    lines: method
    columns: size
    only: {}
    caption: With no signal, this is the chance of any rejection.
- name: three-groups
  test: replicate
  design: replicate-groups
  parameters:
    size: [2]
    dispersion: [0.05]
    groups: [3]
    steps: [20]
  domain: null
  data: null
  depends_on: []
  nu: [3000.0]
  eta: [0.01]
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
  replicates: 400
  replicates_of: {}
  figures:
  - name: level
    kind: rates
    metrics: [fdr]
    x: size
    lines: method
    columns: nu
    only: {}
    caption: With no signal, this is the chance of any rejection.
- name: sparse
  test: replicate
  design: replicate-groups
  parameters:
    size: [2, 3]
    dispersion: [0.05]
    steps: [20]
  domain: null
  data: null
  depends_on: []
  nu: [300.0]
  eta: [0.01]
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
  replicates: 400
  replicates_of: {}
  figures:
  - name: level
    kind: rates
    metrics: [fdr]
    x: size
    lines: method
    columns: nu
    only: {}
    caption: With no signal, this is the chance of any rejection.
- name: short
  test: replicate
  design: replicate-groups
  parameters:
    size: [2, 3]
    dispersion: [0.05]
    bins: [10]
    steps: [20]
  domain: null
  data: null
  depends_on: []
  nu: [300.0]
  eta: [0.1]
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
  replicates: 400
  replicates_of: {}
  figures:
  - name: level
    kind: rates
    metrics: [fdr]
    x: size
    lines: method
    columns: nu
    only: {}
    caption: With no signal, this is the chance of any rejection.
analyses: []
