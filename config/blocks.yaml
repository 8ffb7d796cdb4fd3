# Replicates in pairs or batches, or with a covariate. The report is docs/replicates-study.md.
name: blocks
seed: 20270115
replicates: 400
chunk_seconds: 120
protected: true
aim: To measure the false discovery rate and the power of the replicate test, with and without its design.
labels:
  tell_blocks: Blocks given
  tell_covariate: Covariate given

experiments:
  # Three pairs, whose members share a gain that changes along the domain of 100 windows. The
  # replicates are counts, in 10 cells to a window.
  - &pairs
    name: pairs
    test: replicate
    design: replicate-groups
    parameters: {size: 3, dispersion: 0.05, steps: 10, shared: 0.5, tell_blocks: [false, true]}
    nu: 3000
    eta: 0.01
    theta: [0, 1]
    alpha: 0.05
    procedure:
      - &wbh {name: wbh, label: "Negative binomial, wBH", parameters: &model {model: negative-binomial}}
      - &region-bh {name: region-bh, label: "Negative binomial, region BH", parameters: *model}
      - {name: wbh, label: "Quasi-Poisson, wBH"}
    figures:
      - &rates
        name: rates
        metrics: [detection, fdr]
        x: theta
        lines: method
        columns: tell_blocks
        caption: One region, a window long, or none, among replicates that share a gain within blocks.

  # Two batches, each with two replicates of either group.
  - &batches
    <<: *pairs
    name: batches
    parameters: {size: 4, dispersion: 0.05, steps: 10, shared: 0.5, batches: 2, tell_blocks: [false, true]}

  - <<: *batches
    name: many-windows
    parameters: {size: 4, dispersion: 0.05, bins: 3000, steps: 4, shared: 0.5, batches: 2, tell_blocks: true}
    nu: 90000
    eta: 0.000333333333333333333
    theta: 0
    procedure: [*wbh, *region-bh]
    replicates: 200
    figures: [{name: level, kind: cases, metrics: fdr, x: size, lines: method}]

  # A covariate that is higher in one group, and whose effect changes along the domain.
  - <<: *pairs
    name: covariate
    parameters: {size: 4, dispersion: 0.05, steps: 10, slope: 0.3, tell_covariate: [false, true]}
    procedure: [*wbh, *region-bh]
    figures:
      - <<: *rates
        columns: tell_covariate
        caption: One region, a window long, or none, among replicates whose rates follow a covariate.
