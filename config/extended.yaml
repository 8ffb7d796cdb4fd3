# What to choose, beyond the paper. Its results are committed. Keys: see README.md in this folder.
name: extended
aim: >-
  To choose among procedures, widths, statistics and resampling schemes, and to see how each test
  behaves when its assumption fails.
labels:
  power: Procedures, on one bump
  width: Window widths, on one bump
  kernel-two-sample: Kernel and count, two samples
  kernel-homogeneity: Kernel and count, one sample
  bursts-two-sample: Bursts, two samples
  bursts-homogeneity: Bursts, one sample
  maxt-homogeneity: Max-T, one sample
  maxt-two-sample: Max-T, two samples
  maxt-k-sample: Max-T, three samples
  paired: Trials in pairs
  moved-mean-bump: A bump that moves the mean rate
  known-rate-bump: The same bump, with the null rate known
  moved-mean-silence: A silence that moves the mean rate
  moved-ratio: A bump that moves the ratio of two samples
  drift: A rate that drifts over the trials
  long-train: One long train in bursts
  long-trains: Two long trains in bursts
  control-as-background: A control used as the background
  control-as-sample: A control used as a second sample
protected: true
seed: 20170524
replicates: 400
chunk_seconds: 120

experiments:
  # A bump stands `strength` standard deviations above the flat rate, whatever its width.
  - name: power
    test: homogeneity
    design: bump
    parameters: {width: [0.005, 0.01, 0.02, 0.04, 0.08], strength: 4}
    nu: 1000
    eta: 0.02
    theta: [0, 1]
    procedure:
      - minp
      - minp-stepdown
      - maxt
      - chan-zhang
      - chan-zhang-gaussian
      - binned-bonferroni
      - wbh
      - szy-50
      - szy-50-gaussian
      - szy-clumps
      - binned-bh
    n_resamples: 499
    figures:
      - name: fwer
        metrics: [detection, sensitivity, fwer]
        x: width
        lines: procedure
        columns: metric
        only:
          theta: 1
          procedure: [minp, maxt, chan-zhang, chan-zhang-gaussian, binned-bonferroni]
        caption: >-
          Power of the procedures that aim at the FWER, beside the error that they make. A binned
          test's sensitivity counts whole bins, so compare it by detection rate.
      - name: fdr
        metrics: [detection, sensitivity, fdr, region-fdr]
        x: width
        lines: procedure
        columns: metric
        only: {theta: 1, procedure: [wbh, szy-50, szy-50-gaussian, szy-clumps, binned-bh]}
        caption: >-
          Power of the procedures that aim at the FDR, beside the error that they make. SZY and the
          binned test reject whole bins, which raises their sensitivity.

  - name: width
    test: homogeneity
    design: bump
    parameters: {width: [0.005, 0.01, 0.02, 0.04, 0.08, 0.15], strength: 4}
    nu: 1000
    eta: [auto, 0.005, 0.01, 0.02, 0.04, 0.08, 0.15]
    theta: 1
    procedure: minp
    n_resamples: 499
    figures:
      - name: auto
        metrics: [detection, fwer]
        x: width
        lines: eta
        columns: metric
        caption: The automatic width against each fixed one, over bumps 30 times apart in width.

  # The sign changes inside a window: once, or three times.
  - name: kernel-two-sample
    test: two-sample
    design: stripes
    parameters: {width: 0.1, count: [1, 2, 4]}
    nu: 500
    eta: 0.1
    theta: 0.7
    statistic: [count, kernel]
    bandwidth: [0.0625, 0.125, 0.25, 1]
    alternative: two-sided
    procedure: minp
    n_resamples: 3999
    figures:
      - &bandwidth
        name: bandwidth
        metrics: [detection, fwer]
        x: bandwidth
        lines: statistic
        columns: count
        caption: >-
          The signal fills one window with blocks of alternating sign.

  - name: kernel-homogeneity
    test: homogeneity
    design: stripes
    parameters: {width: 0.1, count: [1, 2, 4]}
    nu: 250
    eta: 0.1
    theta: 0.8
    statistic: [count, kernel, kernel-printed]
    bandwidth: [0.0625, 0.125, 0.25, 1]
    alternative: two-sided
    known_rate: true
    procedure: minp
    n_resamples: 299
    figures: [*bandwidth]

  - name: bursts-two-sample
    test: two-sample
    design: [[0.45, 0.55, 1]]
    parameters: {trials: 20, burst: [1, 1.5, 2, 3, 5]}
    nu: 1000
    eta: 0.1
    theta: 0.6
    resample: [events, trials]
    alternative: two-sided
    procedure: minp
    n_resamples: 2999
    figures:
      - &bursts
        name: resampling
        metrics: [fwer, detection]
        x: burst
        lines: resample
        columns: metric
        caption: Resampling events against resampling trials, as the mean size of a burst grows.

  - name: bursts-homogeneity
    test: homogeneity
    design: [[0.45, 0.55, 1]]
    parameters: {trials: 20, burst: [1, 1.5, 2, 3, 5]}
    nu: 500
    eta: 0.1
    theta: [0, 1]
    resample: [events, trials]
    procedure: minp
    n_resamples: 499
    figures: [*bursts]

  - name: k-sample
    test: k-sample
    design: [[0.45, 0.55, 1]]
    parameters: {samples: [3, 5]}
    nu: 600
    eta: 0.1
    theta: [0, 0.25, 0.5, 0.75, 1]
    statistic: [count, kernel]
    n_resamples: 2999
    figures:
      - name: minp
        metrics: [fwer, detection]
        lines: statistic
        columns: metric
        only: {procedure: minp}
        caption: The k-sample test with min-p. The first sample's share rises by θ* in one block.
      - name: wbh
        metrics: [fdr, sensitivity]
        lines: statistic
        columns: metric
        only: {procedure: wbh}
        caption: The k-sample test with wBH. The first sample's share rises by θ* in one block.

  # From here on the level is the library's default.
  - &maxt
    name: maxt-homogeneity
    test: homogeneity
    design: [[0.45, 0.5, 1], [0.5, 0.55, -1]]
    parameters: {trials: [0, 20]}
    nu: 600
    eta: [0.05, auto]
    theta: [0, 0.6]
    alternative: two-sided
    procedure: maxt
    n_resamples: 199
    alpha: 0.05
    replicates: 1000
    figures:
      - name: level
        kind: cases
        metrics: [fwer, detection]
        x: trials
        caption: Max-T on events (0 trials) and on trials, without and with a signal.

  - {<<: *maxt, name: maxt-two-sample, test: two-sample}
  - {<<: *maxt, name: maxt-k-sample, test: k-sample}

  - name: paired
    test: two-sample
    design: shared-gain
    parameters: {pairs: 20, spread: [0, 0.5, 1]}
    paired: [true, false]
    nu: 1000
    eta: 0.2
    theta: [0, 0.6]
    alternative: two-sided
    procedure: [minp, maxt]
    n_resamples: 1999
    alpha: 0.05
    replicates: 500
    metrics: warned
    figures:
      - name: gain
        metrics: [fwer, detection]
        x: spread
        lines: paired
        columns: procedure
        only: {theta: 0.6}
        caption: >-
          Paired against unpaired tests of 20 pairs of trials. Each pair shares a gain, whose
          coefficient of variation is the spread.

  # Each of these breaks an assumption by θ*, and meets it at θ* = 0.
  - &broken
    name: moved-mean-bump
    test: homogeneity
    design: lopsided
    parameters: {width: 0.05, factor: 9}
    nu: 500
    eta: 0.05
    theta: [0, 0.125, 0.25, 0.5, 1]
    alternative: two-sided
    procedure: minp
    n_resamples: 499
    alpha: 0.05
    replicates: 1000
    metrics: [warned, unwarned-fwer]
    figures:
      - &warnings
        name: warnings
        metrics: [fwer, warned, unwarned-fwer]
        lines: procedure
        columns: metric
        caption: >-
          False regions, warnings, and false regions that come with no warning, as an assumption
          fails. It holds at θ* = 0.

  - {<<: *broken, name: known-rate-bump, known_rate: true, theta: [0, 1], figures: [*warnings]}

  - <<: *broken
    name: moved-mean-silence
    parameters: {width: 0.3, factor: 0}
    theta: [0, 0.25, 0.5, 0.75, 1]
    alternative: greater

  - <<: *broken
    name: moved-ratio
    test: two-sample
    parameters: {width: 0.05, factor: 21}
    ratio: [observed, median]
    nu: 1000
    theta: [0, 0.1, 0.2, 0.4, 1]
    replicates: 500
    figures: [{<<: *warnings, lines: ratio}]

  - <<: *broken
    name: unequal-bursts
    test: two-sample
    design: unequal-bursts
    parameters: {first: [25, 10], trials: 50, burst: 3}
    nu: 1000
    eta: 0.1
    theta: [0, 0.1, 0.25, 1]
    n_resamples: 3999
    replicates: 500
    figures: [{<<: *warnings, lines: first}]

  - <<: *broken
    name: drift
    test: two-sample
    design: drifting
    parameters: {order: [blocks, interleaved], trials: 50, change: 0.5}
    nu: 1000
    eta: 0.1
    theta: [0, 0.25, 0.5, 1]
    n_resamples: 3999
    replicates: 500
    figures: [{<<: *warnings, lines: order}]

  - &long-train
    <<: *broken
    name: long-train
    design: []
    parameters: {burst: [1, 1.1, 1.25, 1.5, 2]}
    nu: [300, 1000, 5000]
    theta: 0
    n_resamples: 199
    replicates: 500
    figures:
      - <<: *warnings
        x: burst
        lines: nu
        caption: One train with no trials and no signal, as the mean size of a burst grows.

  - {<<: *long-train, name: long-trains, test: two-sample, nu: [1000, 5000]}

  - &control
    <<: *broken
    name: control-as-background
    design: estimated-background
    parameters: {depth: [1, 4, 16], bins: 20}
    theta: 0
    alternative: greater
    figures:
      - <<: *warnings
        x: depth
        caption: A sample against a control with no difference, by the control's relative size.

  - {<<: *control, name: control-as-sample, test: two-sample}
