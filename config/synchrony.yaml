# When do two neurons fire together? It needs the peers extra. The pairs are defined in
# contest_lib/study/designs/spike_pairs.py, and docs/neurons-study.md quotes the results.
name: synchrony
aim: >-
  To measure the false alarms and the power of the synchrony test under each of its nulls, beside
  unitary event analysis.
labels:
  level: No synchrony
  power: A stretch of copied spikes
  noise: Kind of trials
  lasting: Length of the stretch (s)
  locked: A rate locked to the stimulus
  gain: A shared gain
  latency: A shared latency
  transient: A locked transient
  moving-transient: A transient with a shared latency
seed: 20261229
replicates: 400
protected: true

experiments:
  # Two neurons at 20 Hz, in 40 trials of 1 s. The jitter's cells are 20 ms long.
  - &level
    name: level
    test: synchrony
    design: spike-pairs
    parameters: {noise: [locked, bursts, gain, latency, transient, moving-transient]}
    nu: 1600
    eta: auto
    theta: 0
    delay: 0.002
    alpha: 0.05
    procedure:
      - {name: maxt, label: "contest, both", parameters: {null: both}}
      - {name: maxt, label: "contest, trials", parameters: {null: trials}}
      - {name: maxt, label: "contest, jitter", parameters: {null: jitter}}
      - name: wbh
        label: Permutation, BH
        parameters: {null: trials, window: [0.1, 0.2], n_resamples: 1999}
      # The windows slide by 20 ms, as contest's do. With elephant's own 5 ms, Bonferroni's
      # correction would be four times as severe.
      - {name: unitary-events, label: Unitary events, parameters: {step_ms: 20}}
      - {name: unitary-events-bonferroni, label: "Unitary events, Bonferroni", parameters: {step_ms: 20}}
    replicates_of: {unitary-events: 100, unitary-events-bonferroni: 100}
    figures:
      - name: false-alarms
        kind: cases
        metrics: fwer
        x: noise
        caption: How often anything is found where there is no synchrony.

  - <<: *level
    name: power
    parameters: {lasting: [0.05, 0.2, 0.8]}
    theta: 0.22
    replicates: 300
    figures:
      - name: detection
        kind: cases
        metrics: detection
        x: lasting
        caption: The proportion of replicates in which a rejected window meets the stretch.
