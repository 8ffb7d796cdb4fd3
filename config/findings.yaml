# The error rates of regions and of the rows of summary(). The report is docs/findings.md.
name: findings
seed: 20261225
replicates: 400
protected: true
aim: >-
  To measure the false discovery rate over regions and the share of true regions found, and how often the
  summary has the right number of findings and bounds that hold.
labels:
  events: Two samples of events
  one-sample: One sample of events
  trials: Two samples of bursty trials
  counts: Two samples of counts
  replicates: Two groups of three replicates
  several-widths: Two samples of events, at four widths
  paper-two-sample: The paper's design, two samples
  paper-homogeneity: The paper's design, one sample
  shapes: Responses against a baseline
  shapes-compared: Responses against a second condition
  none: No signal
  paper: Three short regions
  long: One long region
  weak: 20 weak regions
  both: One long, 10 weak
  faint: One long, faint region
  step: A step
  two-peaks: Two peaks
  peak-pause: A peak and a pause
  peak-plateau: A peak on a plateau
  burst: Events in a burst
  hot-spots: Hot spots in one sample
  hot-spots-compared: Hot spots, against a second sample
  even: An even background
  uneven: An uneven background

experiments:
  # 200 disjoint windows, with 20 events in each. The design is many_regions.py.
  - &regions
    name: events
    test: two-sample
    design: many-regions
    parameters: &patterns {pattern: [paper, long, weak, both, faint], recorded: events}
    nu: 4000
    eta: 0.005
    theta: 1
    alpha: 0.1
    n_resamples: 999
    procedure: [region-bh, minp, wbh]
    metrics:
      [regions-found, finding-fdr, any-bound-fails, bounds-failing, findings-per-change, excess-covered]
    figures:
      - name: regions
        kind: cases
        metrics: [region-fdr, regions-found]
        x: pattern
        lines: procedure
        columns: metric
        caption: The false discovery rate over regions, and the share of the true regions found.

  - <<: *regions
    name: one-sample
    test: homogeneity
    procedure: [region-bh, minp, wbh, szy-clumps]

  - <<: *regions
    name: trials
    parameters: {<<: *patterns, recorded: trials}
    procedure: [region-bh, maxt, wbh]

  - <<: *regions
    name: counts
    parameters: {<<: *patterns, recorded: counts}
    alternative: two-sided

  - <<: *regions
    name: replicates
    test: replicate
    parameters: {pattern: [none, paper, long, weak, both, faint], recorded: replicates}
    nu: 12000
    alternative: two-sided
    n_resamples: null

  - <<: *regions
    name: several-widths
    parameters: {pattern: [long, weak, both, faint], recorded: events}
    eta: [[0.0025, 0.005, 0.01, 0.02]]

  # The paper's own design, as in its figures.
  - &paper
    name: paper-two-sample
    test: two-sample
    nu: 1000
    eta: 0.05
    theta: 0.99
    alpha: 0.1
    statistic: [count, kernel]
    n_resamples: 9999
    procedure: [region-bh, minp, wbh]
    metrics: [regions-found, finding-fdr]
    figures:
      - name: regions
        kind: cases
        metrics: [region-fdr, regions-found]
        x: statistic
        lines: procedure
        columns: metric
        caption: The same, on the paper's design.

  - <<: *paper
    name: paper-homogeneity
    test: homogeneity
    statistic: count
    n_resamples: 999

  # 40 trials at 10 events a second, with the default widths.
  - &shapes
    name: shapes
    test: baseline
    design: responses
    parameters:
      response: [step, two-peaks, peak-pause, peak-plateau]
      burst: [1, 2]
    nu: 600
    eta: auto
    theta: 1
    alpha: 0.05
    procedure: [maxt, region-bh]
    metrics: [right-findings, finding-fdr, any-bound-fails, bounds-failing, excess-covered]
    figures:
      - name: findings
        kind: cases
        metrics: [right-findings, any-bound-fails]
        x: response
        lines: procedure
        columns: burst
        caption: >-
          The proportion of runs with the right number of findings, and with a bound that overstates its
          fold change.

  - <<: *shapes
    name: shapes-compared
    test: two-sample
    nu: 800
    alternative: two-sided

  # 5,000 disjoint windows, nearly all of them empty.
  - &sparse
    name: hot-spots
    test: homogeneity
    design: hot-spots
    parameters: {background: [even, uneven]}
    nu: 200
    eta: 0.0002
    theta: 1
    alpha: 0.05
    n_resamples: 999
    procedure: [minp, wbh]
    metrics: [right-findings, findings-per-change, overshoot]
    figures:
      - name: findings
        kind: cases
        metrics: [right-findings, overshoot]
        x: background
        lines: procedure
        columns: metric
        caption: >-
          The proportion of runs with one finding for each of eight hot spots, and the greatest length of a
          finding that lies outside them.

  - <<: *sparse
    name: hot-spots-compared
    test: two-sample
