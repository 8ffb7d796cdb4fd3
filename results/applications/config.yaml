format_version: 1
name: applications
aim: ''
labels: {}
seed: 20170524
replicates: 100
target_power: null
on_error: stop
protected: false
experiments: []
analyses:
- window: [auto]
  domain: [5.99, 15.0]
  bandwidth: null
  background: null
  baseline: [0.0, 5.99]
  exclude: []
  trend: null
  season: null
  reference: null
  delay: null
  lag: 0.0
  jitter: null
  blocks: []
  covariate: null
  covariates: []
  crop: false
  circular: false
  statistic: count
  alternative: null
  procedures: null
  alpha: 0.05
  rate: null
  ratio: null
  resample: null
  dispersion: poisson
  model: null
  'null': auto
  paired: false
  n_resamples: null
  layout: null
  bin_width: null
  first_bin: null
  column: null
  where:
    odour: [citronellal]
    neuron: ['2']
  each: null
  by: null
  conditions: []
  unique: false
  sheet: null
  variable: null
  encoding: null
  sampling_rate: null
  decimal: null
  date_format: null
  counts: null
  weeks: null
  period_ends: null
  cumulative: false
  missing: []
  trial_column: null
  trials: [20]
  onsets: null
  onset_column: null
  onset_where: {}
  onset_sheet: null
  intervals: null
  continuous: false
  position: null
  genome: null
  chromosomes: []
  block_by: []
  name: response
  test: baseline
  files: ['public:cockroach.csv']
  names: [citronellal]
  groups: []
  samples: null
  between: []
  pairs: []
  seed: null
  splits: 200
  kind: windows
  title: When does neuron 2 respond to citronellal?
  figure_format: [png]
  caption: A cockroach neuron's firing over 20 trials, against its own baseline.
  time_unit: s
  mark: [5.99, 6.49]
  mark_label: odour
  variants: {}
- window: [auto]
  domain: [5.99, 15.0]
  bandwidth: null
  background: null
  baseline: [0.0, 5.99]
  exclude: []
  trend: null
  season: null
  reference: null
  delay: null
  lag: 0.0
  jitter: null
  blocks: []
  covariate: null
  covariates: []
  crop: false
  circular: false
  statistic: count
  alternative: null
  procedures: null
  alpha: 0.05
  rate: null
  ratio: null
  resample: null
  dispersion: poisson
  model: null
  'null': auto
  paired: false
  n_resamples: null
  layout: null
  bin_width: null
  first_bin: null
  column: null
  where:
    odour: [citronellal]
  each: neuron
  by: null
  conditions: []
  unique: false
  sheet: null
  variable: null
  encoding: null
  sampling_rate: null
  decimal: null
  date_format: null
  counts: null
  weeks: null
  period_ends: null
  cumulative: false
  missing: []
  trial_column: null
  trials: [20]
  onsets: null
  onset_column: null
  onset_where: {}
  onset_sheet: null
  intervals: null
  continuous: false
  position: null
  genome: null
  chromosomes: []
  block_by: []
  name: responsive-neurons
  test: baseline
  files: ['public:cockroach.csv']
  names: []
  groups: []
  samples: null
  between: []
  pairs: []
  seed: null
  splits: 200
  kind: windows
  title: Responses to citronellal
  figure_format: [png]
  caption: The baseline test on each of the three neurons, with one correction for
    all.
  time_unit: s
  mark: [5.99, 6.49]
  mark_label: odour
  variants: {}
- window: [0.75]
  domain: [0.0, 15.0]
  bandwidth: null
  background: null
  baseline: null
  exclude: []
  trend: null
  season: null
  reference: null
  delay: null
  lag: 0.0
  jitter: null
  blocks: []
  covariate: null
  covariates: []
  crop: false
  circular: false
  statistic: count
  alternative: null
  procedures: null
  alpha: 0.05
  rate: null
  ratio: null
  resample: null
  dispersion: poisson
  model: null
  'null': auto
  paired: false
  n_resamples: null
  layout: null
  bin_width: null
  first_bin: null
  column: null
  where:
    odour: [citronellal]
    neuron: ['2']
  each: null
  by: null
  conditions: []
  unique: false
  sheet: null
  variable: null
  encoding: null
  sampling_rate: null
  decimal: null
  date_format: null
  counts: null
  weeks: null
  period_ends: null
  cumulative: false
  missing: []
  trial_column: null
  trials: [20]
  onsets: null
  onset_column: null
  onset_where: {}
  onset_sheet: null
  intervals: null
  continuous: false
  position: null
  genome: null
  chromosomes: []
  block_by: []
  name: citronellal
  test: homogeneity
  files: ['public:cockroach.csv']
  names: [citronellal]
  groups: []
  samples: null
  between: []
  pairs: []
  seed: null
  splits: 200
  kind: windows
  title: Does neuron 2 respond to citronellal?
  figure_format: [png]
  caption: Homogeneity of a cockroach neuron's firing over 20 trials, with the count
    statistic. The paper resamples events, which assumes that the neuron does not
    burst.
  time_unit: s
  mark: [5.99, 6.49]
  mark_label: odour
  variants:
    resampling events (as in the paper): {resample: events}
    resampling trials: {resample: trials}
- window: [0.75]
  domain: [0.0, 15.0]
  bandwidth: null
  background: null
  baseline: null
  exclude: []
  trend: null
  season: null
  reference: null
  delay: null
  lag: 0.0
  jitter: null
  blocks: []
  covariate: null
  covariates: []
  crop: false
  circular: false
  statistic: count
  alternative: null
  procedures: [wbh]
  alpha: 0.05
  rate: null
  ratio: null
  resample: null
  dispersion: poisson
  model: null
  'null': auto
  paired: false
  n_resamples: null
  layout: null
  bin_width: null
  first_bin: null
  column: null
  where:
    odour: [citronellal]
    neuron: ['2']
  each: null
  by: null
  conditions: []
  unique: false
  sheet: null
  variable: null
  encoding: null
  sampling_rate: null
  decimal: null
  date_format: null
  counts: null
  weeks: null
  period_ends: null
  cumulative: false
  missing: []
  trial_column: null
  trials: [20]
  onsets: null
  onset_column: null
  onset_where: {}
  onset_sheet: null
  intervals: null
  continuous: false
  position: null
  genome: null
  chromosomes: []
  block_by: []
  name: count-against-kernel
  test: homogeneity
  files: ['public:cockroach.csv']
  names: [citronellal]
  groups: []
  samples: null
  between: []
  pairs: []
  seed: null
  splits: 200
  kind: windows
  title: Count against kernel, for neuron 2 under citronellal
  figure_format: [png]
  caption: The same homogeneity test with each statistic, under wBH.
  time_unit: s
  mark: [5.99, 6.49]
  mark_label: odour
  variants:
    count, events: {statistic: count, resample: events}
    kernel, events: {statistic: kernel, resample: events}
    kernel, trials: {statistic: kernel, resample: trials}
