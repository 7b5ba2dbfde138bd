name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        include:
          # The oldest system, so that the program runs on the most.
          - { os: ubuntu-22.04, parts: page linux windows }
          - { os: macos-14, parts: macos }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y gcc-mingw-w64-x86-64
      - run: tools/release/build downloads --toolchain rustup --only ${{ matrix.parts }}
      - name: Run the demo from the archive
        run: |
          mkdir tried && tar -xzf downloads/*.tar.gz -C tried --strip-components 1
          cd tried && ./soba demo && ./soba-replay soba-demo/export
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: downloads/soba-*

  publish:
    needs: build
    runs-on: ubuntu-22.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - name: Make a draft, for a maintainer to repeat the build and then publish
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum soba-* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --notes "See docs/downloads.md." soba-* SHA256SUMS
