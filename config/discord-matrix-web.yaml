# A Discord channel, a Matrix room and a web room in one conversation.
# Copy this file to roomspan.yaml, and put the four variables in a .env file beside it, one NAME=value a line.
# docs/platforms/discord.md and docs/platforms/matrix.md say where the values come from.

server:
  # Any host other than loopback needs a token.
  host: 127.0.0.1
  port: 5140
  # Programs send it as "Authorization: Bearer …". Make one with: openssl rand -hex 32
  token: ${ROOMSPAN_TOKEN}
  # Where people and Discord reach this server, usually through a reverse proxy.
  # Matrix avatars and files need it to show elsewhere.
  public_url: https://bridge.example.org

storage:
  # Relative to this file.
  url: sqlite:data/roomspan.db

accounts:
  discord:
    adapter: discord
    token: ${DISCORD_TOKEN}
    # Any account can have its own pace, or `off`. These are Discord's defaults.
    rate_limit: { room: 5/2s, account: 40/1s }

  matrix:
    adapter: matrix
    homeserver: http://127.0.0.1:8008
    # What follows the colon in the homeserver's user ids.
    domain: example.org
    # Make up both, then run: roomspan registration matrix
    as_token: ${MATRIX_AS_TOKEN}
    hs_token: ${MATRIX_HS_TOKEN}

  web:
    adapter: local
    rooms: [lobby, news]
    # Whoever can reach the server can enter these rooms on the chat page. All others stay closed.
    visitors:
      - lobby
      - { room: news, access: read }

bridges:
  general:
    rooms:
      - discord/112233445566778899
      - matrix/#general:example.org
      - web/lobby
      # both (default); in: only read; out: only written
      - { room: web/news, direction: out }
