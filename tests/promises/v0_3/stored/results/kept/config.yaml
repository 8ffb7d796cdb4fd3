format_version: 1
name: kept
aim: To keep what this release added to a study.
labels: {level: cut-off}
seed: 4
replicates: 4
on_error: record
protected: true
experiments:
- name: mine
  test: homogeneity
  design: bump
  parameters:
    width: [0.1]
  nu: [200.0]
  eta: [0.1]
  theta: [0.0, 1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - wbh
  - name: mine.py:halves
    label: Halves
    parameters:
      level: [0.05]
    returns: bins
    controls: fwer
    alternative: null
    depends_on: [weights.txt]
    seconds: null
  reference: wbh
  alternative: null
  alpha: [0.1]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: ['mine.py:any_rejection']
  replicates: null
  replicates_of: {}
  figures: []
analyses:
- window: [1.0]
  domain: [0.0, 10.0]
  bandwidth: null
  background: null
  baseline: null
  exclude: []
  trend: null
  season: null
  blocks: []
  crop: false
  circular: false
  statistic: count
  alternative: null
  procedures: [wbh]
  alpha: 0.05
  rate: null
  ratio: null
  resample: null
  dispersion: poisson
  paired: false
  n_resamples: null
  layout: null
  bin_width: null
  first_bin: null
  column: null
  where: {}
  each: null
  by: null
  conditions: []
  sheet: null
  variable: null
  encoding: null
  sampling_rate: null
  decimal: null
  date_format: null
  counts: null
  weeks: null
  period_ends: null
  cumulative: false
  missing: []
  trial_column: null
  trials: []
  onsets: null
  onset_column: null
  onset_where: {}
  onset_sheet: null
  intervals: null
  continuous: false
  position: null
  genome: null
  chromosomes: []
  name: bump
  test: homogeneity
  files: [events.txt]
  names: []
  groups: []
  samples: null
  seed: null
  splits: 200
  kind: windows
  title: null
  figure_format: [png]
  caption: null
  time_unit: null
  mark: null
  mark_label: stimulus
  variants: {}
