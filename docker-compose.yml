# docker compose up --build --scale peer=7
# Valid for Compose 1.29 and later. docs/containers.md explains it.

x-diadem: &diadem
  image: ${DIADEM_IMAGE:-diadem}
  environment:
    DIADEM_CLUSTER: compose
    DIADEM_KEY_FILE: /secrets/key
    DIADEM_TOKEN_FILE: /secrets/token
    DIADEM_BOOTSTRAP: bootstrap
    DIADEM_ENABLE_CHAOS: "true"
  volumes:
    - secrets:/secrets
  depends_on:
    secrets:
      condition: service_completed_successfully

services:
  # Makes the key and the token on the first start, and exits.
  secrets:
    image: ${DIADEM_IMAGE:-diadem}
    build:
      context: .
      args:
        - BUILD_IMAGE
        - RUNTIME_IMAGE
    entrypoint:
      - sh
      - -ec
      - >-
        umask 077; cd /secrets; for file in key token; do
        [ -s $$file ] || { diadem keygen > new; mv new $$file; }; done
    healthcheck:
      disable: true
    volumes:
      - secrets:/secrets

  bootstrap:
    <<: *diadem
    command: bootstrap

  # A peer like the others, with a fixed port for the live page and the API.
  front:
    <<: *diadem
    command: node --name front
    networks:
      default:
        aliases: [peers]
    ports:
      - 127.0.0.1:7471:7471

  peer:
    <<: *diadem
    networks:
      default:
        aliases: [peers]

  prometheus:
    image: ${PROMETHEUS_IMAGE:-prom/prometheus:v3.5.0}
    volumes:
      - ./deploy/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./deploy/alerts.yml:/etc/prometheus/alerts.yml:ro
    ports:
      - 127.0.0.1:9090:9090

volumes:
  secrets:
