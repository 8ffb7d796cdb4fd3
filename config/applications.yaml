# The paper's applications. Add an entry for your own files: see docs/applications.md.
name: applications
seed: 20170524

analyses:
  - name: response
    title: When does neuron 2 respond to citronellal?
    caption: A cockroach neuron's firing over 20 trials, against its own baseline.
    test: baseline
    files: public:cockroach.csv
    where: {odour: citronellal, neuron: 2}
    names: citronellal
    trials: 20
    baseline: [0, 5.99]
    domain: [5.99, 15]
    time_unit: s
    mark: [5.99, 6.49]
    mark_label: odour

  - name: responsive-neurons
    title: Responses to citronellal
    caption: The baseline test on each of the three neurons, with one correction for all.
    test: baseline
    files: public:cockroach.csv
    where: {odour: citronellal}
    each: neuron
    trials: 20
    baseline: [0, 5.99]
    domain: [5.99, 15]
    time_unit: s
    mark: [5.99, 6.49]
    mark_label: odour

  - name: citronellal
    title: Does neuron 2 respond to citronellal?
    caption: >-
      Homogeneity of a cockroach neuron's firing over 20 trials, with the count statistic. The paper
      resamples events, which assumes that the neuron does not burst.
    test: homogeneity
    files: public:cockroach.csv
    where: {odour: citronellal, neuron: 2}
    names: citronellal
    trials: 20
    domain: [0, 15]
    window: 0.75
    time_unit: s
    mark: [5.99, 6.49]
    mark_label: odour
    variants:
      resampling events (as in the paper): {resample: events}
      resampling trials: {resample: trials}

  - name: count-against-kernel
    title: Count against kernel, for neuron 2 under citronellal
    caption: The same homogeneity test with each statistic, under wBH.
    test: homogeneity
    files: public:cockroach.csv
    where: {odour: citronellal, neuron: 2}
    names: citronellal
    trials: 20
    domain: [0, 15]
    window: 0.75
    procedures: wbh
    time_unit: s
    mark: [5.99, 6.49]
    mark_label: odour
    variants:
      count, events: {statistic: count, resample: events}
      kernel, events: {statistic: kernel, resample: events}
      kernel, trials: {statistic: kernel, resample: trials}

  - name: citronellal-against-terpineol
    title: Does neuron 2 tell citronellal from terpineol?
    caption: Two-sample test with the count statistic, on 20 trials of each odour.
    test: compare
    files: public:cockroach.csv
    where: {neuron: 2}
    by: odour
    conditions: [citronellal, terpineol]
    trials: 20
    domain: [0, 15]
    window: 0.75
    time_unit: s
    # The valve opened at 5.99 s for citronellal and at 6.03 s for terpineol, for half a second.
    mark: [5.99, 6.53]
    mark_label: odour
    variants:
      resampling events (as in the paper): {resample: events}
      resampling trials: {resample: trials}

  - name: three-odours
    title: Where do the three odours differ?
    caption: >-
      The k-sample test, resampling trials. A region has the colour of the odour furthest from
      the mean of the three.
    test: compare
    files: public:cockroach.csv
    by: odour
    trials: 20
    domain: [0, 15]
    window: 0.75
    n_resamples: 29999
    time_unit: s
    mark: [5.99, 6.53]
    mark_label: odour
    variants:
      neuron 2: {where: {neuron: 2}}
      neuron 3: {where: {neuron: 3}}

  - name: origins-16q
    title: Replication origins on 16q, HeLa against iPS
    caption: >-
      The shapes of the two densities are compared. These are later calls than the paper's, shifted
      by about 8 Mb, and of 12 pairs of replicates this is the one that matches its figure best:
      only 3 of the 12 peak near 80 Mb.
    test: compare
    files: [public:HeLa.bed, public:iPS.bed]
    chromosomes: chr16
    domain: [46Mb, 90354753]
    crop: true
    window: 1Mb
    ratio: observed
    alpha: 0.1
    procedures: [minp, wbh, region-bh]
    variants:
      count: {statistic: count}
      kernel: {statistic: kernel, n_resamples: 99999}

  - name: origins-16q-replicates
    title: Replication origins on 16q, with replicates
    caption: >-
      The paper's comparison, against the variation among replicates. On the right, without the pair
      of maps that was chosen for matching the paper's figure.
    test: compare
    files: &all-maps
      [public:HeLa-1.bed, public:HeLa-2.bed, public:HeLa-3.bed, public:HeLa-4.bed,
       public:iPS-1.bed, public:iPS-2.bed, public:iPS-3.bed]
    groups: &cell-lines [HeLa, HeLa, HeLa, HeLa, iPS, iPS, iPS]
    chromosomes: chr16
    domain: [46Mb, 90354753]
    crop: true
    window: 1Mb
    alpha: 0.1
    procedures: [region-bh, wbh]
    variants:
      all seven maps: {}
      without HeLa 3 and iPS 1:
        files: [public:HeLa-1.bed, public:HeLa-2.bed, public:HeLa-4.bed, public:iPS-2.bed, public:iPS-3.bed]
        groups: [HeLa, HeLa, HeLa, iPS, iPS]

  - name: origins-genome
    title: Replication origins, four maps of HeLa against three of iPS
    caption: The replicate test, with one correction for the whole genome.
    test: compare
    files: *all-maps
    groups: *cell-lines
    genome: public:hg19.sizes
    window: 1Mb
    procedures: [region-bh, wbh]

  - name: origins-hela-splits
    title: HeLa against itself
    caption: >-
      The replicate test on the three ways to halve four maps of one cell line. Maps 2 and 3 are
      about twice as deep as maps 1 and 4.
    test: compare
    files: [public:HeLa-1.bed, public:HeLa-2.bed, public:HeLa-3.bed, public:HeLa-4.bed]
    genome: public:hg19.sizes
    window: 1Mb
    procedures: [region-bh, wbh]
    variants:
      1 and 2 against 3 and 4: {groups: [A, A, B, B]}
      1 and 3 against 2 and 4: {groups: [A, B, A, B]}
      1 and 4 against 2 and 3: {groups: [A, B, B, A]}

  - name: split-half
    title: False alarms between random halves of the citronellal trials
    caption: Three neurons, with the count statistic.
    test: split-half
    files: public:cockroach.csv
    where: {odour: citronellal}
    by: neuron
    conditions: [1, 2, 3]
    names: [neuron 1, neuron 2, neuron 3]
    trials: 20
    domain: [0, 15]
    window: 0.75
    splits: 300
    n_resamples: 9999

  - name: synchrony
    title: When do Riehle's two neurons fire together?
    caption: >-
      Two neurons of a macaque's motor cortex, in 36 trials. The evidence is modest: nothing is
      found without the widest windows, or with a delay of 5 ms. The cross-correlogram's peak is one
      tick wide.
    test: synchrony
    files: public:riehle.csv
    between: neuron
    pairs: "2:3"
    trials: 36
    domain: [0, 2100]
    delay: 2
    n_resamples: 9999
    time_unit: ms
    variants:
      within 2 ms: {}
      windows up to 400 ms: {window: [100, 200, 400]}
      within 5 ms: {delay: 5}

  - name: synchronous-pairs
    title: Synchrony under citronellal
    caption: >-
      The three cockroach neurons. Their cross-correlograms have a narrow peak beside a gap, which
      could come from spike sorting.
    test: synchrony
    files: public:cockroach.csv
    where: {odour: citronellal}
    between: neuron
    trials: 20
    domain: [0, 15]
    delay: 0.002
    time_unit: s
