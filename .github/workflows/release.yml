# Builds wheels and a source distribution, runs the main job from each, and on a tag attaches them
# to a draft release. One wheel for each platform serves every Python from 3.10 on.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, macos-15-intel, windows-latest]
        command: [build]
        include:
          - { os: ubuntu-latest, command: sdist }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - uses: PyO3/maturin-action@v1
        with:
          command: ${{ matrix.command }}
          args: ${{ matrix.command == 'build' && '--release --locked' || '' }} --out dist
          manylinux: auto
      - name: Run the main job, away from the sources
        shell: bash
        run: |
          python -m pip install "$(ls dist/*)[report]"
          cd "$RUNNER_TEMP"
          cotail report --out report.html
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.command }}-${{ matrix.os }}
          path: dist

  release:
    if: startsWith(github.ref, 'refs/tags/')
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
