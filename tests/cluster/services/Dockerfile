# Debian's servers, for the throwaway services of pods in the cluster tests. Ollama is too large to build into an image for each run.
FROM docker.io/library/node:20-bookworm-slim
RUN apt-get update \
    && apt-get install --yes --no-install-recommends postgresql-15 redis-server mariadb-server \
    && rm -rf /var/lib/apt/lists/* /var/lib/mysql /var/lib/postgresql/15
ENV PATH=/usr/lib/postgresql/15/bin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
