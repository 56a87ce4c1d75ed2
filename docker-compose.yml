# Plomada on TimescaleDB. Its settings go in a file called .env beside this one: see docs/deployment.md.

x-common: &common
  restart: unless-stopped
  logging:
    driver: local  # It rotates, which the default does not.

x-settings: &settings
  PLOMADA_DATABASE_URL: postgresql://plomada@database/plomada
  # Apart from the address, so that it may hold any character.
  PGPASSWORD: &password ${PLOMADA_DATABASE_PASSWORD:?Set it in .env, as docs/deployment.md shows}
  PLOMADA_URL: ${PLOMADA_URL:-http://localhost:8000}
  PLOMADA_ALERT_URL: ${PLOMADA_ALERT_URL:-}
  PLOMADA_LOG_FORMAT: ${PLOMADA_LOG_FORMAT:-json}

x-plomada: &plomada
  <<: *common
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 40s
  depends_on:
    database:
      condition: service_healthy

services:
  database:
    <<: *common
    image: timescale/timescaledb:2.29.2-pg16
    # On a small machine the image's tuning would allow fewer connections than two processes may open.
    command: [postgres, -c, max_connections=150]
    environment:
      POSTGRES_DB: plomada
      POSTGRES_USER: plomada
      POSTGRES_PASSWORD: *password
      TIMESCALEDB_TELEMETRY: "off"
    volumes:
      - database:/var/lib/postgresql/data
    shm_size: 256m
    stop_grace_period: 120s
    healthcheck:
      # By TCP, on which the image does not listen until it has set the database up.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, plomada, -d, plomada]
      interval: 5s
      timeout: 5s
      retries: 5
      start_period: 120s

  # Its health check is the image's own.
  service:
    <<: *plomada
    command: [plomada, serve, --host, 0.0.0.0, --port, "8000", --no-worker]
    environment:
      <<: *settings
      # The port is open to this machine alone, so whatever forwards a request is its own proxy.
      FORWARDED_ALLOW_IPS: "*"
    ports:
      - 127.0.0.1:${PLOMADA_PORT:-8000}:8000

  worker:
    <<: *plomada
    command: [plomada, worker]
    environment:
      <<: *settings
      PLOMADA_WATCH: /inbox
      PLOMADA_MQTT_URL: ${PLOMADA_MQTT_URL:-}
    volumes:
      - ${PLOMADA_INBOX:-./inbox}:/inbox:ro
    healthcheck:
      test: [CMD, plomada, health, --worker]
      interval: 30s
      timeout: 20s
      retries: 3
      start_period: 120s

volumes:
  database:
