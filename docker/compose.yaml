# Neo4j, and the service with its scheduled audits:
#   export NEO4J_PASSWORD=...   (8 characters or more, with no "/")
#   export UNDERLAY_TOKEN=$(openssl rand -hex 24)
#   INVENTORY=/path/to/tables docker compose -f docker/compose.yaml up -d
services:
  neo4j:
    image: neo4j:5.26-community
    restart: unless-stopped
    stop_grace_period: 2m
    environment:
      NEO4J_AUTH: "neo4j/${NEO4J_PASSWORD:?choose a password of 8 characters or more}"
      NEO4J_server_memory_heap_max__size: "${UNDERLAY_HEAP:-2g}"
      NEO4J_server_memory_pagecache_size: "${UNDERLAY_PAGE_CACHE:-512m}"
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_server_bolt_telemetry_enabled: "false"
    ports:
      - "127.0.0.1:7474:7474" # Neo4j Browser
      - "127.0.0.1:7687:7687" # Bolt
    volumes:
      - neo4j-data:/data
    healthcheck:
      test: ["CMD", "bash", "-c", ": < /dev/tcp/127.0.0.1/7687"]
      interval: 5s
      timeout: 3s
      retries: 60

  underlay:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    # The other containers know it as `underlay`. Only this machine's loopback is published, below.
    command: ["serve", "--host", "0.0.0.0", "--allow-host", "underlay", "--schedule", "/config/schedule.toml"]
    init: true
    restart: unless-stopped
    stop_grace_period: 1m
    depends_on:
      neo4j:
        condition: service_healthy
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: "${NEO4J_PASSWORD:?choose a password of 8 characters or more}"
      # A token that the service made itself would end up in the container's log.
      UNDERLAY_TOKEN: "${UNDERLAY_TOKEN:?choose a long random token}"
      UNDERLAY_READ_TOKEN: "${UNDERLAY_READ_TOKEN:-}"
      UNDERLAY_WEBHOOK_URL: "${UNDERLAY_WEBHOOK_URL:-}"
      NETBOX_URL: "${NETBOX_URL:-}"
      NETBOX_TOKEN: "${NETBOX_TOKEN:-}"
    ports:
      - "127.0.0.1:8640:8640"
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8640/health')"]
      interval: 30s
      timeout: 10s
      start_period: 30s
    volumes:
      - ./schedule.toml:/config/schedule.toml:ro
      - "${INVENTORY:-./inventory}:/inventory:ro"
      - reports:/reports
      - underlay-data:/data

volumes:
  neo4j-data:
  reports:
  underlay-data:
