format_version: 1
name: neurons
aim: To compare contest's tests of spike trains with ZETA, MNE's cluster test and
  the t-test, in power and in false alarms, over responses of many shapes.
labels: {responses: 'Eight responses, against a baseline', other-shapes: 'Seven other
    shapes, against a baseline', strong-responses: 'Strong responses, against a baseline',
  no-response: 'No response, against a baseline', conditions: Five differences between
    two conditions, conditions-other-shapes: Five other differences between two conditions,
  conditions-both-respond: Five differences between two conditions that both respond,
  conditions-level: 'No difference, or a strong one elsewhere', conditions-alike: No
    difference between two conditions, onset-error: Error of the onset (s)}
seed: 20261222
replicates: 400
target_power: null
on_error: stop
protected: true
experiments:
- name: responses
  test: baseline
  design: responses
  parameters:
    response: [20ms-x4, 100ms-x2, 500ms-x1.5, whole-x1.4, pause-x0.3, bursty-x2.5,
      gain-x2.2, sparse-x6]
  domain: null
  data: null
  depends_on: []
  nu: [300.0]
  eta: [auto]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: alr
    label: contest, ALR
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, max-T
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: zeta
    label: ZETA, its default
    parameters:
      span: [next-onset]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: zeta
    label: ZETA, whole trial
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: zeta
    label: ZETA, from the stimulus
    parameters:
      span: [stimulus]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - t-test
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: [rejection, early-latest, onset-error]
  replicates: null
  replicates_of: {}
  figures:
  - name: detection
    kind: cases
    metrics: [rejection, detection]
    x: response
    lines: nu
    columns: method
    only: {}
    caption: The proportion of replicates that reject, and that find the response.
      To find it, a rejected window of contest must meet it; for the others any rejection
      counts.
  - name: onsets
    kind: cases
    metrics: [fwer, early-latest, onset-error]
    x: response
    lines: nu
    columns: method
    only:
      procedure: [alr, maxt]
    caption: False regions beside the response; how often "latest" precedes the true
      onset; and the mean error of the onset in seconds, where one is reported. Dashed
      lines are the level.
- name: other-shapes
  test: baseline
  design: responses
  parameters:
    response: [decaying, ramp, biphasic, oscillating, unreliable, jittered, regular-x1.3]
  domain: null
  data: null
  depends_on: []
  nu: [300.0]
  eta: [auto]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: alr
    label: contest, ALR
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, max-T
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: zeta
    label: ZETA, its default
    parameters:
      span: [next-onset]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: zeta
    label: ZETA, whole trial
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: zeta
    label: ZETA, from the stimulus
    parameters:
      span: [stimulus]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - t-test
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: [rejection, early-latest, onset-error]
  replicates: null
  replicates_of: {}
  figures:
  - name: detection
    kind: cases
    metrics: [rejection, detection]
    x: response
    lines: nu
    columns: method
    only: {}
    caption: The proportion of replicates that reject, and that find the response.
      To find it, a rejected window of contest must meet it; for the others any rejection
      counts.
  - name: onsets
    kind: cases
    metrics: [fwer, early-latest, onset-error]
    x: response
    lines: nu
    columns: method
    only:
      procedure: [alr, maxt]
    caption: False regions beside the response; how often "latest" precedes the true
      onset; and the mean error of the onset in seconds, where one is reported. Dashed
      lines are the level.
- name: strong-responses
  test: baseline
  design: responses
  parameters:
    response: [long-silence, sparse-silence, long-dip, long-excess, strong-bursty,
      strong-gain, strong-sparse]
  domain: null
  data: null
  depends_on: []
  nu: [300.0]
  eta: [auto]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: alr
    label: contest, ALR
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, max-T
    parameters: {}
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
  metrics: [rejection, early-latest, onset-error]
  replicates: null
  replicates_of: {}
  figures:
  - name: onsets
    kind: cases
    metrics: [fwer, early-latest, onset-error]
    x: response
    lines: nu
    columns: method
    only:
      procedure: [alr, maxt]
    caption: False regions beside the response; how often "latest" precedes the true
      onset; and the mean error of the onset in seconds, where one is reported. Dashed
      lines are the level.
- name: no-response
  test: baseline
  design: responses
  parameters:
    response: [none, none-bursty, none-gain, none-sparse, none-regular]
  domain: null
  data: null
  depends_on: []
  nu: [300.0]
  eta: [auto]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: alr
    label: contest, ALR
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, max-T
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: zeta
    label: ZETA, its default
    parameters:
      span: [next-onset]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: zeta
    label: ZETA, whole trial
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: zeta
    label: ZETA, from the stimulus
    parameters:
      span: [stimulus]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - t-test
  reference: null
  alternative: null
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: []
  replicates: 1000
  replicates_of: {zeta: 400}
  figures:
  - name: level
    kind: cases
    metrics: [fwer]
    x: response
    lines: nu
    columns: method
    only: {}
    caption: False alarms where there is nothing to find. The dashed line is the level.
