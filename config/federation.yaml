# A web room, joined to a room of another Roomspan and to a QQ group behind Koishi.
# docs/platforms/federation.md explains the set-up. Put the variables in a .env file beside this one.

server:
  token: ${ROOMSPAN_TOKEN}

accounts:
  partner:
    adapter: satori
    endpoint: https://bridge.example.org
    token: ${PEER_TOKEN}
    # The partner's `local` account named "community". POST /v1/meta there lists the logins.
    platform: local
    user_id: community

  qq:
    adapter: satori
    endpoint: http://127.0.0.1:5141/satori
    token: ${KOISHI_TOKEN}
    platform: qq
    user_id: 10001

  web:
    adapter: local
    rooms: [lobby]
    visitors: [lobby]

bridges:
  general:
    rooms:
      - partner/lobby
      - qq/20002
      - web/lobby
