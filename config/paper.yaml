# The paper's study at full size. Its results are committed.
name: paper
aim: To reproduce the simulations of Picard, Reynaud-Bouret and Roquain (arXiv 1705.08800).
protected: true
seed: 20170524
replicates: 1000
chunk_seconds: 120

experiments:
  - name: homogeneity
    test: homogeneity
    nu: [500, 1000, 5000]
    eta: [0.02, 0.05]
    theta: [0.01, 0.2, 0.4, 0.6, 0.8, 0.99]
    procedure:
      - minp
      # The paper's signal is narrower than its window. This min-p chooses its own widths.
      - {name: minp, parameters: {window: auto}, label: "min-p, automatic widths"}
      - wbh
      - chan-zhang
      - chan-zhang-gaussian
      - szy-50
      - szy-500
      - szy-50-gaussian
      - szy-500-gaussian
      - szy-clumps
    n_resamples: 1999

  - name: two-sample
    test: two-sample
    nu: [500, 1000]
    eta: [0.02, 0.05]
    theta: [0.01, 0.2, 0.4, 0.6, 0.8, 0.99]
    statistic: [count, kernel]
    procedure: [minp, wbh]
    roc: [0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]
    n_resamples: 100000
