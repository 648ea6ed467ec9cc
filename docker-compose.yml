services:
  variates:
    build: .
    deploy:
      replicas: 3
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    mem_limit: 3g # VARIATES_MAX_MEMORY_BYTES, the cache and the process itself
    stop_grace_period: 30s # longer than VARIATES_DRAIN_SECONDS
    restart: unless-stopped
    environment:
      VARIATES_API_KEYS: ${VARIATES_API_KEYS:-}

  proxy:
    image: nginx:1.28-alpine
    depends_on:
      variates:
        condition: service_healthy
        restart: true
    ports: ["127.0.0.1:8000:8080"]
    volumes: ["./deploy/nginx.conf:/etc/nginx/nginx.conf:ro"]
    # It is stopped first, and the image's SIGQUIT lets downloads finish until this runs out.
    stop_grace_period: 30s # as long as the replicas have
    restart: unless-stopped
