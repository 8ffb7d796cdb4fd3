format_version: 1
name: extended
aim: To choose among procedures, widths, statistics and resampling schemes, and to
  see how each test behaves when its assumption fails.
labels: {power: 'Procedures, on one bump', width: 'Window widths, on one bump', kernel-two-sample: 'Kernel
    and count, two samples', kernel-homogeneity: 'Kernel and count, one sample', bursts-two-sample: 'Bursts,
    two samples', bursts-homogeneity: 'Bursts, one sample', maxt-homogeneity: 'Max-T,
    one sample', maxt-two-sample: 'Max-T, two samples', maxt-k-sample: 'Max-T, three
    samples', paired: Trials in pairs, moved-mean-bump: A bump that moves the mean
    rate, known-rate-bump: 'The same bump, with the null rate known', moved-mean-silence: A
    silence that moves the mean rate, moved-ratio: A bump that moves the ratio of
    two samples, drift: A rate that drifts over the trials, long-train: One long train
    in bursts, long-trains: Two long trains in bursts, control-as-background: A control
    used as the background, control-as-sample: A control used as a second sample}
seed: 20170524
replicates: 400
on_error: stop
protected: true
experiments:
- name: power
  test: homogeneity
  design: bump
  parameters:
    width: [0.005, 0.01, 0.02, 0.04, 0.08]
    strength: [4]
  nu: [1000.0]
  eta: [0.02]
  theta: [0.0, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp, minp-stepdown, maxt, chan-zhang, chan-zhang-gaussian, binned-bonferroni,
    wbh, szy-50, szy-50-gaussian, szy-clumps, binned-bh]
  reference: null
  alternative: null
  alpha: [0.1]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 499
  metrics: []
  replicates: null
  replicates_of: {}
  figures:
  - name: fwer
    kind: rates
    metrics: [detection, sensitivity, fwer]
    x: width
    lines: procedure
    columns: metric
    only:
      theta: [1]
      procedure: [minp, maxt, chan-zhang, chan-zhang-gaussian, binned-bonferroni]
    caption: Power of the procedures that aim at the FWER, beside the error that they
      make. A binned test's sensitivity counts whole bins, so compare it by detection
      rate.
  - name: fdr
    kind: rates
    metrics: [detection, sensitivity, fdr, region-fdr]
    x: width
    lines: procedure
    columns: metric
    only:
      theta: [1]
      procedure: [wbh, szy-50, szy-50-gaussian, szy-clumps, binned-bh]
    caption: Power of the procedures that aim at the FDR, beside the error that they
      make. SZY and the binned test reject whole bins, which raises their sensitivity.
- name: width
  test: homogeneity
  design: bump
  parameters:
    width: [0.005, 0.01, 0.02, 0.04, 0.08, 0.15]
    strength: [4]
  nu: [1000.0]
  eta: [auto, 0.005, 0.01, 0.02, 0.04, 0.08, 0.15]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: null
  alpha: [0.1]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 499
  metrics: []
  replicates: null
  replicates_of: {}
  figures:
  - name: auto
    kind: rates
    metrics: [detection, fwer]
    x: width
    lines: eta
    columns: metric
    only: {}
    caption: The automatic width against each fixed one, over bumps 30 times apart
      in width.
- name: kernel-two-sample
  test: two-sample
  design: stripes
  parameters:
    width: [0.1]
    count: [1, 2, 4]
  nu: [500.0]
  eta: [0.1]
  theta: [0.7]
  statistic: [count, kernel]
  bandwidth: [0.0625, 0.125, 0.25, 1.0]
  procedure: [minp]
  reference: null
  alternative: two-sided
  alpha: [0.1]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 3999
  metrics: []
  replicates: null
  replicates_of: {}
  figures:
  - name: bandwidth
    kind: rates
    metrics: [detection, fwer]
    x: bandwidth
    lines: statistic
    columns: count
    only: {}
    caption: The signal fills one window with blocks of alternating sign.
