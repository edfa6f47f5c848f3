# shellcheck shell=bash
# Installs what the tests need beside the .NET SDK. Each step does nothing once it has been done.

TOOLS=$PWD/artifacts/tools/bin
export PATH=$TOOLS:$PATH:/usr/sbin

install_everything() {
  command -v dotnet >/dev/null || die "install the .NET 10 SDK first"
  command -v micromamba >/dev/null || docker info &>/dev/null ||
    die "install micromamba (for Kubernetes from conda-forge, as root on Debian 12) or start Docker (for K3s); neither is here"
  install_system_packages
  install_npm_packages
  install_kubernetes_clients
  install_ollama
}

install_system_packages() {
  local missing=() sudo=() need
  for need in curl git openssl shellcheck npm chromium tmux squid ip:iproute2 unshare:util-linux javac:default-jdk-headless \
    bwrap:bubblewrap nft:nftables redis-server mariadbd:mariadb-server; do
    command -v "${need%:*}" >/dev/null || missing+=("${need#*:}")
  done
  for need in httpx pyflakes; do
    /usr/bin/python3 -c "import $need" 2>/dev/null || missing+=("python3-$need")
  done
  [[ -n $(postgres_bin) ]] || missing+=(postgresql)
  ((${#missing[@]})) || return 0

  command -v apt-get >/dev/null || die "install these first: ${missing[*]}"
  say "Installing ${missing[*]}"
  ((EUID == 0)) || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

install_npm_packages() {
  [[ tests/node_modules/.package-lock.json -nt tests/package-lock.json ]] && return
  say "Installing npm packages"
  npm ci --prefix tests --no-audit --no-fund
}

# The chart is tested with Helm 4 as helm and Helm 3 as helm3, whatever the machine has.
install_kubernetes_clients() {
  mkdir -p "$TOOLS"
  # shellcheck source=tests/cluster/clients.sh
  source tests/cluster/clients.sh
  install_clients "$TOOLS"
}

# Debian does not have it. The build without GPU support is small.
install_ollama() {
  local prefix=${TOOLS%/bin}/conda/ollama
  [[ -x $prefix/bin/ollama ]] || conda_install "$prefix" 'ollama=*=cpu*'
  ln -sf ../conda/ollama/bin/ollama "$TOOLS/"
}