- window: [0.75]
  domain: [0.0, 15.0]
  bandwidth: null
  background: null
  baseline: null
  exclude: []
  trend: null
  season: null
  reference: null
  delay: null
  lag: 0.0
  jitter: null
  blocks: []
  covariate: null
  covariates: []
  crop: false
  circular: false
  statistic: count
  alternative: null
  procedures: null
  alpha: 0.05
  rate: null
  ratio: null
  resample: null
  dispersion: poisson
  model: null
  'null': auto
  paired: false
  n_resamples: null
  layout: null
  bin_width: null
  first_bin: null
  column: null
  where:
    neuron: ['2']
  each: null
  by: odour
  conditions: [citronellal, terpineol]
  unique: false
  sheet: null
  variable: null
  encoding: null
  sampling_rate: null
  decimal: null
  date_format: null
  counts: null
  weeks: null
  period_ends: null
  cumulative: false
  missing: []
  trial_column: null
  trials: [20]
  onsets: null
  onset_column: null
  onset_where: {}
  onset_sheet: null
  intervals: null
  continuous: false
  position: null
  genome: null
  chromosomes: []
  block_by: []
  name: citronellal-against-terpineol
  test: compare
  files: ['public:cockroach.csv']
  names: []
  groups: []
  samples: null
  between: []
  pairs: []
  seed: null
  splits: 200
  kind: windows
  title: Does neuron 2 tell citronellal from terpineol?
  figure_format: [png]
  caption: Two-sample test with the count statistic, on 20 trials of each odour.
  time_unit: s
  mark: [5.99, 6.53]
  mark_label: odour
  variants:
    resampling events (as in the paper): {resample: events}
    resampling trials: {resample: trials}
- window: [0.75]
  domain: [0.0, 15.0]
  bandwidth: null
  background: null
  baseline: null
  exclude: []
  trend: null
  season: null
  reference: null
  delay: null
  lag: 0.0
  jitter: null
  blocks: []
  covariate: null
  covariates: []
  crop: false
  circular: false
  statistic: count
  alternative: null
  procedures: null
  alpha: 0.05
  rate: null
  ratio: null
  resample: null
  dispersion: poisson
  model: null
  'null': auto
  paired: false
  n_resamples: 29999
  layout: null
  bin_width: null
  first_bin: null
  column: null
  where: {}
  each: null
  by: odour
  conditions: []
  unique: false
  sheet: null
  variable: null
  encoding: null
  sampling_rate: null
  decimal: null
  date_format: null
  counts: null
  weeks: null
  period_ends: null
  cumulative: false
  missing: []
  trial_column: null
  trials: [20]
  onsets: null
  onset_column: null
  onset_where: {}
  onset_sheet: null
  intervals: null
  continuous: false
  position: null
  genome: null
  chromosomes: []
  block_by: []
  name: three-odours
  test: compare
  files: ['public:cockroach.csv']
  names: []
  groups: []
  samples: null
  between: []
  pairs: []
  seed: null
  splits: 200
  kind: windows
  title: Where do the three odours differ?
  figure_format: [png]
  caption: The k-sample test, resampling trials. A region has the colour of the odour
    furthest from the mean of the three.
  time_unit: s
  mark: [5.99, 6.53]
  mark_label: odour
  variants:
    neuron 2:
      where: {neuron: 2}
    neuron 3:
      where: {neuron: 3}
- window: [1000000.0]
  domain: [46000000.0, 90354753.0]
  bandwidth: null
  background: null
  baseline: null
  exclude: []
  trend: null
  season: null
  reference: null
  delay: null
  lag: 0.0
  jitter: null
  blocks: []
  covariate: null
  covariates: []
  crop: true
  circular: false
  statistic: count
  alternative: null
  procedures: [minp, wbh, region-bh]
  alpha: 0.1
  rate: null
  ratio: observed
  resample: null
  dispersion: poisson
  model: null
  'null': auto
  paired: false
  n_resamples: null
  layout: null
  bin_width: null
  first_bin: null
  column: null
  where: {}
  each: null
  by: null
  conditions: []
  unique: false
  sheet: null
  variable: null
  encoding: null
  sampling_rate: null
  decimal: null
  date_format: null
  counts: null
  weeks: null
  period_ends: null
  cumulative: false
  missing: []
  trial_column: null
  trials: []
  onsets: null
  onset_column: null
  onset_where: {}
  onset_sheet: null
  intervals: null
  continuous: false
  position: null
  genome: null
  chromosomes: [chr16]
  block_by: []
  name: origins-16q
  test: compare
  files: ['public:HeLa.bed', 'public:iPS.bed']
  names: []
  groups: []
  samples: null
  between: []
  pairs: []
  seed: null
  splits: 200
  kind: windows
  title: Replication origins on 16q, HeLa against iPS
  figure_format: [png]
  caption: 'The shapes of the two densities are compared. These are later calls than
    the paper''s, shifted by about 8 Mb, and of 12 pairs of replicates this is the
    one that matches its figure best: only 3 of the 12 peak near 80 Mb.'
  time_unit: null
  mark: null
  mark_label: stimulus
  variants:
    count: {statistic: count}
    kernel: {statistic: kernel, n_resamples: 99999}
- window: [1000000.0]
  domain: [46000000.0, 90354753.0]
  bandwidth: null
  background: null
  baseline: null
  exclude: []
  trend: null
  season: null
  reference: null
  delay: null
  lag: 0.0
  jitter: null
  blocks: []
  covariate: null
  covariates: []
  crop: true
  circular: false
  statistic: count
  alternative: null
  procedures: [region-bh, wbh]
  alpha: 0.1
  rate: null
  ratio: null
  resample: null
  dispersion: poisson
  model: null
  'null': auto
  paired: false
  n_resamples: null
  layout: null
  bin_width: null
  first_bin: null
  column: null
  where: {}
  each: null
  by: null
  conditions: []
  unique: false
  sheet: null
  variable: null
  encoding: null
  sampling_rate: null
  decimal: null
  date_format: null
  counts: null
  weeks: null
  period_ends: null
  cumulative: false
  missing: []
  trial_column: null
  trials: []
  onsets: null
  onset_column: null
  onset_where: {}
  onset_sheet: null
  intervals: null
  continuous: false
  position: null
  genome: null
  chromosomes: [chr16]
  block_by: []
  name: origins-16q-replicates
  test: compare
  files: ['public:HeLa-1.bed', 'public:HeLa-2.bed', 'public:HeLa-3.bed', 'public:HeLa-4.bed',
    'public:iPS-1.bed', 'public:iPS-2.bed', 'public:iPS-3.bed']
  names: []
  groups: [HeLa, HeLa, HeLa, HeLa, iPS, iPS, iPS]
  samples: null
  between: []
  pairs: []
  seed: null
  splits: 200
  kind: windows
  title: Replication origins on 16q, with replicates
  figure_format: [png]
  caption: The paper's comparison, against the variation among replicates. On the
    right, without the pair of maps that was chosen for matching the paper's figure.
  time_unit: null
  mark: null
  mark_label: stimulus
  variants:
    all seven maps: {}
    without HeLa 3 and iPS 1:
      files: ['public:HeLa-1.bed', 'public:HeLa-2.bed', 'public:HeLa-4.bed', 'public:iPS-2.bed',
        'public:iPS-3.bed']
      groups: [HeLa, HeLa, HeLa, iPS, iPS]
- window: [1000000.0]
  domain: null
  bandwidth: null
  background: null
  baseline: null
  exclude: []
  trend: null
  season: null
  reference: null
  delay: null
  lag: 0.0
  jitter: null
  blocks: []
  covariate: null
  covariates: []
  crop: false
  circular: false
  statistic: count
  alternative: null
  procedures: [region-bh, wbh]
  alpha: 0.05
  rate: null
  ratio: null
  resample: null
  dispersion: poisson
  model: null
  'null': auto
  paired: false
  n_resamples: null
  layout: null
  bin_width: null
  first_bin: null
  column: null
  where: {}
  each: null
  by: null
  conditions: []
  unique: false
  sheet: null
  variable: null
  encoding: null
  sampling_rate: null
  decimal: null
  date_format: null
  counts: null
  weeks: null
  period_ends: null
  cumulative: false
  missing: []
  trial_column: null
  trials: []
  onsets: null
  onset_column: null
  onset_where: {}
  onset_sheet: null
  intervals: null
  continuous: false
  position: null
  genome: public:hg19.sizes
  chromosomes: []
  block_by: []
  name: origins-genome
  test: compare
  files: ['public:HeLa-1.bed', 'public:HeLa-2.bed', 'public:HeLa-3.bed', 'public:HeLa-4.bed',
    'public:iPS-1.bed', 'public:iPS-2.bed', 'public:iPS-3.bed']
  names: []
  groups: [HeLa, HeLa, HeLa, HeLa, iPS, iPS, iPS]
  samples: null
  between: []
  pairs: []
  seed: null
  splits: 200
  kind: windows
  title: Replication origins, four maps of HeLa against three of iPS
  figure_format: [png]
  caption: The replicate test, with one correction for the whole genome.
  time_unit: null
  mark: null
  mark_label: stimulus
  variants: {}
- window: [1000000.0]
  domain: null
  bandwidth: null
  background: null
  baseline: null
  exclude: []
  trend: null
  season: null
  reference: null
  delay: null
  lag: 0.0
  jitter: null
  blocks: []
  covariate: null
  covariates: []
  crop: false
  circular: false
  statistic: count
  alternative: null
  procedures: [region-bh, wbh]
  alpha: 0.05
  rate: null
  ratio: null
  resample: null
  dispersion: poisson
  model: null
  'null': auto
  paired: false
  n_resamples: null
  layout: null
  bin_width: null
  first_bin: null
  column: null
  where: {}
  each: null
  by: null
  conditions: []
  unique: false
  sheet: null
  variable: null
  encoding: null
  sampling_rate: null
  decimal: null
  date_format: null
  counts: null
  weeks: null
  period_ends: null
  cumulative: false
  missing: []
  trial_column: null
  trials: []
  onsets: null
  onset_column: null
  onset_where: {}
  onset_sheet: null
  intervals: null
  continuous: false
  position: null
  genome: public:hg19.sizes
  chromosomes: []
  block_by: []
  name: origins-hela-splits
  test: compare
  files: ['public:HeLa-1.bed', 'public:HeLa-2.bed', 'public:HeLa-3.bed', 'public:HeLa-4.bed']
  names: []
  groups: []
  samples: null
  between: []
  pairs: []
  seed: null
  splits: 200
  kind: windows
  title: HeLa against itself
  figure_format: [png]
  caption: The replicate test on the three ways to halve four maps of one cell line.
    Maps 2 and 3 are about twice as deep as maps 1 and 4.
  time_unit: null
  mark: null
  mark_label: stimulus
  variants:
    1 and 2 against 3 and 4:
      groups: [A, A, B, B]
    1 and 3 against 2 and 4:
      groups: [A, B, A, B]
    1 and 4 against 2 and 3:
      groups: [A, B, B, A]
- window: [0.75]
  domain: [0.0, 15.0]
  bandwidth: null
  background: null
  baseline: null
  exclude: []
  trend: null
  season: null
  reference: null
  delay: null
  lag: 0.0
  jitter: null
  blocks: []
  covariate: null
  covariates: []
  crop: false
  circular: false
  statistic: count
  alternative: null
  procedures: null
  alpha: 0.05
  rate: null
  ratio: null
  resample: null
  dispersion: poisson
  model: null
  'null': auto
  paired: false
  n_resamples: 9999
  layout: null
  bin_width: null
  first_bin: null
  column: null
  where:
    odour: [citronellal]
  each: null
  by: neuron
  conditions: ['1', '2', '3']
  unique: false
  sheet: null
  variable: null
  encoding: null
  sampling_rate: null
  decimal: null
  date_format: null
  counts: null
  weeks: null
  period_ends: null
  cumulative: false
  missing: []
  trial_column: null
  trials: [20]
  onsets: null
  onset_column: null
  onset_where: {}
  onset_sheet: null
  intervals: null
  continuous: false
  position: null
  genome: null
  chromosomes: []
  block_by: []
  name: split-half
  test: split-half
  files: ['public:cockroach.csv']
  names: [neuron 1, neuron 2, neuron 3]
  groups: []
  samples: null
  between: []
  pairs: []
  seed: null
  splits: 300
  kind: windows
  title: False alarms between random halves of the citronellal trials
  figure_format: [png]
  caption: Three neurons, with the count statistic.
  time_unit: null
  mark: null
  mark_label: stimulus
  variants: {}
