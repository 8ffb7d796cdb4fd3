name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-latest, python: "3.11", run: .ci/run}
          - {os: ubuntu-latest, python: "3.13", run: .ci/run}
          # .ci/run installs Slurm from Debian's packages.
          - {os: macos-latest, python: "3.13", run: make test && .ci/check-wheel}
    steps:
      - uses: actions/checkout@v5
        with:
          # tests/promises runs the first release's workflow.
          fetch-depth: 0
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: ${{ matrix.run }}
