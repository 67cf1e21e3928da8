# A Stoat channel and an IRC channel as one conversation, with some of the rules that a bridge can have.
# Put STOAT_TOKEN, IRC_PASSWORD and ROOMSPAN_TOKEN in a .env beside this file. See docs/platforms/stoat.md and docs/platforms/irc.md.

server:
  token: ${ROOMSPAN_TOKEN}
  # IRC gets links to files and long messages under this address.
  public_url: https://bridge.example.org

media:
  cache_size: 2GB

accounts:
  stoat:
    adapter: stoat
    token: ${STOAT_TOKEN}
  libera:
    adapter: irc
    host: irc.example.org
    port: 6697
    tls: true
    nick: roomspan
    sasl:
      password: ${IRC_PASSWORD}

bridges:
  general:
    # Commands for bots stay where they were typed.
    ignore:
      patterns: ["^!"]
    rooms:
      - room: stoat/01J9ZK3V7Q8M2X4T6W0B5N1CDE
        name_format: "{name} (IRC)"
        joins: true
      - room: libera/#general
        # Reactions and pins are not worth a line here.
        as_text: [edits, deletes]
        max_lines: 4
