# ICU Quotas on a hospital server. Its settings go in a file .env beside this one: docs/server.md.
name: icu-quotas

# Docker's default keeps logs until the disk is full.
x-logging: &logging
  driver: local

x-product: &product
  build: .
  logging: *logging
  init: true
  restart: unless-stopped
  environment:
    SECRET_KEY: ${SECRET_KEY:?set it to what openssl rand -hex 32 prints}
    PUBLIC_URL: ${PUBLIC_URL:?set it to the address that users type}
    DATABASE_URL: postgres://quotas:${POSTGRES_PASSWORD:?}@postgres:5432/quotas
    REDIS_URL: redis://redis:6379/0
    BACKUP_FOLDER: /backups
    DAILY_BACKUPS: ${DAILY_BACKUPS:-7}
    LOG_LEVEL: ${LOG_LEVEL:-info}
    ALLOWED_HOSTS: ${ALLOWED_HOSTS:-}
    EMAIL_FROM: ${EMAIL_FROM:-}
    EMAIL_URL: ${EMAIL_URL:-}
    JOB_LEASE_SECONDS: ${JOB_LEASE_SECONDS:-}
    PROXY_COUNT: ${PROXY_COUNT:-}
    RETENTION_DAYS: ${RETENTION_DAYS:-}
    SESSION_HOURS: ${SESSION_HOURS:-}
    WORKER_THREADS: ${WORKER_THREADS:-}
    BACKUP_KEY: ${BACKUP_KEY:-}
    METRICS_TOKEN: ${METRICS_TOKEN:-}
    SECOND_FACTOR: ${SECOND_FACTOR:-}
    HL7_ACK: ${HL7_ACK:-}
    HL7_CASE_FIELD: ${HL7_CASE_FIELD:-}
    HL7_SENDERS: ${HL7_SENDERS:-}
    HL7_SILENT_MINUTES: ${HL7_SILENT_MINUTES:-}
    HL7_TLS_CERT: ${HL7_TLS_CERT:-}
    HL7_TLS_CLIENT_CA: ${HL7_TLS_CLIENT_CA:-}
    HL7_TLS_KEY: ${HL7_TLS_KEY:-}
    LDAP_URL: ${LDAP_URL:-}
    LDAP_CA_FILE: ${LDAP_CA_FILE:-}
    LDAP_BIND_DN: ${LDAP_BIND_DN:-}
    LDAP_BIND_PASSWORD: ${LDAP_BIND_PASSWORD:-}
    LDAP_BASE: ${LDAP_BASE:-}
    LDAP_USER_FILTER: ${LDAP_USER_FILTER:-}
    LDAP_GROUP_BASE: ${LDAP_GROUP_BASE:-}
    LDAP_MANAGER_GROUPS: ${LDAP_MANAGER_GROUPS:-}
    LDAP_ICU_GROUPS: ${LDAP_ICU_GROUPS:-}
    LDAP_COORDINATOR_GROUPS: ${LDAP_COORDINATOR_GROUPS:-}
    LDAP_VIEWER_GROUPS: ${LDAP_VIEWER_GROUPS:-}
    OIDC_ISSUER: ${OIDC_ISSUER:-}
    OIDC_CA_FILE: ${OIDC_CA_FILE:-}
    OIDC_CLIENT_ID: ${OIDC_CLIENT_ID:-}
    OIDC_CLIENT_SECRET: ${OIDC_CLIENT_SECRET:-}
    OIDC_SCOPES: ${OIDC_SCOPES:-}
    OIDC_GROUP_CLAIMS: ${OIDC_GROUP_CLAIMS:-}
    OIDC_MANAGER_GROUPS: ${OIDC_MANAGER_GROUPS:-}
    OIDC_ICU_GROUPS: ${OIDC_ICU_GROUPS:-}
    OIDC_COORDINATOR_GROUPS: ${OIDC_COORDINATOR_GROUPS:-}
    OIDC_VIEWER_GROUPS: ${OIDC_VIEWER_GROUPS:-}
  volumes:
    - data:/data
    - backups:/backups
    - ./certificates:/certificates:ro
  depends_on:
    upgrade: {condition: service_completed_successfully}

x-checked: &checked
  interval: 30s
  timeout: 20s
  start_period: 60s

services:
  upgrade:
    <<: *product
    command: [icu-quotas, upgrade]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *product
    command:
      [gunicorn, mss_app.wsgi, "--bind=0.0.0.0:8000", --workers=2, --threads=8, --no-control-socket]
    ports:
      - ${WEB_ADDRESS:-127.0.0.1:8000}:8000
    healthcheck:
      <<: *checked
      test:
        - CMD
        - python
        - -c
        # Docker hands a machine's outgoing proxy to every container, and this must bypass it.
        - >-
          from urllib.request import ProxyHandler, build_opener;
          build_opener(ProxyHandler({})).open("http://127.0.0.1:8000/healthz", timeout=15)

  worker:
    <<: *product
    command: [icu-quotas, worker, --only=jobs]
    healthcheck:
      <<: *checked
      test: [CMD, icu-quotas, health, jobs]

  periodic:
    <<: *product
    command: [icu-quotas, worker, --only=periodic]
    healthcheck:
      <<: *checked
      test: [CMD, icu-quotas, health, periodic]

  # Only with: docker compose --profile hl7 up
  listener:
    <<: *product
    profiles: [hl7]
    command: [icu-quotas, listen, --host=0.0.0.0, --port=2575]
    ports:
      - ${HL7_ADDRESS:-127.0.0.1:2575}:2575

  postgres:
    image: postgres:15
    logging: *logging
    restart: unless-stopped
    # Its log would otherwise quote the values of a failed statement, case numbers among them.
    command: [postgres, -c, log_error_verbosity=terse, -c, log_min_error_statement=panic]
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to what openssl rand -hex 32 prints}
    volumes:
      - database:/var/lib/postgresql/data
      - ./deploy/postgres/first-start.sql:/docker-entrypoint-initdb.d/first-start.sql:ro
    healthcheck:
      <<: *checked
      interval: 5s
      test: [CMD, pg_isready, --host=127.0.0.1, --port=5432, --username=quotas]

  redis:
    image: redis:7
    logging: *logging
    restart: unless-stopped
    # The jobs are rows in the database, so Redis has nothing to keep.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      <<: *checked
      test: [CMD, redis-cli, -p, "6379", ping]

volumes:
  data:
  database:
  backups:
