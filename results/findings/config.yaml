format_version: 1
name: findings
aim: To measure the false discovery rate over regions and the share of true regions
  found, and how often the summary has the right number of findings and bounds that
  hold.
labels: {events: Two samples of events, one-sample: One sample of events, trials: Two
    samples of bursty trials, counts: Two samples of counts, replicates: Two groups
    of three replicates, several-widths: 'Two samples of events, at four widths',
  paper-two-sample: 'The paper''s design, two samples', paper-homogeneity: 'The paper''s
    design, one sample', shapes: Responses against a baseline, shapes-compared: Responses
    against a second condition, none: No signal, paper: Three short regions, long: One
    long region, weak: 20 weak regions, both: 'One long, 10 weak', faint: 'One long,
    faint region', step: A step, two-peaks: Two peaks, peak-pause: A peak and a pause,
  peak-plateau: A peak on a plateau, burst: Events in a burst, hot-spots: Hot spots
    in one sample, hot-spots-compared: 'Hot spots, against a second sample', even: An
    even background, uneven: An uneven background}
seed: 20261225
replicates: 400
target_power: null
on_error: stop
protected: true
experiments:
- name: events
  test: two-sample
  design: many-regions
  parameters:
    pattern: [paper, long, weak, both, faint]
    recorded: [events]
  domain: null
  data: null
  depends_on: []
  nu: [4000.0]
  eta: [0.005]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [region-bh, minp, wbh]
  reference: null
  alternative: null
  alpha: [0.1]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 999
  metrics: [regions-found, finding-fdr, any-bound-fails, bounds-failing, findings-per-change,
    excess-covered]
  replicates: null
  replicates_of: {}
  figures:
  - name: regions
    kind: cases
    metrics: [region-fdr, regions-found]
    x: pattern
    lines: procedure
    columns: metric
    only: {}
    caption: The false discovery rate over regions, and the share of the true regions
      found.
- name: one-sample
  test: homogeneity
  design: many-regions
  parameters:
    pattern: [paper, long, weak, both, faint]
    recorded: [events]
  domain: null
  data: null
  depends_on: []
  nu: [4000.0]
  eta: [0.005]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [region-bh, minp, wbh, szy-clumps]
  reference: null
  alternative: null
  alpha: [0.1]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 999
  metrics: [regions-found, finding-fdr, any-bound-fails, bounds-failing, findings-per-change,
    excess-covered]
  replicates: null
  replicates_of: {}
  figures:
  - name: regions
    kind: cases
    metrics: [region-fdr, regions-found]
    x: pattern
    lines: procedure
    columns: metric
    only: {}
    caption: The false discovery rate over regions, and the share of the true regions
      found.
- name: trials
  test: two-sample
  design: many-regions
  parameters:
    pattern: [paper, long, weak, both, faint]
    recorded: [trials]
  domain: null
  data: null
  depends_on: []
  nu: [4000.0]
  eta: [0.005]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [region-bh, maxt, wbh]
  reference: null
  alternative: null
  alpha: [0.1]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 999
  metrics: [regions-found, finding-fdr, any-bound-fails, bounds-failing, findings-per-change,
    excess-covered]
  replicates: null
  replicates_of: {}
  figures:
  - name: regions
    kind: cases
    metrics: [region-fdr, regions-found]
    x: pattern
    lines: procedure
    columns: metric
    only: {}
    caption: The false discovery rate over regions, and the share of the true regions
      found.
- name: counts
  test: two-sample
  design: many-regions
  parameters:
    pattern: [paper, long, weak, both, faint]
    recorded: [counts]
  domain: null
  data: null
  depends_on: []
  nu: [4000.0]
  eta: [0.005]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [region-bh, minp, wbh]
  reference: null
  alternative: two-sided
  alpha: [0.1]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 999
  metrics: [regions-found, finding-fdr, any-bound-fails, bounds-failing, findings-per-change,
    excess-covered]
  replicates: null
  replicates_of: {}
  figures:
  - name: regions
    kind: cases
    metrics: [region-fdr, regions-found]
    x: pattern
    lines: procedure
    columns: metric
    only: {}
    caption: The false discovery rate over regions, and the share of the true regions
      found.
- name: replicates
  test: replicate
  design: many-regions
  parameters:
    pattern: [none, paper, long, weak, both, faint]
    recorded: [replicates]
  domain: null
  data: null
  depends_on: []
  nu: [12000.0]
  eta: [0.005]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [region-bh, minp, wbh]
  reference: null
  alternative: two-sided
  alpha: [0.1]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: [regions-found, finding-fdr, any-bound-fails, bounds-failing, findings-per-change,
    excess-covered]
  replicates: null
  replicates_of: {}
  figures:
  - name: regions
    kind: cases
    metrics: [region-fdr, regions-found]
    x: pattern
    lines: procedure
    columns: metric
    only: {}
    caption: The false discovery rate over regions, and the share of the true regions
      found.
