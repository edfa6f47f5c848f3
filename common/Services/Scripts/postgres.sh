# shellcheck shell=sh
STOP=QUIT

prepare() {
  printf '%s\n' "$SERVICE_PASSWORD" >password
  initdb --pgdata data --username "$SERVICE_USER" --pwfile password --auth scram-sha-256 --encoding UTF8 --no-locale --no-sync
  rm password
  if [ "$SERVICE_DB" != postgres ]; then
    echo "CREATE DATABASE \"$SERVICE_DB\"" | postgres --single -F -D data -c exit_on_error=on postgres
  fi
}

serve() {
  exec postgres -D data -p "$SERVICE_PORT" -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off \
    -c dynamic_shared_memory_type=mmap
}

answers() { pg_isready --host 127.0.0.1 --port "$SERVICE_PORT" --username "$SERVICE_USER" --dbname "$SERVICE_DB"; }

fill() { :; }
