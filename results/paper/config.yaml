format_version: 1
name: paper
aim: To reproduce the simulations of Picard, Reynaud-Bouret and Roquain (arXiv 1705.08800).
labels: {}
seed: 20170524
replicates: 1000
target_power: null
on_error: stop
protected: true
experiments:
- name: homogeneity
  test: homogeneity
  design: paper
  parameters: {}
  domain: null
  data: null
  depends_on: []
  nu: [500.0, 1000.0, 5000.0]
  eta: [0.02, 0.05]
  theta: [0.01, 0.2, 0.4, 0.6, 0.8, 0.99]
  statistic: [count]
  bandwidth: []
  procedure:
  - minp
  - name: minp
    label: min-p, automatic widths
    parameters:
      window: [auto]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - wbh
  - chan-zhang
  - chan-zhang-gaussian
  - szy-50
  - szy-500
  - szy-50-gaussian
  - szy-500-gaussian
  - szy-clumps
  reference: null
  alternative: null
  alpha: [0.1]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 1999
  metrics: []
  replicates: null
  replicates_of: {}
  figures: []
- name: two-sample
  test: two-sample
  design: paper
  parameters: {}
  domain: null
  data: null
  depends_on: []
  nu: [500.0, 1000.0]
  eta: [0.02, 0.05]
  theta: [0.01, 0.2, 0.4, 0.6, 0.8, 0.99]
  statistic: [count, kernel]
  bandwidth: []
  procedure: [minp, wbh]
  reference: null
  alternative: null
  alpha: [0.1]
  roc: [0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]
  resample: []
  known_rate: false
  n_resamples: 100000
  metrics: []
  replicates: null
  replicates_of: {}
  figures: []
analyses: []