- name: kernel-homogeneity
  test: homogeneity
  design: stripes
  parameters:
    width: [0.1]
    count: [1, 2, 4]
  nu: [250.0]
  eta: [0.1]
  theta: [0.8]
  statistic: [count, kernel, kernel-printed]
  bandwidth: [0.0625, 0.125, 0.25, 1.0]
  procedure: [minp]
  reference: null
  alternative: two-sided
  alpha: [0.1]
  roc: []
  resample: []
  known_rate: true
  n_resamples: 299
  metrics: []
  replicates: null
  replicates_of: {}
  figures:
  - name: bandwidth
    kind: rates
    metrics: [detection, fwer]
    x: bandwidth
    lines: statistic
    columns: count
    only: {}
    caption: The signal fills one window with blocks of alternating sign.
- name: bursts-two-sample
  test: two-sample
  design:
  - [0.45, 0.55, 1.0]
  parameters:
    trials: [20]
    burst: [1, 1.5, 2, 3, 5]
  nu: [1000.0]
  eta: [0.1]
  theta: [0.6]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: two-sided
  alpha: [0.1]
  roc: []
  resample: [events, trials]
  known_rate: false
  n_resamples: 2999
  metrics: []
  replicates: null
  replicates_of: {}
  figures:
  - name: resampling
    kind: rates
    metrics: [fwer, detection]
    x: burst
    lines: resample
    columns: metric
    only: {}
    caption: Resampling events against resampling trials, as the mean size of a burst
      grows.
- name: bursts-homogeneity
  test: homogeneity
  design:
  - [0.45, 0.55, 1.0]
  parameters:
    trials: [20]
    burst: [1, 1.5, 2, 3, 5]
  nu: [500.0]
  eta: [0.1]
  theta: [0.0, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: null
  alpha: [0.1]
  roc: []
  resample: [events, trials]
  known_rate: false
  n_resamples: 499
  metrics: []
  replicates: null
  replicates_of: {}
  figures:
  - name: resampling
    kind: rates
    metrics: [fwer, detection]
    x: burst
    lines: resample
    columns: metric
    only: {}
    caption: Resampling events against resampling trials, as the mean size of a burst
      grows.
- name: k-sample
  test: k-sample
  design:
  - [0.45, 0.55, 1.0]
  parameters:
    samples: [3, 5]
  nu: [600.0]
  eta: [0.1]
  theta: [0.0, 0.25, 0.5, 0.75, 1.0]
  statistic: [count, kernel]
  bandwidth: []
  procedure: [minp, wbh]
  reference: null
  alternative: null
  alpha: [0.1]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 2999
  metrics: []
  replicates: null
  replicates_of: {}
  figures:
  - name: minp
    kind: rates
    metrics: [fwer, detection]
    x: theta
    lines: statistic
    columns: metric
    only:
      procedure: [minp]
    caption: The k-sample test with min-p. The first sample's share rises by θ* in
      one block.
  - name: wbh
    kind: rates
    metrics: [fdr, sensitivity]
    x: theta
    lines: statistic
    columns: metric
    only:
      procedure: [wbh]
    caption: The k-sample test with wBH. The first sample's share rises by θ* in one
      block.
- name: maxt-homogeneity
  test: homogeneity
  design:
  - [0.45, 0.5, 1.0]
  - [0.5, 0.55, -1.0]
  parameters:
    trials: [0, 20]
  nu: [600.0]
  eta: [0.05, auto]
  theta: [0.0, 0.6]
  statistic: [count]
  bandwidth: []
  procedure: [maxt]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: []
  replicates: 1000
  replicates_of: {}
  figures:
  - name: level
    kind: rates
    metrics: [fwer, detection]
    x: trials
    lines: eta
    columns: theta
    only: {}
    caption: Max-T on events (0 trials) and on trials, without and with a signal.
- name: maxt-two-sample
  test: two-sample
  design:
  - [0.45, 0.5, 1.0]
  - [0.5, 0.55, -1.0]
  parameters:
    trials: [0, 20]
  nu: [600.0]
  eta: [0.05, auto]
  theta: [0.0, 0.6]
  statistic: [count]
  bandwidth: []
  procedure: [maxt]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: []
  replicates: 1000
  replicates_of: {}
  figures:
  - name: level
    kind: rates
    metrics: [fwer, detection]
    x: trials
    lines: eta
    columns: theta
    only: {}
    caption: Max-T on events (0 trials) and on trials, without and with a signal.
- name: maxt-k-sample
  test: k-sample
  design:
  - [0.45, 0.5, 1.0]
  - [0.5, 0.55, -1.0]
  parameters:
    trials: [0, 20]
  nu: [600.0]
  eta: [0.05, auto]
  theta: [0.0, 0.6]
  statistic: [count]
  bandwidth: []
  procedure: [maxt]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 199
  metrics: []
  replicates: 1000
  replicates_of: {}
  figures:
  - name: level
    kind: rates
    metrics: [fwer, detection]
    x: trials
    lines: eta
    columns: theta
    only: {}
    caption: Max-T on events (0 trials) and on trials, without and with a signal.
- paired: [true, false]
  name: paired
  test: two-sample
  design: shared-gain
  parameters:
    pairs: [20]
    spread: [0, 0.5, 1]
  nu: [1000.0]
  eta: [0.2]
  theta: [0.0, 0.6]
  statistic: [count]
  bandwidth: []
  procedure: [minp, maxt]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 1999
  metrics: [warned]
  replicates: 500
  replicates_of: {}
  figures:
  - name: gain
    kind: rates
    metrics: [fwer, detection]
    x: spread
    lines: paired
    columns: procedure
    only:
      theta: [0.6]
    caption: Paired against unpaired tests of 20 pairs of trials. Each pair shares
      a gain, whose coefficient of variation is the spread.
- name: moved-mean-bump
  test: homogeneity
  design: lopsided
  parameters:
    width: [0.05]
    factor: [9]
  nu: [500.0]
  eta: [0.05]
  theta: [0.0, 0.125, 0.25, 0.5, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 499
  metrics: [warned, unwarned-fwer]
  replicates: 1000
  replicates_of: {}
  figures:
  - name: warnings
    kind: rates
    metrics: [fwer, warned, unwarned-fwer]
    x: theta
    lines: procedure
    columns: metric
    only: {}
    caption: False regions, warnings, and false regions that come with no warning,
      as an assumption fails. It holds at θ* = 0.
- name: known-rate-bump
  test: homogeneity
  design: lopsided
  parameters:
    width: [0.05]
    factor: [9]
  nu: [500.0]
  eta: [0.05]
  theta: [0.0, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: true
  n_resamples: 499
  metrics: [warned, unwarned-fwer]
  replicates: 1000
  replicates_of: {}
  figures:
  - name: warnings
    kind: rates
    metrics: [fwer, warned, unwarned-fwer]
    x: theta
    lines: procedure
    columns: metric
    only: {}
    caption: False regions, warnings, and false regions that come with no warning,
      as an assumption fails. It holds at θ* = 0.
- name: moved-mean-silence
  test: homogeneity
  design: lopsided
  parameters:
    width: [0.3]
    factor: [0]
  nu: [500.0]
  eta: [0.05]
  theta: [0.0, 0.25, 0.5, 0.75, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: greater
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 499
  metrics: [warned, unwarned-fwer]
  replicates: 1000
  replicates_of: {}
  figures:
  - name: warnings
    kind: rates
    metrics: [fwer, warned, unwarned-fwer]
    x: theta
    lines: procedure
    columns: metric
    only: {}
    caption: False regions, warnings, and false regions that come with no warning,
      as an assumption fails. It holds at θ* = 0.
- ratio: [observed, median]
  name: moved-ratio
  test: two-sample
  design: lopsided
  parameters:
    width: [0.05]
    factor: [21]
  nu: [1000.0]
  eta: [0.05]
  theta: [0.0, 0.1, 0.2, 0.4, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 499
  metrics: [warned, unwarned-fwer]
  replicates: 500
  replicates_of: {}
  figures:
  - name: warnings
    kind: rates
    metrics: [fwer, warned, unwarned-fwer]
    x: theta
    lines: ratio
    columns: metric
    only: {}
    caption: False regions, warnings, and false regions that come with no warning,
      as an assumption fails. It holds at θ* = 0.
- name: unequal-bursts
  test: two-sample
  design: unequal-bursts
  parameters:
    first: [25, 10]
    trials: [50]
    burst: [3]
  nu: [1000.0]
  eta: [0.1]
  theta: [0.0, 0.1, 0.25, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 3999
  metrics: [warned, unwarned-fwer]
  replicates: 500
  replicates_of: {}
  figures:
  - name: warnings
    kind: rates
    metrics: [fwer, warned, unwarned-fwer]
    x: theta
    lines: first
    columns: metric
    only: {}
    caption: False regions, warnings, and false regions that come with no warning,
      as an assumption fails. It holds at θ* = 0.
- name: drift
  test: two-sample
  design: drifting
  parameters:
    order: [blocks, interleaved]
    trials: [50]
    change: [0.5]
  nu: [1000.0]
  eta: [0.1]
  theta: [0.0, 0.25, 0.5, 1.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 3999
  metrics: [warned, unwarned-fwer]
  replicates: 500
  replicates_of: {}
  figures:
  - name: warnings
    kind: rates
    metrics: [fwer, warned, unwarned-fwer]
    x: theta
    lines: order
    columns: metric
    only: {}
    caption: False regions, warnings, and false regions that come with no warning,
      as an assumption fails. It holds at θ* = 0.
- name: long-train
  test: homogeneity
  design: []
  parameters:
    burst: [1, 1.1, 1.25, 1.5, 2]
  nu: [300.0, 1000.0, 5000.0]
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
  replicates: 500
  replicates_of: {}
  figures:
  - name: warnings
    kind: rates
    metrics: [fwer, warned, unwarned-fwer]
    x: burst
    lines: nu
    columns: metric
    only: {}
    caption: One train with no trials and no signal, as the mean size of a burst grows.
- name: long-trains
  test: two-sample
  design: []
  parameters:
    burst: [1, 1.1, 1.25, 1.5, 2]
  nu: [1000.0, 5000.0]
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
  replicates: 500
  replicates_of: {}
  figures:
  - name: warnings
    kind: rates
    metrics: [fwer, warned, unwarned-fwer]
    x: burst
    lines: nu
    columns: metric
    only: {}
    caption: One train with no trials and no signal, as the mean size of a burst grows.
- name: control-as-background
  test: homogeneity
  design: estimated-background
  parameters:
    depth: [1, 4, 16]
    bins: [20]
  nu: [500.0]
  eta: [0.05]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: greater
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 499
  metrics: [warned, unwarned-fwer]
  replicates: 1000
  replicates_of: {}
  figures:
  - name: warnings
    kind: rates
    metrics: [fwer, warned, unwarned-fwer]
    x: depth
    lines: procedure
    columns: metric
    only: {}
    caption: A sample against a control with no difference, by the control's relative
      size.
- name: control-as-sample
  test: two-sample
  design: estimated-background
  parameters:
    depth: [1, 4, 16]
    bins: [20]
  nu: [500.0]
  eta: [0.05]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure: [minp]
  reference: null
  alternative: greater
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: 499
  metrics: [warned, unwarned-fwer]
  replicates: 1000
  replicates_of: {}
  figures:
  - name: warnings
    kind: rates
    metrics: [fwer, warned, unwarned-fwer]
    x: depth
    lines: procedure
    columns: metric
    only: {}
    caption: A sample against a control with no difference, by the control's relative
      size.
analyses: []
