format_version: 1
name: synchrony
aim: To measure the false alarms and the power of the synchrony test under each of
  its nulls, beside unitary event analysis.
labels: {level: No synchrony, power: A stretch of copied spikes, noise: Kind of trials,
  lasting: Length of the stretch (s), locked: A rate locked to the stimulus, gain: A
    shared gain, latency: A shared latency, transient: A locked transient, moving-transient: A
    transient with a shared latency}
seed: 20261229
replicates: 400
target_power: null
on_error: stop
protected: true
experiments:
- delay: [0.002]
  name: level
  test: synchrony
  design: spike-pairs
  parameters:
    noise: [locked, bursts, gain, latency, transient, moving-transient]
  domain: null
  data: null
  depends_on: []
  nu: [1600.0]
  eta: [auto]
  theta: [0.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: maxt
    label: contest, both
    parameters:
      'null': [both]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, trials
    parameters:
      'null': [trials]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, jitter
    parameters:
      'null': [jitter]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: wbh
    label: Permutation, BH
    parameters:
      'null': [trials]
      window: [0.1, 0.2]
      n_resamples: [1999]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: unitary-events
    label: Unitary events
    parameters:
      step_ms: [20]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: unitary-events-bonferroni
    label: Unitary events, Bonferroni
    parameters:
      step_ms: [20]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: []
  replicates: null
  replicates_of: {unitary-events: 100, unitary-events-bonferroni: 100}
  figures:
  - name: false-alarms
    kind: cases
    metrics: [fwer]
    x: noise
    lines: nu
    columns: method
    only: {}
    caption: How often anything is found where there is no synchrony.
- delay: [0.002]
  name: power
  test: synchrony
  design: spike-pairs
  parameters:
    lasting: [0.05, 0.2, 0.8]
  domain: null
  data: null
  depends_on: []
  nu: [1600.0]
  eta: [auto]
  theta: [0.22]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: maxt
    label: contest, both
    parameters:
      'null': [both]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, trials
    parameters:
      'null': [trials]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, jitter
    parameters:
      'null': [jitter]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: wbh
    label: Permutation, BH
    parameters:
      'null': [trials]
      window: [0.1, 0.2]
      n_resamples: [1999]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: unitary-events
    label: Unitary events
    parameters:
      step_ms: [20]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: unitary-events-bonferroni
    label: Unitary events, Bonferroni
    parameters:
      step_ms: [20]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: []
  replicates: 300
  replicates_of: {unitary-events: 100, unitary-events-bonferroni: 100}
  figures:
  - name: detection
    kind: cases
    metrics: [detection]
    x: lasting
    lines: nu
    columns: method
    only: {}
    caption: The proportion of replicates in which a rejected window meets the stretch.
analyses: []
