name: frozen
seed: 5
replicates: 4
experiments:
  - name: flat
    test: homogeneity
    design: bump
    parameters: {width: 0.1}
    nu: 200
    eta: 0.1
    theta: [0, 1]
    procedure: [minp, wbh, chan-zhang, szy-10, binned-bh]
    n_resamples: 99
  - name: two
    test: two-sample
    design: [[0.4, 0.6, 1]]
    parameters: {trials: 6, burst: 2}
    nu: 200
    eta: 0.1
    theta: 0.9
    statistic: [count, kernel]
    resample: [events, trials]
    procedure: [minp-stepdown, wby]
    n_resamples: 499
