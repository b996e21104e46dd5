# export WEARPLAN_TOKEN=$(python3 -c 'import secrets; print(secrets.token_urlsafe())')
# docker compose up --detach --scale worker=4

x-wearplan: &wearplan
  build: .
  init: true
  restart: unless-stopped
  # Docker's own 10 s would kill a worker before it has saved the slice that it is working on.
  stop_grace_period: 2m
  depends_on:
    redis:
      condition: service_healthy

x-settings: &settings
  WEARPLAN_REDIS_URL: redis://redis:6379/0
  WEARPLAN_RETENTION_DAYS: ${WEARPLAN_RETENTION_DAYS:-0}
  WEARPLAN_MEMORY_BUDGET_MB: ${WEARPLAN_MEMORY_BUDGET_MB:-2048}

services:
  # No port is published: only the other services can reach it.
  redis:
    image: redis:7-alpine
    user: redis
    restart: unless-stopped
    stop_grace_period: 1m
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --save, "", --maxmemory-policy, noeviction]
    volumes:
      - jobs:/data
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s
      retries: 60

  web:
    <<: *wearplan
    command: [wearplan, web]
    environment:
      <<: *settings
      WEARPLAN_HOST: 0.0.0.0
      WEARPLAN_PORT: "8000"
      WEARPLAN_TOKEN: ${WEARPLAN_TOKEN:?set WEARPLAN_TOKEN to a secret of at least 16 characters}
    ports:
      - ${WEARPLAN_PUBLISH:-8000}:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import os, urllib.request as web; web.urlopen('http://127.0.0.1:%s/healthz' % os.environ['WEARPLAN_PORT'])
      interval: 10s
      start_period: 30s

  worker:
    <<: *wearplan
    command: [wearplan, worker]
    environment:
      <<: *settings
      WEARPLAN_WORKERS: ${WEARPLAN_WORKERS:-2}
    healthcheck:
      test: [CMD, wearplan, worker, --check]
      interval: 15s
      start_period: 30s

volumes:
  jobs:
