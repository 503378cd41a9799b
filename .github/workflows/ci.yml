# This workflow has never run. docs/internals/releasing.md says what has been tried in its place.
name: CI

on:
  pull_request:
  push:
    branches: [main]
    tags: ["v*"]

permissions:
  contents: read

jobs:
  # The integration tests need Debian 12's packages.
  test:
    runs-on: ubuntu-latest
    container: rust:1-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD"
      - run: rustup component add clippy rustfmt
      - run: .ci/run

  package:
    strategy:
      fail-fast: false
      matrix:
        # The Linux wheel needs the C library of the system that built it, or a newer one.
        system: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup update stable
      - name: Build the wheel and the archive, and build the demo with each
        shell: bash
        env:
          TAG: ${{ github.ref_type == 'tag' && github.ref_name || '' }}
        run: python ci/package "$TAG"
      - if: github.ref_type == 'tag'
        uses: actions/upload-artifact@v4
        with:
          name: codegen-${{ matrix.system }}
          path: dist/
