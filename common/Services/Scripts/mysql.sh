# shellcheck shell=sh
STOP=KILL

prepare() {
  if installer=$(command -v mariadb-install-db); then
    "$installer" --no-defaults --datadir="$PWD/data" --tmpdir="$PWD" --auth-root-authentication-method=normal --skip-test-db \
      --skip-name-resolve --innodb-log-file-size=16M
  else
    mysqld --no-defaults --datadir="$PWD/data" --tmpdir="$PWD" --initialize-insecure
  fi

  # The server reads this before it takes a connection, so root is never open.
  cat >init.sql <<SQL
SET sql_mode = 'NO_BACKSLASH_ESCAPES';
CREATE USER IF NOT EXISTS '$SERVICE_USER'@'%' IDENTIFIED BY '$(printf %s "$SERVICE_PASSWORD" | sed "s/'/''/g")';
GRANT ALL ON *.* TO '$SERVICE_USER'@'%' WITH GRANT OPTION;
CREATE DATABASE IF NOT EXISTS \`$SERVICE_DB\`;
DROP USER IF EXISTS 'root'@'localhost', 'root'@'127.0.0.1', 'root'@'::1', 'root'@'$(uname -n)';
SQL
}

serve() {
  exec "$(command -v mariadbd || command -v mysqld)" --no-defaults --datadir="$PWD/data" --tmpdir="$PWD" --socket=mysql.sock \
    --bind-address=127.0.0.1 --port="$SERVICE_PORT" --skip-name-resolve --init-file="$PWD/init.sql" --loose-mysqlx=OFF \
    --loose-innodb-log-file-size=16M --innodb-flush-log-at-trx-commit=0
}

answers() {
  MYSQL_PWD=$SERVICE_PASSWORD "$(command -v mariadb-admin || command -v mysqladmin)" --no-defaults --host=127.0.0.1 --port="$SERVICE_PORT" \
    --user="$SERVICE_USER" status
}

fill() { :; }
