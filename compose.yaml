# This file has never been run. See docs/guide/deployment.md.
services:
  roomspan:
    build: .
    init: true
    restart: unless-stopped
    # Roomspan gives the sends in flight up to 45 s.
    stop_grace_period: 60s
    ports:
      - 127.0.0.1:5140:5140
    volumes:
      # The folder, not the file: a mounted file does not follow an editor that replaces it.
      - ./data:/roomspan
