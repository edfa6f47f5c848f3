# shellcheck shell=bash
# Gets a cluster and the images ready for the cluster tests: K3s where Docker runs, and tests/cluster otherwise.

# The last release, which tests/pins records too.
RELEASED_COMMIT=8cdcf82
RELEASED=artifacts/released

choose_cluster() {
  if docker info &>/dev/null; then
    export REIN_TEST_CLUSTER=k3s
  else
    export REIN_TEST_CLUSTER=testcluster
    eval "$(tests/cluster/testcluster env)"
  fi
}

unpack_release() {
  git cat-file -e $RELEASED_COMMIT || die "the upgrade test needs the Git history, back to $RELEASED_COMMIT"
  rm -rf $RELEASED
  mkdir -p $RELEASED
  git archive $RELEASED_COMMIT | tar --extract --directory $RELEASED
  export REIN_TEST_RELEASED_CHART=$PWD/$RELEASED/charts/rein
}

prepare_cluster() {
  if [[ $REIN_TEST_CLUSTER == k3s ]]; then
    # The tests start K3s themselves, and load these images into it.
    build_images docker_build
    return
  fi

  say "Starting the test cluster"
  tests/cluster/testcluster down
  tests/cluster/testcluster up
  build_images tests/cluster/testcluster build
}

stop_cluster() {
  [[ ${REIN_TEST_CLUSTER:-} != testcluster ]] || tests/cluster/testcluster down
}

docker_build() { docker build --tag "$1" "${@:3}" "$2"; }

# Takes a command that builds REF from CONTEXT with further flags.
build_images() {
  local workload=artifacts/workload target
  rm -rf $workload
  mkdir -p $workload/node_modules
  cp tests/cluster/workload/* $workload/
  cp -r tests/node_modules/{openai,ws} $workload/node_modules/

  build_image "$@" localhost/rein-workload:test $workload
  build_image "$@" localhost/rein-services:test tests/cluster/services
  for target in sidecar operator; do
    build_image "$@" localhost/rein-$target:test . --target $target
    [[ -z ${REIN_TEST_RELEASED_CHART:-} ]] || build_image "$@" localhost/rein-$target:released $RELEASED --target $target
  done
}

build_image() {
  say "Building an image: $*"
  "$@" &>artifacts/image.log || { cat artifacts/image.log; die "the image did not build"; }
}
