# shellcheck shell=bash
# Installs programs from conda-forge: Kubernetes, kubectl, Helm 4 as helm, and Helm 3 as helm3.

MICROMAMBA_IMAGE=mambaorg/micromamba:2.3.2

# Takes a folder to install into, and packages. Where only Docker is installed, micromamba runs in a container.
conda_install() {
  local create=(create --quiet --yes --override-channels --channel conda-forge --prefix "$@")
  if command -v micromamba >/dev/null; then
    micromamba "${create[@]}" >/dev/null
  else
    mkdir -p "$(dirname "$1")"
    docker run --rm --user "$EUID" --env HOME=/tmp --env MAMBA_ROOT_PREFIX=/tmp/mamba --volume "$(dirname "$1"):$(dirname "$1")" \
      --entrypoint micromamba $MICROMAMBA_IMAGE "${create[@]}" >/dev/null
  fi
}

# Takes the folder for the three commands. Their packages go beside it.
install_clients() {
  local packages
  packages=$(dirname "$1")/conda
  [[ -x $packages/clients/bin/helm ]] || conda_install "$packages/clients" kubernetes-client 'kubernetes-helm=4'
  [[ -x $packages/helm3/bin/helm ]] || conda_install "$packages/helm3" 'kubernetes-helm=3'
  ln -sf ../conda/clients/bin/{kubectl,helm} "$1/"
  ln -sf ../conda/helm3/bin/helm "$1/helm3"
}
