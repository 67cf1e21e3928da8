# A program posts once, and two Discord channels get it. Nothing flows back, and no chat page is served.
#
#   curl http://127.0.0.1:5140/v1/message.create -H "Authorization: Bearer $ROOMSPAN_TOKEN" \
#     -H 'Satori-Platform: local' -H 'Satori-User-ID: feed' \
#     -d '{"channel_id":"releases","content":"<author name=\"Releases\"/>Version 2 is out"}'

server:
  token: ${ROOMSPAN_TOKEN}

accounts:
  feed:
    adapter: local
    rooms: [releases]
    # Empty on purpose, so that `check` makes no note of it.
    visitors: []
  discord:
    adapter: discord
    token: ${DISCORD_TOKEN}

bridges:
  announcements:
    rooms:
      - { room: feed/releases, direction: in }
      - { room: discord/112233445566778899, direction: out }
      - { room: discord/998877665544332211, direction: out }
