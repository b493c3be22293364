# A lab's server. Put POSTGRES_PASSWORD and HELIOCAL_URL in a file named .env: see docs/operations.md.

x-logging: &logging
  driver: local # which rotates

x-heliocal: &heliocal
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: *logging
  env_file: .env # for the optional variables
  environment:
    DATABASE_URL: postgresql://heliocal@postgres/heliocal
    PGPASSWORD: ${POSTGRES_PASSWORD:?Choose a password for the database}
    REDIS_URL: redis://redis:6379/0
    HELIOCAL_URL: ${HELIOCAL_URL:?Give the address under which people reach the lab}
  volumes:
    - files:/data
    - backups:/backups

services:
  prepare:
    <<: *heliocal
    command: ["heliocal", "prepare"]
    depends_on:
      postgres: { condition: service_healthy }

  web:
    <<: *heliocal
    restart: unless-stopped
    ports:
      - "127.0.0.1:8000:8000" # for the lab's own proxy, which adds HTTPS
    depends_on: &ready
      prepare: { condition: service_completed_successfully }
      redis: { condition: service_healthy }
    healthcheck:
      test: ["CMD", "python", "-c", "from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/health/')"]
      interval: 30s
      start_period: 30s

  worker:
    <<: *heliocal
    restart: unless-stopped
    command: ["heliocal", "worker", "--concurrency=2"]
    depends_on: *ready
    healthcheck:
      test: ["CMD", "heliocal", "worker", "--check"]
      interval: 30s
      start_period: 30s

  postgres:
    image: postgres:15
    user: postgres
    restart: unless-stopped
    security_opt: ["no-new-privileges:true"]
    logging: *logging
    environment:
      POSTGRES_USER: heliocal
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Choose a password for the database}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=heliocal"]
      interval: 5s

  redis:
    image: redis:7
    user: redis
    restart: unless-stopped
    security_opt: ["no-new-privileges:true"]
    logging: *logging
    command: ["redis-server", "--save", ""] # jobs live in the database, so it need keep nothing
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  backups:
  database:
  files:
