# The whole system on the demo town. Put two secrets in .env first: see docs/deploying.md.
name: tripfit

x-settings: &settings
  TRIPFIT_KAFKA: kafka:19092
  TRIPFIT_DATABASE_URL: postgresql://tripfit:${POSTGRES_PASSWORD:?see docs/deploying.md}@postgres:5432/tripfit
  TRIPFIT_CLOCK: ${TRIPFIT_CLOCK:-wall}
  TRIPFIT_REPLICATION: "1"
  TRIPFIT_HOST: 0.0.0.0
  TRIPFIT_PORT: "8000"

x-image: &image
  build:
    context: .
    dockerfile: deploy/Dockerfile
  environment: *settings
  read_only: true
  tmpfs: [/tmp]
  volumes: ["cache:/var/cache/tripfit"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-service: &service
  <<: *image
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    kafka: {condition: service_healthy}
    migrate: {condition: service_completed_successfully}
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - import os, urllib.request as web; web.urlopen(f"http://127.0.0.1:{os.environ['TRIPFIT_PORT']}/readyz")
    interval: 10s
    timeout: 5s
    retries: 3
    start_period: 10m  # A first start indexes the map.

services:
  kafka:
    image: apache/kafka:4.1.1
    restart: unless-stopped
    stop_grace_period: 30s
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INSIDE://:19092,HOST://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      # The integration tests expect these four of a broker that they are pointed at.
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      KAFKA_GROUP_MIN_SESSION_TIMEOUT_MS: "2000"
      KAFKA_MESSAGE_MAX_BYTES: "8388608"
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]
      interval: 15s
      timeout: 15s
      retries: 4
      start_period: 1m

  postgres:
    image: postgres:15.18
    restart: unless-stopped
    environment:
      POSTGRES_USER: tripfit
      POSTGRES_DB: tripfit
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?see docs/deploying.md}
    ports: ["127.0.0.1:15432:5432"]  # Not 5432, which the host's own Postgres may hold.
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, because the image's first, short-lived server answers on the socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, tripfit]
      interval: 5s
      timeout: 5s
      retries: 6
      start_period: 1m

  migrate:
    <<: *image
    command: [migrate]
    depends_on:
      postgres: {condition: service_healthy}

  routing:
    <<: *service
    command: [run, routing]
    environment:
      <<: *settings
      TRIPFIT_ROUTING_URL: http://routing:8000
      TRIPFIT_MAP: demo
      TRIPFIT_VEHICLES: "80"
      TRIPFIT_CAPACITY: "6"

  sorter:
    <<: *service
    command: [run, sorter]

  scheduler:
    <<: *service
    command: [run, scheduler]

  api:
    <<: *service
    command: [run, api]
    environment:
      <<: *settings
      TRIPFIT_OPERATOR_KEY: ${TRIPFIT_OPERATOR_KEY:?see docs/deploying.md}
    ports: ["127.0.0.1:8000:8000"]

volumes:
  kafka:
  postgres:
  cache:
