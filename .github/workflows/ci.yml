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
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      # The minimum supported version.
      - run: rustup toolchain install 1.95 --profile minimal -c clippy -c rustfmt -t thumbv7em-none-eabihf -t thumbv6m-none-eabi && rustup default 1.95
      - run: .ci/run
        env:
          # The public recordings are not in the repository: see CONTRIBUTING.md.
          VIBRO_TEST_DATA: none
