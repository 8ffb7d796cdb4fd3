# The replicate test's two models, beside edgeR on half-overlapping bins. It needs R with edgeR.
# Add pydeseq2 to the procedures for PyDESeq2 on disjoint bins, which needs the peers extra.
# The design is contest_lib/study/designs/replicate_groups.py, and the report docs/replicates-study.md.
name: replicates
aim: >-
  To compare the two models of contest's test of replicates with edgeR on bins, in power
  and in false discoveries.
labels:
  anywhere: A region that lies anywhere
  aligned: A region that fills a bin
  no-signal: No signal
  flaws: No signal, in 100 windows
  many-windows: No signal, in 3,000 windows
  three-groups: Three groups
  sparse: No signal, and three events a window
  short: No signal, and a domain of ten windows
  batch: a batch that goes with a group
  deeper-group: one group three times as deep
seed: 20270114
replicates: 400
chunk_seconds: 120
protected: true

experiments:
  # 100 disjoint windows with 30 events a replicate. One region, a window long, lies anywhere.
  - &anywhere
    name: anywhere
    test: replicate
    design: replicate-groups
    parameters: {size: [2, 3, 4], dispersion: [0.01, 0.05, 0.2]}
    nu: 3000
    eta: 0.01
    theta: 1
    alpha: 0.05
    procedure:
      - edger
      - &wbh {name: wbh, label: "Negative binomial, wBH", parameters: &model {model: negative-binomial}}
      - &region-bh {name: region-bh, label: "Negative binomial, region BH", parameters: *model}
      - &default {name: wbh, label: "Quasi-Poisson, wBH"}
    replicates: 200
    figures:
      - name: rates
        metrics: [detection, fdr]
        x: size
        lines: method
        columns: dispersion
        caption: >-
          The proportion of runs that find the region, and the false discovery rate over what each
          method tests. The fold change is set so that every cell is about as hard.

  # The region fills one of the bins of edgeR.
  - <<: *anywhere
    name: aligned
    parameters: {size: [2, 3, 4], dispersion: 0.05, aligned: true}

  - &nothing
    <<: *anywhere
    name: no-signal
    parameters: {size: [2, 3, 4], dispersion: 0.05}
    theta: 0
    procedure: [*wbh, *region-bh]
    figures:
      - &level
        name: level
        metrics: fdr
        x: size
        lines: method
        caption: With no signal, this is the chance of any rejection.

  # From here on the replicates are counts, in 20 or 4 cells to a window, which run faster.
  - &counts
    <<: *nothing
    name: flaws
    parameters:
      size: [2, 3]
      dispersion: 0.05
      steps: 20
      flaw: [uneven-dispersion, deeper-group, smooth-noise, outliers, hot-spots, sharp-hot-spots, batch]
    procedure: [*wbh, *region-bh]
    replicates: 400
    metrics: unwarned-fwer
    figures: &cases [{<<: *level, kind: cases, x: flaw, columns: size}]

  - <<: *counts
    name: many-windows
    parameters:
      size: [2, 3]
      dispersion: 0.05
      bins: 3000
      steps: 4
      flaw: [uneven-dispersion, outliers, hot-spots]
    nu: 90000
    eta: 0.000333333333333333333
    procedure: [*wbh, *region-bh]
    replicates: 200

  - &brief
    <<: *counts
    name: three-groups
    parameters: {size: 2, dispersion: 0.05, groups: 3, steps: 20}
    procedure: [*wbh, *region-bh]
    metrics: []
    figures: [*level]

  - <<: *brief
    name: sparse
    parameters: {size: [2, 3], dispersion: 0.05, steps: 20}
    nu: 300

  - <<: *brief
    name: short
    parameters: {size: [2, 3], dispersion: 0.05, bins: 10, steps: 20}
    nu: 300
    eta: 0.1