- window: [auto]
  domain: [0.0, 2100.0]
  bandwidth: null
  background: null
  baseline: null
  exclude: []
  trend: null
  season: null
  reference: null
  delay: 2.0
  lag: 0.0
  jitter: null
  blocks: []
  covariate: null
  covariates: []
  crop: false
  circular: false
  statistic: count
  alternative: null
  procedures: null
  alpha: 0.05
  rate: null
  ratio: null
  resample: null
  dispersion: poisson
  model: null
  'null': auto
  paired: false
  n_resamples: 9999
  layout: null
  bin_width: null
  first_bin: null
  column: null
  where: {}
  each: null
  by: null
  conditions: []
  unique: false
  sheet: null
  variable: null
  encoding: null
  sampling_rate: null
  decimal: null
  date_format: null
  counts: null
  weeks: null
  period_ends: null
  cumulative: false
  missing: []
  trial_column: null
  trials: [36]
  onsets: null
  onset_column: null
  onset_where: {}
  onset_sheet: null
  intervals: null
  continuous: false
  position: null
  genome: null
  chromosomes: []
  block_by: []
  name: synchrony
  test: synchrony
  files: ['public:riehle.csv']
  names: []
  groups: []
  samples: null
  between: [neuron]
  pairs:
  - ['2', '3']
  seed: null
  splits: 200
  kind: windows
  title: When do Riehle's two neurons fire together?
  figure_format: [png]
  caption: 'Two neurons of a macaque''s motor cortex, in 36 trials. The evidence is
    modest: nothing is found without the widest windows, or with a delay of 5 ms.
    The cross-correlogram''s peak is one tick wide.'
  time_unit: ms
  mark: null
  mark_label: stimulus
  variants:
    within 2 ms: {}
    windows up to 400 ms:
      window: [100, 200, 400]
    within 5 ms: {delay: 5}
- window: [auto]
  domain: [0.0, 15.0]
  bandwidth: null
  background: null
  baseline: null
  exclude: []
  trend: null
  season: null
  reference: null
  delay: 0.002
  lag: 0.0
  jitter: null
  blocks: []
  covariate: null
  covariates: []
  crop: false
  circular: false
  statistic: count
  alternative: null
  procedures: null
  alpha: 0.05
  rate: null
  ratio: null
  resample: null
  dispersion: poisson
  model: null
  'null': auto
  paired: false
  n_resamples: null
  layout: null
  bin_width: null
  first_bin: null
  column: null
  where:
    odour: [citronellal]
  each: null
  by: null
  conditions: []
  unique: false
  sheet: null
  variable: null
  encoding: null
  sampling_rate: null
  decimal: null
  date_format: null
  counts: null
  weeks: null
  period_ends: null
  cumulative: false
  missing: []
  trial_column: null
  trials: [20]
  onsets: null
  onset_column: null
  onset_where: {}
  onset_sheet: null
  intervals: null
  continuous: false
  position: null
  genome: null
  chromosomes: []
  block_by: []
  name: synchronous-pairs
  test: synchrony
  files: ['public:cockroach.csv']
  names: []
  groups: []
  samples: null
  between: [neuron]
  pairs: []
  seed: null
  splits: 200
  kind: windows
  title: Synchrony under citronellal
  figure_format: [png]
  caption: The three cockroach neurons. Their cross-correlograms have a narrow peak
    beside a gap, which could come from spike sorting.
  time_unit: s
  mark: null
  mark_label: stimulus
  variants: {}
