# shellcheck shell=bash
# Installs what the cluster is made of into $CACHE. Each step runs once per host.

images() { buildah --root "$CACHE/images" --runroot "$CACHE/images-run" --storage-driver overlay "$@"; }

install_tools() {
  ((EUID == 0)) || die "needs root"
  command -v micromamba >/dev/null || die "needs micromamba, to install Kubernetes from conda-forge"
  mkdir -p "$CACHE/bin"
  install_packages
  install_kubernetes
  install_clients "$CACHE/bin"
  images inspect localhost/sdk &>/dev/null || build_images
  images inspect localhost/chiseled-aspnet &>/dev/null || build_chiseled_images
}

install_packages() {
  local packages=(buildah busybox-static conntrack containerd containernetworking-plugins debootstrap dnsmasq-base
    etcd-server iproute2 iptables jq openssl procps runc runsc socat)
  dpkg -s "${packages[@]}" &>/dev/null && return
  say "installing Debian packages"
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${packages[@]}" >/dev/null
}

install_kubernetes() {
  [[ ! -x $KUBERNETES/bin/kubelet ]] || return 0
  say "installing Kubernetes (${TESTCLUSTER_VERSION:-the newest}) from conda-forge"
  conda_install "$KUBERNETES" kubernetes-{server,node,client}"${TESTCLUSTER_VERSION:+=$TESTCLUSTER_VERSION}" ||
    die "Kubernetes ${TESTCLUSTER_VERSION:-} could not be installed; 'micromamba search kubernetes-server' lists the versions"
}

build_images() (
  say "building base images (about 3 minutes, once)"
  work=$(mktemp -d); trap 'rm -rf "$work"' EXIT; cd "$work" || exit
  dotnet=$(dirname "$(readlink -f "$(command -v dotnet)")")
  mirror=$(sed -n 's/^URIs: //p' /etc/apt/sources.list.d/debian.sources | head -n 1)

  install -D /bin/busybox pause/busybox
  commit_image pause pause --entrypoint '["/busybox", "sleep", "2147483647"]'

  debootstrap --variant=minbase --include=ca-certificates,curl,git,iproute2,iptables,nftables,python3,tzdata \
    bookworm root "$mirror" >debootstrap.log || die "debootstrap failed: $(tail -n 3 debootstrap.log)"
  rm -rf root/var/cache/apt/archives/*.deb root/var/lib/apt/lists/* root/usr/share/doc
  mkdir -p root/usr/share/dotnet
  cp -a "$dotnet"/{dotnet,host,shared} root/usr/share/dotnet/
  ln -s /usr/share/dotnet/dotnet root/usr/bin/dotnet
  cp "$(readlink -f "$(command -v node)")" root/usr/bin/node
  commit_image base root --env DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1 --env APP_UID=1654

  cp -a "$dotnet"/. root/usr/share/dotnet/
  cp /etc/ssl/certs/ca-certificates.crt root/etc/ssl/certs/
  chroot root sh -c 'apt-get update && apt-get install -y --no-install-recommends clang zlib1g-dev && apt-get clean' &>sdk.log ||
    die "installing clang failed: $(tail -n 3 sdk.log)"
  commit_image sdk root --env DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1 --env DOTNET_NOLOGO=1 \
    --env DOTNET_CLI_TELEMETRY_OPTOUT=1 --env NUGET_CERT_REVOCATION_MODE=offline
)

# Like the real chiseled images, these have the libraries that .NET needs, roots and time zones, and no shell or other program.
build_chiseled_images() (
  work=$(mktemp -d); trap 'rm -rf "$work"' EXIT; cd "$work" || exit
  container=$(images from --pull-never localhost/base)
  base=$(images mount "$container")
  mkdir -p root/{tmp,usr/bin,usr/lib,usr/lib64}
  ln -s usr/lib usr/lib64 root/
  chroot "$base" dpkg-query --listfiles libc6 libgcc-s1 libssl3 libstdc++6 tzdata zlib1g |
    grep -E '\.so[.0-9]*$|^/usr/share/zoneinfo/' | grep -v /gconv/ | sed -E 's#^/lib#/usr/lib#; s#^/##' >files
  printf '%s\n' etc/ssl/certs/ca-certificates.crt usr/lib/ssl/{certs,cert.pem} >>files
  tar --create --directory "$base" --no-recursion --ignore-failed-read --files-from "$PWD/files" | tar --extract --directory root
  commit_image chiseled root --env DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1 --env APP_UID=1654

  cp -a "$base/usr/share/dotnet" root/usr/share/
  ln -s /usr/share/dotnet/dotnet root/usr/bin/dotnet
  commit_image chiseled-aspnet root --env DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1 --env APP_UID=1654
  images rm "$container" >/dev/null
)

commit_image() {
  local container; container=$(images from scratch)
  images copy --quiet "$container" "$2" /
  images config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "${@:3}" "$container"
  images commit --quiet --rm --format docker "$container" "localhost/$1" >/dev/null
}
