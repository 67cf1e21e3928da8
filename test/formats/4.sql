-- A database as format 4 wrote it. It never changes: every later version must open it whole.
PRAGMA application_id = 1382904688;
PRAGMA user_version = 4;
BEGIN TRANSACTION;
CREATE TABLE deliveries (
    id INTEGER PRIMARY KEY,
    account TEXT NOT NULL,
    channel TEXT NOT NULL,
    message_id INTEGER,
    task TEXT NOT NULL,
    progress TEXT,
    in_doubt_since INTEGER,
    dead_at INTEGER,
    cause TEXT
  ) STRICT;
INSERT INTO "deliveries" VALUES(128005515572674560,'discord','1122334455667788991',128005515530731520,'{"action":"create","content":"refused"}',NULL,NULL,1797744493193,'Discord answered 400: Blocked by AutoMod (200000)');
CREATE TABLE entrances (
    message_id INTEGER NOT NULL,
    account TEXT NOT NULL,
    channel TEXT NOT NULL,
    posted INTEGER NOT NULL,
    PRIMARY KEY (message_id, account, channel, posted)
  ) STRICT, WITHOUT ROWID;
CREATE TABLE events (
    sn INTEGER PRIMARY KEY AUTOINCREMENT,
    account TEXT NOT NULL,
    key TEXT,
    at INTEGER NOT NULL,
    is_login INTEGER NOT NULL,
    size INTEGER NOT NULL,
    body TEXT NOT NULL
  , quoted_id INTEGER) STRICT;
