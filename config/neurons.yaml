# Spike trains in trials, beside ZETA, MNE's cluster test and the t-test. It needs the peers extra.
# The responses are defined in contest_lib/study/designs/responses.py, and reported in
# docs/neurons-study.md.
name: neurons
aim: >-
  To compare contest's tests of spike trains with ZETA, MNE's cluster test and the t-test, in power
  and in false alarms, over responses of many shapes.
labels:
  responses: Eight responses, against a baseline
  other-shapes: Seven other shapes, against a baseline
  strong-responses: Strong responses, against a baseline
  no-response: No response, against a baseline
  conditions: Five differences between two conditions
  conditions-other-shapes: Five other differences between two conditions
  conditions-both-respond: Five differences between two conditions that both respond
  conditions-level: No difference, or a strong one elsewhere
  conditions-alike: No difference between two conditions
  onset-error: Error of the onset (s)
seed: 20261222
replicates: 400
protected: true

experiments:
  # 40 trials at 5 Hz.
  - &against-baseline
    name: responses
    test: baseline
    design: responses
    parameters:
      response: [20ms-x4, 100ms-x2, 500ms-x1.5, whole-x1.4, pause-x0.3, bursty-x2.5, gain-x2.2, sparse-x6]
    nu: 300
    eta: auto
    theta: 1
    alpha: 0.05
    procedure:
      - &alr {name: alr, label: "contest, ALR"}
      - &maxt {name: maxt, label: "contest, max-T"}
      - {name: zeta, parameters: {span: next-onset}, label: "ZETA, its default"}
      - {name: zeta, label: "ZETA, whole trial"}
      - {name: zeta, parameters: {span: stimulus}, label: "ZETA, from the stimulus"}
      - t-test
    metrics: [rejection, early-latest, onset-error]
    figures:
      - &detection
        name: detection
        kind: cases
        metrics: [rejection, detection]
        x: response
        caption: >-
          The proportion of replicates that reject, and that find the response. To find it, a
          rejected window of contest must meet it; for the others any rejection counts.
      - &onsets
        name: onsets
        kind: cases
        metrics: [fwer, early-latest, onset-error]
        x: response
        only: {procedure: [alr, maxt]}
        caption: >-
          False regions beside the response; how often "latest" precedes the true onset; and the
          mean error of the onset in seconds, where one is reported. Dashed lines are the level.

  - <<: *against-baseline
    name: other-shapes
    parameters:
      response: [decaying, ramp, biphasic, oscillating, unreliable, jittered, regular-x1.3]

  - <<: *against-baseline
    name: strong-responses
    parameters:
      response:
        [long-silence, sparse-silence, long-dip, long-excess, strong-bursty, strong-gain, strong-sparse]
    procedure: [*alr, *maxt]
    figures: [*onsets]

  - <<: *against-baseline
    name: no-response
    parameters: &nothing {response: [none, none-bursty, none-gain, none-sparse, none-regular]}
    metrics: []
    replicates: 1000
    replicates_of: {zeta: 400}
    figures:
      - &level
        name: level
        kind: cases
        metrics: fwer
        x: response
        caption: False alarms where there is nothing to find. The dashed line is the level.

  # 30 trials of each condition at 7.5 Hz, of which the first responds.
  - &two-conditions
    name: conditions
    test: two-sample
    design: responses
    parameters:
      trials: 30
      response: [20ms-x5, 100ms-x2.2, 500ms-x1.5, pause-x0.3, bursty-x3.5]
    nu: 450
    eta: auto
    theta: 1
    alpha: 0.05
    alternative: two-sided
    procedure:
      - *alr
      - *maxt
      - {name: zeta, label: "ZETA, whole trial"}
      - {name: mne-cluster, label: "MNE, 25 ms"}
      - {name: mne-cluster, parameters: {smoothing: 0.05}, label: "MNE, 50 ms"}
      - t-test
    replicates_of: {zeta: 200, mne-cluster: 200}
    figures:
      - <<: *detection
        metrics: detection
        caption: >-
          The proportion of replicates that find the difference. For contest a rejected window must
          meet it; for the others any rejection counts.

  - <<: *two-conditions
    name: conditions-other-shapes
    parameters: {trials: 30, response: [whole-x1.4, decaying, biphasic, gain-x2.2, sparse-x6]}

  - <<: *two-conditions
    name: conditions-both-respond
    parameters:
      trials: 30
      response: [taller-peak, later-peak, after-peak, lower-plateau, after-plateau]
    replicates_of: {zeta: 100, mne-cluster: 100}

  - <<: *two-conditions
    name: conditions-alike
    parameters: {trials: 30, response: [none, none-bursty, none-sparse]}
    figures: [*level]

  - <<: *two-conditions
    name: conditions-level
    parameters:
      trials: 30
      response: [none-gain, shared-peak, long-silence, strong-bursty, strong-gain, strong-sparse]
    procedure: [*alr, *maxt]
    replicates_of: {}
    figures: [{<<: *level, caption: False findings. The dashed line is the level.}]
