# Trials with a covariate or with blocks. It needs the peers extra. The trials are defined in
# contest_lib/study/designs/covariates.py, and docs/neurons-study.md quotes the results.
name: regression
aim: >-
  To measure the false alarms and the power of the regression test and of comparisons within
  blocks, beside a cluster test, a Poisson regression in bins and a median split.
labels:
  power: An effect of the covariate
  level: No effect of the covariate
  strong: A strong effect of the covariate
  confounding: A covariate that follows the block
  confounded-comparison: Two conditions that follow the block
  noise: Kind of trials
  lasting: Length of the effect (s)
  blocked: Blocks given
seed: 20261228
replicates: 120
protected: true

experiments:
  # 60 trials at 10 Hz. Every permutation test has 199 resamples, to keep the study short.
  - &power
    name: power
    test: regression
    design: covariate-trials
    parameters:
      noise: &noises [poisson, bursts, gains, sparse, skewed, confounded]
      lasting: [0.06, 0.2, 0.8]
    nu: 600
    eta: auto
    theta: 1
    alpha: 0.05
    n_resamples: 199
    procedure:
      - &alr {name: alr, label: "contest, ALR"}
      - &maxt {name: maxt, label: "contest, max-T"}
      - &mne {name: mne-regression, parameters: {smoothing: [0.02, 0.04, 0.06, 0.2], permutations: 200}}
      - {name: binned-glm, parameters: {bins: [16, 5, 1], quasi: [false, true]}}
      - {name: median-split, parameters: {permutations: 199}}
    metrics: rejection
    figures:
      - name: detection
        kind: cases
        metrics: [rejection, detection]
        x: noise
        caption: >-
          The proportion of replicates that reject, and that find the effect. To find it, a rejected
          window or bin must meet it; for the cluster test and the median split any rejection counts.

  - <<: *power
    name: level
    parameters: {noise: *noises}
    theta: 0
    metrics: []
    procedure:
      - *alr
      - *maxt
      - *mne
      - {name: binned-glm, parameters: {bins: 5, quasi: [false, true]}}
    replicates: 500
    replicates_of: {mne-regression: 200, binned-glm: 200}
    figures:
      - &level
        name: false-alarms
        kind: cases
        metrics: fwer
        x: noise
        caption: How often anything is found where there is no effect. The dashed line is the level.

  - <<: *power
    name: strong
    parameters: {noise: *noises, strength: 12}
    procedure: [*alr, *maxt]
    replicates: 300
    figures: [*level]

  - &confounding
    <<: *power
    name: confounding
    parameters: {noise: confounded, strength: 12, blocked: [false, true]}
    theta: [0, 1]
    procedure: [*alr, *maxt]
    replicates: 200
    figures: [{<<: *level, x: blocked}]

  - <<: *confounding
    name: confounded-comparison
    test: two-sample
    alternative: two-sided
