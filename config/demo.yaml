# What `roomspan start` runs where there is no roomspan.yaml: two local rooms, bridged.
storage:
  url: sqlite:data/demo.db

accounts:
  web:
    adapter: local
    rooms: [lobby, garden]
    # The rooms that the chat page shows.
    visitors: [lobby, garden]

bridges:
  demo:
    rooms:
      - web/lobby
      - web/garden