- name: several-widths
  test: two-sample
  design: many-regions
  parameters:
    pattern: [long, weak, both, faint]
    recorded: [events]
  domain: null
  data: null
  depends_on: []
  nu: [4000.0]
  eta:
  - [0.0025, 0.005, 0.01, 0.02]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [region-bh, minp, wbh]
  reference: null
  alternative: null
  alpha: [0.1]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 999
  metrics: [regions-found, finding-fdr, any-bound-fails, bounds-failing, findings-per-change,
    excess-covered]
  replicates: null
  replicates_of: {}
  figures:
  - name: regions
    kind: cases
    metrics: [region-fdr, regions-found]
    x: pattern
    lines: procedure
    columns: metric
    only: {}
    caption: The false discovery rate over regions, and the share of the true regions
      found.
- name: paper-two-sample
  test: two-sample
  design: paper
  parameters: {}
  domain: null
  data: null
  depends_on: []
  nu: [1000.0]
  eta: [0.05]
  theta: [0.99]
  statistic: [count, kernel]
  bandwidth: []
  procedure: [region-bh, minp, wbh]
  reference: null
  alternative: null
  alpha: [0.1]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 9999
  metrics: [regions-found, finding-fdr]
  replicates: null
  replicates_of: {}
  figures:
  - name: regions
    kind: cases
    metrics: [region-fdr, regions-found]
    x: statistic
    lines: procedure
    columns: metric
    only: {}
    caption: The same, on the paper's design.
- name: paper-homogeneity
  test: homogeneity
  design: paper
  parameters: {}
  domain: null
  data: null
  depends_on: []
  nu: [1000.0]
  eta: [0.05]
  theta: [0.99]
  statistic: [count]
  bandwidth: []
  procedure: [region-bh, minp, wbh]
  reference: null
  alternative: null
  alpha: [0.1]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 999
  metrics: [regions-found, finding-fdr]
  replicates: null
  replicates_of: {}
  figures:
  - name: regions
    kind: cases
    metrics: [region-fdr, regions-found]
    x: statistic
    lines: procedure
    columns: metric
    only: {}
    caption: The same, on the paper's design.
- name: shapes
  test: baseline
  design: responses
  parameters:
    response: [step, two-peaks, peak-pause, peak-plateau]
    burst: [1, 2]
  domain: null
  data: null
  depends_on: []
  nu: [600.0]
  eta: [auto]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [maxt, region-bh]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: [right-findings, finding-fdr, any-bound-fails, bounds-failing, excess-covered]
  replicates: null
  replicates_of: {}
  figures:
  - name: findings
    kind: cases
    metrics: [right-findings, any-bound-fails]
    x: response
    lines: procedure
    columns: burst
    only: {}
    caption: The proportion of runs with the right number of findings, and with a
      bound that overstates its fold change.
- name: shapes-compared
  test: two-sample
  design: responses
  parameters:
    response: [step, two-peaks, peak-pause, peak-plateau]
    burst: [1, 2]
  domain: null
  data: null
  depends_on: []
  nu: [800.0]
  eta: [auto]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [maxt, region-bh]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: [right-findings, finding-fdr, any-bound-fails, bounds-failing, excess-covered]
  replicates: null
  replicates_of: {}
  figures:
  - name: findings
    kind: cases
    metrics: [right-findings, any-bound-fails]
    x: response
    lines: procedure
    columns: burst
    only: {}
    caption: The proportion of runs with the right number of findings, and with a
      bound that overstates its fold change.
- name: hot-spots
  test: homogeneity
  design: hot-spots
  parameters:
    background: [even, uneven]
  domain: null
  data: null
  depends_on: []
  nu: [200.0]
  eta: [0.0002]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp, wbh]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 999
  metrics: [right-findings, findings-per-change, overshoot]
  replicates: null
  replicates_of: {}
  figures:
  - name: findings
    kind: cases
    metrics: [right-findings, overshoot]
    x: background
    lines: procedure
    columns: metric
    only: {}
    caption: The proportion of runs with one finding for each of eight hot spots,
      and the greatest length of a finding that lies outside them.
- name: hot-spots-compared
  test: two-sample
  design: hot-spots
  parameters:
    background: [even, uneven]
  domain: null
  data: null
  depends_on: []
  nu: [200.0]
  eta: [0.0002]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp, wbh]
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 999
  metrics: [right-findings, findings-per-change, overshoot]
  replicates: null
  replicates_of: {}
  figures:
  - name: findings
    kind: cases
    metrics: [right-findings, overshoot]
    x: background
    lines: procedure
    columns: metric
    only: {}
    caption: The proportion of runs with one finding for each of eight hot spots,
      and the greatest length of a finding that lies outside them.
analyses: []
