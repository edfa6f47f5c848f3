#!/bin/bash
# Lets containerd's shim for runc drive gVisor, since Debian does not ship gVisor's own shim.
# That shim learns of a container's end from the process in its PID file, and under gVisor a pod's containers are all one process.
# So each container but the sandbox gets a stand-in, which holds its output, and exits when and as the container does.
set -euo pipefail

# This release refuses to use its own network stack on a current kernel, where it takes every pod's namespace for the host's.
# So it uses the kernel's stack, in the pod's namespace.
arguments=(--ignore-cgroups --network=host "$@")
while (($# > 1)); do
  case $1 in
    create | start) verb=$1 ;;
    --root) root=$2 ;;
    --bundle) bundle=$2 ;;
    --pid-file) pid_file=$2 ;;
  esac
  shift
done
container=$1
noted=/run/runsc-stand-in.$container

stand_in() {
  while [[ $(runsc --root "$root" state "$container" | jq --raw-output .status) == created ]]; do sleep 0.05; done
  exit "$(runsc --root "$root" wait "$container" | jq '.exitStatus')"
}

if [[ ${verb:-} == create && $(jq --raw-output '.annotations["io.kubernetes.cri.container-type"]' "$bundle/config.json") == container ]]; then
  runsc "${arguments[@]}"
  stand_in &
  printf %s $! | tee "$noted" >"$pid_file"
elif [[ ${verb:-} == start && -e $noted ]]; then
  exec runsc "${arguments[@]}" >"/proc/$(<"$noted")/fd/1" 2>"/proc/$(<"$noted")/fd/2"
else
  exec runsc "${arguments[@]}"
fi
