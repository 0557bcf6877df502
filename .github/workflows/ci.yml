name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    # The minimum supported Rust, on the Debian whose packages .ci/run installs.
    container: rust:1.95-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD"
      - run: rustup component add clippy rustfmt
      - run: .ci/run
        env:
          # The public recordings are not in the repository: see CONTRIBUTING.md.
          VIBRO_TEST_DATA: none