- name: conditions
  test: two-sample
  design: responses
  parameters:
    trials: [30]
    response: [20ms-x5, 100ms-x2.2, 500ms-x1.5, pause-x0.3, bursty-x3.5]
  domain: null
  data: null
  depends_on: []
  nu: [450.0]
  eta: [auto]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: alr
    label: contest, ALR
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, max-T
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: zeta
    label: ZETA, whole trial
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: mne-cluster
    label: MNE, 25 ms
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: mne-cluster
    label: MNE, 50 ms
    parameters:
      smoothing: [0.05]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - t-test
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: []
  replicates: null
  replicates_of: {zeta: 200, mne-cluster: 200}
  figures:
  - name: detection
    kind: cases
    metrics: [detection]
    x: response
    lines: nu
    columns: method
    only: {}
    caption: The proportion of replicates that find the difference. For contest a
      rejected window must meet it; for the others any rejection counts.
- name: conditions-other-shapes
  test: two-sample
  design: responses
  parameters:
    trials: [30]
    response: [whole-x1.4, decaying, biphasic, gain-x2.2, sparse-x6]
  domain: null
  data: null
  depends_on: []
  nu: [450.0]
  eta: [auto]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: alr
    label: contest, ALR
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, max-T
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: zeta
    label: ZETA, whole trial
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: mne-cluster
    label: MNE, 25 ms
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: mne-cluster
    label: MNE, 50 ms
    parameters:
      smoothing: [0.05]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - t-test
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: []
  replicates: null
  replicates_of: {zeta: 200, mne-cluster: 200}
  figures:
  - name: detection
    kind: cases
    metrics: [detection]
    x: response
    lines: nu
    columns: method
    only: {}
    caption: The proportion of replicates that find the difference. For contest a
      rejected window must meet it; for the others any rejection counts.
- name: conditions-both-respond
  test: two-sample
  design: responses
  parameters:
    trials: [30]
    response: [taller-peak, later-peak, after-peak, lower-plateau, after-plateau]
  domain: null
  data: null
  depends_on: []
  nu: [450.0]
  eta: [auto]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: alr
    label: contest, ALR
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, max-T
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: zeta
    label: ZETA, whole trial
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: mne-cluster
    label: MNE, 25 ms
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: mne-cluster
    label: MNE, 50 ms
    parameters:
      smoothing: [0.05]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - t-test
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: []
  replicates: null
  replicates_of: {zeta: 100, mne-cluster: 100}
  figures:
  - name: detection
    kind: cases
    metrics: [detection]
    x: response
    lines: nu
    columns: method
    only: {}
    caption: The proportion of replicates that find the difference. For contest a
      rejected window must meet it; for the others any rejection counts.
- name: conditions-alike
  test: two-sample
  design: responses
  parameters:
    trials: [30]
    response: [none, none-bursty, none-sparse]
  domain: null
  data: null
  depends_on: []
  nu: [450.0]
  eta: [auto]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: alr
    label: contest, ALR
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, max-T
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: zeta
    label: ZETA, whole trial
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: mne-cluster
    label: MNE, 25 ms
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: mne-cluster
    label: MNE, 50 ms
    parameters:
      smoothing: [0.05]
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - t-test
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: []
  replicates: null
  replicates_of: {zeta: 200, mne-cluster: 200}
  figures:
  - name: level
    kind: cases
    metrics: [fwer]
    x: response
    lines: nu
    columns: method
    only: {}
    caption: False alarms where there is nothing to find. The dashed line is the level.
- name: conditions-level
  test: two-sample
  design: responses
  parameters:
    trials: [30]
    response: [none-gain, shared-peak, long-silence, strong-bursty, strong-gain, strong-sparse]
  domain: null
  data: null
  depends_on: []
  nu: [450.0]
  eta: [auto]
  theta: [1.0]
  statistic: [count]
  bandwidth: []
  procedure:
  - name: alr
    label: contest, ALR
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  - name: maxt
    label: contest, max-T
    parameters: {}
    returns: null
    controls: null
    alternative: null
    depends_on: []
    seconds: null
  reference: null
  alternative: two-sided
  alpha: [0.05]
  roc: []
  resample: []
  known_rate: false
  n_resamples: null
  metrics: []
  replicates: null
  replicates_of: {}
  figures:
  - name: level
    kind: cases
    metrics: [fwer]
    x: response
    lines: nu
    columns: method
    only: {}
    caption: False findings. The dashed line is the level.
analyses: []
