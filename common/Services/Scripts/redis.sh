# shellcheck shell=sh
STOP=KILL

# In a file, since anyone can read a process's arguments.
prepare() { printf 'requirepass "%s"\n' "$(printf %s "$SERVICE_PASSWORD" | sed 's/[\\"]/\\&/g')" >redis.conf; }

serve() { exec "$(command -v redis-server || command -v valkey-server)" ./redis.conf --bind 127.0.0.1 --port "$SERVICE_PORT" --save ''; }

answers() {
  REDISCLI_AUTH=$SERVICE_PASSWORD "$(command -v redis-cli || command -v valkey-cli)" -h 127.0.0.1 -p "$SERVICE_PORT" ping | grep PONG
}

fill() { :; }
