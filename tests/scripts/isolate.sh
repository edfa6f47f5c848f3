#!/bin/bash
# Runs a command in a stand-in for a pod: namespaces that have only loopback, and whose processes all end with the command.
# usage: tests/scripts/isolate.sh COMMAND...
set -euo pipefail
PATH=$PATH:/usr/sbin

if (($$ != 1)); then
  user=()
  ((EUID == 0)) || user=(--map-root-user)
  exec unshare "${user[@]}" --net --mount --pid --mount-proc --fork --kill-child "$0" "$@"
fi

# models.test is the upstream. A connection to the address after it is captured, as every connection from an app container is.
ip link set lo up
ip address add 192.0.2.10/32 dev lo
ip address add 192.0.2.11/32 dev lo
nft --file - <<'RULES'
table inet bench {
  chain capture {
    type nat hook output priority -110;
    ip ttl 1 meta l4proto tcp redirect to :15001
    ip daddr 192.0.2.11 meta l4proto tcp redirect to :15006
  }
}
RULES

# The sidecar's volumes are under /run, and on some systems so is resolv.conf.
resolver=$(realpath /etc/resolv.conf)
mount -t tmpfs tmpfs /run
mkdir -p /run/rein/{identity,private,trust}
[[ $resolver != /run/* ]] || install -D /dev/null "$resolver"
echo "nameserver 127.0.0.1" >/run/rein/resolv.conf
printf '%s\n' "127.0.0.1 localhost" "192.0.2.10 models.test" >/run/rein/hosts
mount --bind /run/rein/resolv.conf "$resolver"
mount --bind /run/rein/hosts /etc/hosts

# The sidecar tests capture by dialling this address.
export KUBERNETES_SERVICE_HOST=192.0.2.11
env -u HTTP_PROXY -u HTTPS_PROXY -u ALL_PROXY -u http_proxy -u https_proxy -u all_proxy "$@"