INSERT INTO "events" VALUES(1,'discord',NULL,1797744491287,1,836,'{"type":"login-updated","login":{"sn":1,"status":2,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003"},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797744491287}',NULL);
INSERT INTO "events" VALUES(2,'web',NULL,1797744491289,1,588,'{"type":"login-updated","login":{"sn":2,"status":2,"adapter":"local","platform":"local","user":{"id":"web"},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797744491289}',NULL);
INSERT INTO "events" VALUES(3,'web',NULL,1797744491324,1,615,'{"type":"login-updated","login":{"sn":2,"status":1,"adapter":"local","platform":"local","user":{"id":"web","name":"web","is_bot":true},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797744491324}',NULL);
INSERT INTO "events" VALUES(4,'discord',NULL,1797744491904,1,890,'{"type":"login-updated","login":{"sn":1,"status":1,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797744491904}',NULL);
INSERT INTO "events" VALUES(5,'web','["message-created","lobby","128005511063797760",""]',1797744492072,0,497,'{"type":"message-created","message":{"id":"128005511063797760","content":"classified<img src=\"internal:local/web/files/k6LzPiq5Z20YEF4B-FRzZn\"/>","created_at":1797744492065},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"WAfdiFyKT8-zFN-fVbwGKU/128005510933774336/UgQ8RqqjKbtsmNlUwRxcDq","revision":0,"speaker":"oGZqql0TdPX9_bZFi-Gf7f","platform":"local"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797744492072}',NULL);
INSERT INTO "events" VALUES(6,'web','["message-created","mirror","128005511487422464",""]',1797744492179,0,532,'{"type":"message-created","message":{"id":"128005511487422464","content":"<author id=\"web\" name=\"web\"/>classified<img src=\"internal:local/web/files/k6LzPiq5Z20YEF4B-FRzZn\"/>","created_at":1797744492087},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"WAfdiFyKT8-zFN-fVbwGKU/128005510933774336/UgQ8RqqjKbtsmNlUwRxcDq","revision":0,"speaker":"oGZqql0TdPX9_bZFi-Gf7f","platform":"local"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797744492179}',NULL);
INSERT INTO "events" VALUES(7,'discord','["message-created","1122334455667788991","1584079955833126912",""]',1797744493022,0,660,'{"type":"message-created","message":{"id":"1584079955833126912","content":"<author id=\"web\" name=\"web\"/>classified<img src=\"internal:local/web/files/k6LzPiq5Z20YEF4B-FRzZn\"/>","created_at":1797744492253},"member":{},"user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"_roomspan":{"id":"WAfdiFyKT8-zFN-fVbwGKU/128005510933774336/UgQ8RqqjKbtsmNlUwRxcDq","revision":0,"speaker":"oGZqql0TdPX9_bZFi-Gf7f","platform":"local"},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:46219/cdn/icons/900000000000000001/def456.png"},"timestamp":1797744493022}',NULL);
INSERT INTO "events" VALUES(8,'discord','["message-created","1122334455667788991","1584079959108878336",""]',1797744493051,0,864,'{"type":"message-created","message":{"id":"1584079959108878336","content":"<quote id=\"1584079955833126912\"><author id=\"web\" name=\"web\"/><user id=\"web\" name=\"web\"/>classified<img src=\"internal:local/web/files/k6LzPiq5Z20YEF4B-FRzZn\"/></quote>a reply","created_at":1797744493034},"member":{"joined_at":1797744493034,"roles":[]},"user":{"id":"900000000000000004","name":"discord_user","nick":"Discord User","avatar":"http://127.0.0.1:46219/cdn/avatars/900000000000000004/abc123.png"},"_roomspan":{"id":"WAfdiFyKT8-zFN-fVbwGKU/128005515182604288/LZc2y5ZeJ5cTN_00MkCzu3","revision":0,"speaker":"Aqgd4HvV0as4skvKToPvTC","platform":"discord"},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:46219/cdn/icons/900000000000000001/def456.png"},"timestamp":1797744493051}',128005510933774336);
INSERT INTO "events" VALUES(9,'web','["message-created","lobby","128005515329404928",""]',1797744493088,0,744,'{"type":"message-created","message":{"id":"128005515329404928","content":"<author id=\"900000000000000004\" name=\"Discord User\" avatar=\"http://127.0.0.1:46219/cdn/avatars/900000000000000004/abc123.png\"/><quote id=\"128005511063797760\"><author id=\"web\" name=\"web\"/><user id=\"web\" name=\"web\"/>classified<img src=\"internal:local/web/files/k6LzPiq5Z20YEF4B-FRzZn\"/></quote>a reply","created_at":1797744493074},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"WAfdiFyKT8-zFN-fVbwGKU/128005515182604288/LZc2y5ZeJ5cTN_00MkCzu3","revision":0,"speaker":"Aqgd4HvV0as4skvKToPvTC","platform":"discord"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797744493088}',128005510933774336);
INSERT INTO "events" VALUES(10,'web','["message-created","mirror","128005515329404929",""]',1797744493095,0,746,'{"type":"message-created","message":{"id":"128005515329404929","content":"<author id=\"900000000000000004\" name=\"Discord User\" avatar=\"http://127.0.0.1:46219/cdn/avatars/900000000000000004/abc123.png\"/><quote id=\"128005511487422464\"><author id=\"web\" name=\"web\"/><user id=\"web\" name=\"web\"/>classified<img src=\"internal:local/web/files/k6LzPiq5Z20YEF4B-FRzZn\"/></quote>a reply","created_at":1797744493074},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"WAfdiFyKT8-zFN-fVbwGKU/128005515182604288/LZc2y5ZeJ5cTN_00MkCzu3","revision":0,"speaker":"Aqgd4HvV0as4skvKToPvTC","platform":"discord"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797744493095}',128005510933774336);
INSERT INTO "events" VALUES(11,'web','["message-created","lobby","128005515564285952",""]',1797744493141,0,432,'{"type":"message-created","message":{"id":"128005515564285952","content":"refused","created_at":1797744493138},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"WAfdiFyKT8-zFN-fVbwGKU/128005515530731520/LRH6C4_pCK-xatteFVEQ3N","revision":0,"speaker":"oGZqql0TdPX9_bZFi-Gf7f","platform":"local"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797744493141}',NULL);
INSERT INTO "events" VALUES(12,'web','["message-created","mirror","128005515685920768",""]',1797744493171,0,467,'{"type":"message-created","message":{"id":"128005515685920768","content":"<author id=\"web\" name=\"web\"/>refused","created_at":1797744493166},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"WAfdiFyKT8-zFN-fVbwGKU/128005515530731520/LRH6C4_pCK-xatteFVEQ3N","revision":0,"speaker":"oGZqql0TdPX9_bZFi-Gf7f","platform":"local"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797744493171}',NULL);
INSERT INTO "events" VALUES(13,'discord',NULL,1797744493253,1,890,'{"type":"login-updated","login":{"sn":1,"status":0,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797744493253}',NULL);
INSERT INTO "events" VALUES(14,'web',NULL,1797744493257,1,615,'{"type":"login-updated","login":{"sn":2,"status":0,"adapter":"local","platform":"local","user":{"id":"web","name":"web","is_bot":true},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797744493257}',NULL);
CREATE TABLE file_chunks (
    file_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    bytes BLOB NOT NULL,
    PRIMARY KEY (file_id, position)
  ) STRICT;
INSERT INTO "file_chunks" VALUES(128005510568869888,0,X'89504E470D0A1A0A0000000D49484452000000010000000108060000001F15C4890000000D4944415478DA6364F8CFF01F0004060200A43E5F440000000049454E44AE426082');
CREATE TABLE files (
    id INTEGER PRIMARY KEY,
    key TEXT UNIQUE,
    type TEXT NOT NULL,
    name TEXT,
    size INTEGER NOT NULL DEFAULT 0,
    expires_at INTEGER
  , fetched_at INTEGER, used_at INTEGER, held_at INTEGER) STRICT;
INSERT INTO "files" VALUES(128005510568869888,'k6LzPiq5Z20YEF4B-FRzZn','image/png','a.png',70,NULL,NULL,NULL,1797744492034);
CREATE TABLE history (
    id INTEGER PRIMARY KEY,
    account TEXT NOT NULL,
    channel TEXT NOT NULL,
    key TEXT NOT NULL,
    data TEXT,
    UNIQUE (account, channel, key)
  ) STRICT;
INSERT INTO "history" VALUES(128005511063797760,'web','lobby','128005510942162944-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797744492065,"content":"classified<img src=\"internal:local/web/files/k6LzPiq5Z20YEF4B-FRzZn\"/>"}');
INSERT INTO "history" VALUES(128005511487422464,'web','mirror','128005511084769281-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797744492087,"platform":"local","content":"<author id=\"web\" name=\"web\"/>classified<img src=\"internal:local/web/files/k6LzPiq5Z20YEF4B-FRzZn\"/>"}');
INSERT INTO "history" VALUES(128005515329404928,'web','lobby','128005515190992896-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797744493074,"platform":"discord","content":"<author id=\"900000000000000004\" name=\"Discord User\" avatar=\"http://127.0.0.1:46219/cdn/avatars/900000000000000004/abc123.png\"/><quote id=\"128005511063797760\"/>a reply"}');
INSERT INTO "history" VALUES(128005515329404929,'web','mirror','128005515190992897-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797744493074,"platform":"discord","content":"<author id=\"900000000000000004\" name=\"Discord User\" avatar=\"http://127.0.0.1:46219/cdn/avatars/900000000000000004/abc123.png\"/><quote id=\"128005511487422464\"/>a reply"}');
INSERT INTO "history" VALUES(128005515564285952,'web','lobby','128005515534925824-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797744493138,"content":"refused"}');
INSERT INTO "history" VALUES(128005515685920768,'web','mirror','128005515572674561-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797744493166,"platform":"local","content":"<author id=\"web\" name=\"web\"/>refused"}');
CREATE TABLE messages (
    id INTEGER PRIMARY KEY,
    account TEXT NOT NULL,
    channel TEXT NOT NULL,
    source TEXT NOT NULL,
    author TEXT NOT NULL,
    quote TEXT,
    content TEXT NOT NULL,
    revised_at INTEGER NOT NULL,
    deleted INTEGER NOT NULL DEFAULT 0
  , origin TEXT, revision INTEGER NOT NULL DEFAULT 0, unbridged_since INTEGER, thread TEXT, pinned INTEGER NOT NULL DEFAULT 0, pinned_at INTEGER NOT NULL DEFAULT 0) STRICT;
INSERT INTO "messages" VALUES(128005510933774336,'web','lobby','api','{"id":"web","name":"web","key":"[\"web\",\"user\",\"web\"]","platform":"local","isBot":true}',NULL,'classified<img src="internal:local/web/files/k6LzPiq5Z20YEF4B-FRzZn"/>',0,0,NULL,0,NULL,NULL,0,0);
INSERT INTO "messages" VALUES(128005515182604288,'discord','1122334455667788991','platform','{"id":"900000000000000004","name":"Discord User","avatar":"http://127.0.0.1:46219/cdn/avatars/900000000000000004/abc123.png","key":"[\"discord\",\"user\",\"900000000000000004\"]","platform":"discord","username":"discord_user"}','{"id":"1584079955833126912"}','a reply',0,0,NULL,0,NULL,NULL,0,0);
INSERT INTO "messages" VALUES(128005515530731520,'web','lobby','api','{"id":"web","name":"web","key":"[\"web\",\"user\",\"web\"]","platform":"local","isBot":true}',NULL,'refused',0,0,NULL,0,NULL,NULL,0,0);
CREATE TABLE parts (
    account TEXT NOT NULL,
    channel TEXT NOT NULL,
    platform_id TEXT NOT NULL,
    message_id INTEGER NOT NULL,
    position INTEGER,
    voice TEXT,
    removed INTEGER NOT NULL DEFAULT 0, files TEXT, pinned INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (account, channel, platform_id)
  ) STRICT, WITHOUT ROWID;
INSERT INTO "parts" VALUES('discord','1122334455667788991','1584079955833126912',128005510933774336,0,'1584079955581468672',0,'[{"src":"internal:local/web/files/k6LzPiq5Z20YEF4B-FRzZn","name":"a.png","type":"image/png","size":70,"isUploaded":true}]',0);
INSERT INTO "parts" VALUES('discord','1122334455667788991','1584079959108878336',128005515182604288,0,NULL,0,NULL,0);
INSERT INTO "parts" VALUES('web','lobby','128005511063797760',128005510933774336,0,'login',0,'[]',0);
INSERT INTO "parts" VALUES('web','lobby','128005515329404928',128005515182604288,0,'login',0,'[]',0);
INSERT INTO "parts" VALUES('web','lobby','128005515564285952',128005515530731520,0,'login',0,'[]',0);
INSERT INTO "parts" VALUES('web','mirror','128005511487422464',128005510933774336,0,'login',0,'[]',0);
INSERT INTO "parts" VALUES('web','mirror','128005515329404929',128005515182604288,0,'login',0,'[]',0);
INSERT INTO "parts" VALUES('web','mirror','128005515685920768',128005515530731520,0,'login',0,'[]',0);
CREATE TABLE people (
    account TEXT NOT NULL,
    alias TEXT NOT NULL,
    user_id TEXT NOT NULL,
    name TEXT NOT NULL,
    PRIMARY KEY (account, alias)
  ) STRICT, WITHOUT ROWID;
INSERT INTO "people" VALUES('discord','900000000000000004','900000000000000004','Discord User');
CREATE TABLE reactions (
    message_id INTEGER NOT NULL,
    account TEXT NOT NULL,
    channel TEXT NOT NULL,
    emoji TEXT NOT NULL,
    reactor TEXT NOT NULL,
    heard INTEGER NOT NULL,
    user_id TEXT NOT NULL,
    emoji_id TEXT NOT NULL,
    revision INTEGER NOT NULL,
    active INTEGER NOT NULL,
    PRIMARY KEY (message_id, account, channel, emoji, reactor, heard)
  ) STRICT, WITHOUT ROWID;
CREATE TABLE requests (
    delivery_id INTEGER PRIMARY KEY,
    key TEXT NOT NULL,
    is_async INTEGER NOT NULL,
    outcome TEXT,
    settled_at INTEGER
  , message_id INTEGER) STRICT;
INSERT INTO "requests" VALUES(128005510942162944,'["web","message.create","lobby","k"]',0,'{"messages":[{"id":"128005511063797760","content":"classified<img src=\"internal:local/web/files/k6LzPiq5Z20YEF4B-FRzZn\"/>","channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"user":{"id":"web","name":"web","is_bot":true},"created_at":1797744492065}]}',1797744492074,128005510933774336);
CREATE TABLE room_names (
    account TEXT NOT NULL,
    name TEXT NOT NULL,
    channel TEXT NOT NULL,
    PRIMARY KEY (account, name)
  ) STRICT, WITHOUT ROWID;
CREATE TABLE state (
    key TEXT PRIMARY KEY,
    value TEXT NOT NULL,
    expires_at INTEGER
  ) STRICT, WITHOUT ROWID;
INSERT INTO "state" VALUES('adapter/discord/discord:channel/1122334455667788991','{"value":"1584079955581468672"}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:cursor/1122334455667788991','{"value":"1584079959108878336"}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:cursor/1122334455667788993','{"value":"1584079954155405312"}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:followed','{"value":["1122334455667788991","1122334455667788993"]}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:webhook/1584079955581468672','{"value":{"id":"1584079955581468672","token":"webhook-secret-1584079955581468672"}}',NULL);
INSERT INTO "state" VALUES('core:media-key','{"value":"77f4f8b22ef600e760fbc9be929d2c63b064c5dfe4ed101f0fc7d3ef7f1a45e1"}',NULL);
INSERT INTO "state" VALUES('login/discord/discord:logins-due','{"value":1797744635285}',NULL);
INSERT INTO "state" VALUES('login/discord/discord:user','{"value":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true}}',NULL);
INSERT INTO "state" VALUES('login/web/local:user','{"value":{"id":"web","name":"web","is_bot":true}}',NULL);
CREATE TABLE webhooks (
    url TEXT PRIMARY KEY,
    token TEXT,
    owner TEXT NOT NULL
  ) STRICT, WITHOUT ROWID;
CREATE UNIQUE INDEX parts_of_message ON parts (message_id, account, channel, position);
CREATE INDEX lanes ON deliveries (account, channel, id) WHERE dead_at IS NULL;
CREATE INDEX requests_by_key ON requests (key);
CREATE INDEX history_of_room ON history (account, channel, id) WHERE data IS NOT NULL;
CREATE UNIQUE INDEX messages_by_origin ON messages (origin) WHERE origin IS NOT NULL;
CREATE INDEX unbridged_messages ON messages (unbridged_since) WHERE unbridged_since IS NOT NULL;
CREATE UNIQUE INDEX events_by_key ON events (account, key) WHERE key IS NOT NULL;
CREATE INDEX unused_files ON files (expires_at) WHERE expires_at IS NOT NULL;
CREATE INDEX cached_files ON files (used_at, size) WHERE used_at IS NOT NULL;
CREATE INDEX deliveries_of_message ON deliveries (message_id) WHERE message_id IS NOT NULL;
CREATE INDEX dead_letters ON deliveries (id, dead_at) WHERE dead_at IS NOT NULL;
CREATE INDEX expiring_state ON state (expires_at) WHERE expires_at IS NOT NULL;
CREATE INDEX quoting_events ON events (quoted_id) WHERE quoted_id IS NOT NULL;
CREATE INDEX requests_of_message ON requests (message_id) WHERE message_id IS NOT NULL;
CREATE INDEX held_files ON files (held_at) WHERE held_at IS NOT NULL;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('events',14);
COMMIT;
