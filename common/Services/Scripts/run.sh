# shellcheck shell=sh
# Follows a service's own script, which defines prepare, serve, answers, fill and STOP. It runs in the service's folder, and creates
# the files "answers" and "ready" there as the service gets that far.
set -eu
umask 077
export HOME="$PWD" TMPDIR="$PWD"
rm -f answers ready
server=

stop() {
  if [ -n "$server" ]; then kill -s "$STOP" "$server" 2>/dev/null || :; fi
  wait
  exit 0
}
trap stop TERM

# Fails once the server has died. A container that the kubelet does not stop by itself is told by a file that the pod is done.
pause() {
  if [ -e "${SERVICE_UNTIL:-}" ]; then stop; fi
  kill -0 "$server" 2>/dev/null
  sleep "$1"
}

# A container that restarts keeps its data.
if [ ! -e prepared ]; then
  rm -rf data
  prepare
  : >prepared
fi

serve &
server=$!
until answers >/dev/null 2>&1; do pause 0.1; done
: >answers

# Whoever waits has no deadline while "answers" is there, so it must not outlast a failure.
trap 'rm -f answers' EXIT
fill
trap - EXIT
: >ready

while [ -n "${SERVICE_UNTIL:-}" ]; do pause 1; done
wait "$server"
