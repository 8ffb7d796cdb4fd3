# Release 0.3.0 ran this to make results/kept.
format_version: 1
name: kept
aim: To keep what this release added to a study.
labels: {level: cut-off}
seed: 4
replicates: 4
chunk_size: 4
on_error: record
protected: true
experiments:
  - name: mine
    test: homogeneity
    design: bump
    parameters: {width: 0.1}
    nu: 200
    eta: 0.1
    theta: [0, 1]
    metrics: [mine.py:any_rejection]
    reference: wbh
    procedure:
      - wbh
      - {name: "mine.py:halves", label: Halves, parameters: {level: 0.05}, returns: bins, controls: fwer, depends_on: [weights.txt]}
analyses:
  - {name: bump, test: homogeneity, files: events.txt, domain: [0, 10], window: 1, procedures: wbh}
