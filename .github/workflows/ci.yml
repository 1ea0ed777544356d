name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
          fetch-depth: 0 # A test installs the project from this clone.
      - uses: mamba-org/setup-micromamba@v2 # For an ntfy server.
        with:
          micromamba-binary-path: ${{ runner.temp }}/micromamba
      # The tests need Debian 12's Chromium, Docker and docker-compose 1.29, so the container has a Docker daemon of
      # its own. A job's `container:` would not do: it mounts the runner's Docker socket where that daemon's goes.
      - name: Run .ci/run on Debian 12
        run: >-
          docker run --rm --init --privileged --shm-size 2g
          --volume "$RUNNER_TEMP/micromamba:/usr/local/bin/micromamba:ro"
          --volume /var/lib/docker --volume "$PWD:/work/friday" --workdir /work/friday
          debian:bookworm sh -c '.ci/prepare-container && .ci/run'
