# One site: a web process on port 8050, a worker, and Redis, which only those two can reach.
x-metascope: &metascope
  build: .
  environment:
    METASCOPE_REDIS_URL: redis://redis:6379/0
    METASCOPE_PREFIX: ${METASCOPE_PREFIX:-}
  volumes:
    - examples:/home/metascope/cache
    - ./lessons:/home/metascope/lessons:ro
  depends_on:
    redis:
      condition: service_healthy
  init: true
  restart: unless-stopped

services:
  web:
    <<: *metascope
    ports:
      - "8050:8050"

  worker:
    <<: *metascope
    command: ["metascope", "worker"]
    healthcheck:
      disable: true # the image's check is for the web process

  redis:
    image: redis:7-alpine
    command: ["redis-server", "--save", "", "--maxmemory", "6gb", "--maxmemory-policy", "volatile-lru"]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s
    restart: unless-stopped

volumes:
  examples:
