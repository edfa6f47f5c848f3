# Tests every change. A tag vX.Y.Z also publishes the images, the chart and a release with the packages.
# The repository variable REGISTRY says where, as HOST/OWNER in lower case. For a registry other than GitHub's own,
# also set the variable REGISTRY_USER and the secret REGISTRY_PASSWORD.
name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

defaults:
  run:
    shell: bash

env:
  REGISTRY: ${{ vars.REGISTRY }}
  REGISTRY_USER: ${{ vars.REGISTRY_USER || github.actor }}

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
          # The upgrade test builds the last release from the history.
          fetch-depth: 0
      - uses: actions/setup-dotnet@v5
        with:
          global-json-file: global.json
      - uses: actions/setup-node@v5
        with:
          node-version: 20
      - name: Let tests make network namespaces
        run: sudo sysctl --write kernel.apparmor_restrict_unprivileged_userns=0
      - run: tests/run
      - run: tests/run manual
      - run: tests/run upgrade
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: results
          path: |
            artifacts/results/*.trx
            artifacts/results/*.log

  packages:
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-dotnet@v5
        with:
          global-json-file: global.json
      - name: Check that the tag can be published
        if: github.ref_type == 'tag'
        run: |
          version=$(dotnet msbuild cli -getProperty:Version)
          [[ $GITHUB_REF_NAME == "v$version" ]] || { echo "::error::The tag must be v$version, as in Directory.Build.props."; exit 1; }
          [[ $REGISTRY == */* ]] || { echo "::error::Set the repository variable REGISTRY to HOST/OWNER."; exit 1; }
      - run: tests/packages

  # Native AOT compiles for the machine that it runs on, so each architecture has its own runner.
  images:
    if: github.ref_type == 'tag'
    needs: [test, packages]
    strategy:
      matrix:
        include:
          - {arch: amd64, runner: ubuntu-24.04}
          - {arch: arm64, runner: ubuntu-24.04-arm}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    permissions:
      contents: read
      packages: write
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - name: Build and push
        env:
          ARCH: ${{ matrix.arch }}
          REGISTRY_PASSWORD: ${{ secrets.REGISTRY_PASSWORD || github.token }}
        run: |
          docker login "${REGISTRY%%/*}" --username "$REGISTRY_USER" --password-stdin <<<"$REGISTRY_PASSWORD"
          for target in operator sidecar; do
            image=$REGISTRY/rein-$target:${GITHUB_REF_NAME#v}-$ARCH
            docker build --target "$target" --tag "$image" --label "org.opencontainers.image.source=$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" .
            docker push "$image"
          done

  release:
    needs: images
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    permissions:
      contents: write
      packages: write
      # cosign signs as this workflow, so there is no key to keep.
      id-token: write
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-dotnet@v5
        with:
          global-json-file: global.json
      - name: Install syft and cosign
        run: |
          source tests/cluster/clients.sh
          conda_install "$RUNNER_TEMP/programs/signing" syft cosign
          echo "$RUNNER_TEMP/programs/signing/bin" >>"$GITHUB_PATH"
      - run: tools/package artifacts/release "$REGISTRY"
      - name: Sign the checksums
        working-directory: artifacts/release
        run: cosign sign-blob --yes --bundle SHA256SUMS.sigstore.json SHA256SUMS
      - name: Join and sign the images, and push the chart
        env:
          REGISTRY_PASSWORD: ${{ secrets.REGISTRY_PASSWORD || github.token }}
        run: |
          version=${GITHUB_REF_NAME#v}
          docker login "${REGISTRY%%/*}" --username "$REGISTRY_USER" --password-stdin <<<"$REGISTRY_PASSWORD"
          helm registry login "${REGISTRY%%/*}" --username "$REGISTRY_USER" --password-stdin <<<"$REGISTRY_PASSWORD"
          for target in operator sidecar; do
            image=$REGISTRY/rein-$target:$version
            docker buildx imagetools create --tag "$image" "$image-amd64" "$image-arm64"
            digest=$(docker buildx imagetools inspect "$image" --format '{{.Manifest.Digest}}')
            cosign sign --yes --recursive "$image@$digest"
          done
          helm push "artifacts/release/rein-$version.tgz" "oci://$REGISTRY"
      - name: Create the release
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" artifacts/release/* --verify-tag --generate-notes
