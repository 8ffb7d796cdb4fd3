format_version: 1
name: replicates
seed: 20261222
replicates: 400
protected: true
experiments:
- name: anywhere
  test: replicate
  design: replicate-groups
  parameters:
    size: [2, 3, 5]
    dispersion: [0.01, 0.05, 0.2]
  nu: [3000.0]
  eta: [0.01]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [wbh, pydeseq2]
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: []
  replicates: null
  replicates_of: {pydeseq2: 80}
  figures:
  - name: rates
    kind: rates
    metrics: [detection, fdr]
    x: size
    lines: procedure
    columns: dispersion
    only: {}
    caption: The share of runs that find the region, and the false discovery rate,
      by the number of replicates in a group. The fold change is set so that every
      cell is about as hard.
- name: aligned
  test: replicate
  design: replicate-groups
  parameters:
    size: [2, 3, 5]
    dispersion: [0.05]
    aligned: [true]
  nu: [3000.0]
  eta: [0.01]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [wbh, pydeseq2]
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: []
  replicates: null
  replicates_of: {pydeseq2: 80}
  figures:
  - name: rates
    kind: rates
    metrics: [detection, fdr]
    x: size
    lines: procedure
    columns: dispersion
    only: {}
    caption: The share of runs that find the region, and the false discovery rate,
      by the number of replicates in a group. The fold change is set so that every
      cell is about as hard.
- name: no-signal
  test: replicate
  design: replicate-groups
  parameters:
    size: [2, 3, 5]
    dispersion: [0.01, 0.05, 0.2]
  nu: [3000.0]
  eta: [0.01]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [wbh]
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
  - name: level
    kind: rates
    metrics: [fdr]
    x: size
    lines: dispersion
    columns: method
    only: {}
    caption: With no signal, this is the chance of any rejection. The dashed line
      is the level.
- name: flaws
  test: replicate
  design: replicate-groups
  parameters:
    size: [3]
    dispersion: [0.05]
    flaw: [uneven-dispersion, deeper-group, smooth-noise, outliers, batch]
  nu: [3000.0]
  eta: [0.01]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [wbh]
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
  - name: level
    kind: cases
    metrics: [fdr]
    x: flaw
    lines: dispersion
    columns: method
    only: {}
    caption: With no signal, this is the chance of any rejection. The dashed line
      is the level.
- name: three-groups
  test: replicate
  design: replicate-groups
  parameters:
    size: [2]
    dispersion: [0.05]
    groups: [3]
  nu: [3000.0]
  eta: [0.01]
  theta: [0.0, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [wbh]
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
  - name: level
    kind: rates
    metrics: [fdr, detection]
    x: theta
    lines: dispersion
    columns: method
    only: {}
    caption: With no signal, this is the chance of any rejection. The dashed line
      is the level.
- name: sparse
  test: replicate
  design: replicate-groups
  parameters:
    size: [2, 3, 5]
    dispersion: [0.05]
  nu: [300.0]
  eta: [0.01]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [wbh]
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
  - name: level
    kind: rates
    metrics: [fdr]
    x: size
    lines: dispersion
    columns: method
    only: {}
    caption: With no signal, this is the chance of any rejection. The dashed line
      is the level.
- name: short
  test: replicate
  design: replicate-groups
  parameters:
    size: [2, 3, 5]
    dispersion: [0.05]
    bins: [10]
  nu: [300.0]
  eta: [0.1, auto]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [wbh]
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
  - name: level
    kind: rates
    metrics: [fdr]
    x: size
    lines: dispersion
    columns: method
    only: {}
    caption: With no signal, this is the chance of any rejection. The dashed line
      is the level.
analyses: []
