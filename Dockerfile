# This file has never been built. See docs/guide/deployment.md.

# The full image has a compiler, for when SQLite's binary cannot be downloaded.
FROM node:24-bookworm AS build
WORKDIR /app
COPY . .
RUN npm ci && npm prune --omit=dev

FROM node:24-bookworm-slim
COPY --from=build /app/package.json /app/LICENSE /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/config /app/config
COPY --from=build /app/dist /app/dist
RUN ln -s /app/dist/src/cli/main.js /usr/local/bin/roomspan && install -d -o node -g node /roomspan
USER node
# The config, its .env and the database.
WORKDIR /roomspan
VOLUME /roomspan
EXPOSE 5140
HEALTHCHECK CMD ["node", "-e", "fetch('http://127.0.0.1:5140/health').then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["roomspan"]
CMD ["start", "--config", "roomspan.yaml"]
