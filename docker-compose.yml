# A team's farm. It needs two passwords of letters and digits, in the environment or in .env:
#   printf 'POSTGRES_PASSWORD=%s\nREDIS_PASSWORD=%s\n' $(openssl rand -hex 24) $(openssl rand -hex 24) > .env
# "docker compose logs coordinator" shows the sign-in link.
services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: tunefarm
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, tunefarm]
      interval: 5s
      retries: 20

  # It keeps nothing on disk: the queues are rebuilt from Postgres.
  redis:
    image: redis:7
    restart: unless-stopped
    command:
      [
        redis-server,
        --save,
        "",
        --maxmemory-policy,
        noeviction,
        --requirepass,
        "${REDIS_PASSWORD:?set it in .env}",
      ]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
      retries: 20

  coordinator:
    build: .
    init: true
    restart: unless-stopped
    environment:
      DATABASE_URL: postgresql://tunefarm:${POSTGRES_PASSWORD}@postgres/tunefarm
      REDIS_URL: redis://:${REDIS_PASSWORD}@redis
      # The names by which other machines call this one. A bare address needs no entry.
      TUNEFARM_ALLOW_HOST: ${TUNEFARM_ALLOW_HOST:-localhost}
    # TUNEFARM_BIND=0.0.0.0 lets other machines in.
    ports:
      - ${TUNEFARM_BIND:-127.0.0.1}:7411:7411
    volumes:
      - coordinator:/data
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }

volumes:
  postgres:
  coordinator:
