-- A database as format 5 wrote it. It never changes: every later version must open it whole.
PRAGMA application_id = 1382904688;
PRAGMA user_version = 5;
BEGIN TRANSACTION;
CREATE TABLE backlog (
    account TEXT NOT NULL,
    channel TEXT NOT NULL,
    is_dead INTEGER NOT NULL,
    size INTEGER NOT NULL,
    PRIMARY KEY (account, channel, is_dead)
  ) STRICT, WITHOUT ROWID;
INSERT INTO "backlog" VALUES('discord','1122334455667788991',0,1);
INSERT INTO "backlog" VALUES('discord','1122334455667788991',1,1);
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
  , started_at INTEGER, failures INTEGER NOT NULL DEFAULT 0) STRICT;
INSERT INTO "deliveries" VALUES(128026184943403008,'discord','1122334455667788991',128026184595275776,'{"action":"create","content":"refused"}',NULL,NULL,1797749421905,'Discord answered 403: Missing Permissions (50013)',1797749421876,1);
INSERT INTO "deliveries" VALUES(128026185786458112,'discord','1122334455667788991',128026185220227072,'{"action":"create","content":"waiting"}',NULL,NULL,NULL,'Discord answered 503',1797749421908,2);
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
INSERT INTO "events" VALUES(1,'discord',NULL,1797749419930,1,836,'{"type":"login-updated","login":{"sn":1,"status":2,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003"},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797749419930}',NULL);
INSERT INTO "events" VALUES(2,'web',NULL,1797749419931,1,588,'{"type":"login-updated","login":{"sn":2,"status":2,"adapter":"local","platform":"local","user":{"id":"web"},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797749419931}',NULL);
INSERT INTO "events" VALUES(3,'web',NULL,1797749419973,1,615,'{"type":"login-updated","login":{"sn":2,"status":1,"adapter":"local","platform":"local","user":{"id":"web","name":"web","is_bot":true},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797749419973}',NULL);
INSERT INTO "events" VALUES(4,'discord',NULL,1797749420374,1,890,'{"type":"login-updated","login":{"sn":1,"status":1,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797749420374}',NULL);
INSERT INTO "events" VALUES(5,'web','["message-created","lobby","128026183446036480",""]',1797749420807,0,429,'{"type":"message-created","message":{"id":"128026183446036480","content":"late","created_at":1797749420743},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"QPkWi7IbQnoNN8d6tlhxv-/128026183089520640/XfVhUEMZr2De-8GTJ_-bwn","revision":0,"speaker":"yGVXnLpmvcTaNh_ztNzWtX","platform":"local"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797749420807}',NULL);
INSERT INTO "events" VALUES(6,'web','["message-created","mirror","128026184423309312",""]',1797749420981,0,464,'{"type":"message-created","message":{"id":"128026184423309312","content":"<author id=\"web\" name=\"web\"/>late","created_at":1797749420978},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"QPkWi7IbQnoNN8d6tlhxv-/128026183089520640/XfVhUEMZr2De-8GTJ_-bwn","revision":0,"speaker":"yGVXnLpmvcTaNh_ztNzWtX","platform":"local"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797749420981}',NULL);
INSERT INTO "events" VALUES(7,'web','["message-created","lobby","128026184859516928",""]',1797749421102,0,432,'{"type":"message-created","message":{"id":"128026184859516928","content":"refused","created_at":1797749421069},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"QPkWi7IbQnoNN8d6tlhxv-/128026184595275776/nCbElsvrhrdQ72Ehddv-00","revision":0,"speaker":"yGVXnLpmvcTaNh_ztNzWtX","platform":"local"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797749421102}',NULL);
INSERT INTO "events" VALUES(8,'web','["message-created","mirror","128026185086009344",""]',1797749421168,0,467,'{"type":"message-created","message":{"id":"128026185086009344","content":"<author id=\"web\" name=\"web\"/>refused","created_at":1797749421134},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"QPkWi7IbQnoNN8d6tlhxv-/128026184595275776/nCbElsvrhrdQ72Ehddv-00","revision":0,"speaker":"yGVXnLpmvcTaNh_ztNzWtX","platform":"local"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797749421168}',NULL);
INSERT INTO "events" VALUES(9,'web','["message-created","lobby","128026185689989120",""]',1797749421303,0,432,'{"type":"message-created","message":{"id":"128026185689989120","content":"waiting","created_at":1797749421277},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"QPkWi7IbQnoNN8d6tlhxv-/128026185220227072/kkS9JzXuKKXkQYeJFv2KbC","revision":0,"speaker":"yGVXnLpmvcTaNh_ztNzWtX","platform":"local"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797749421303}',NULL);
INSERT INTO "events" VALUES(10,'web','["message-created","mirror","128026185983590400",""]',1797749421398,0,467,'{"type":"message-created","message":{"id":"128026185983590400","content":"<author id=\"web\" name=\"web\"/>waiting","created_at":1797749421349},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"QPkWi7IbQnoNN8d6tlhxv-/128026185220227072/kkS9JzXuKKXkQYeJFv2KbC","revision":0,"speaker":"yGVXnLpmvcTaNh_ztNzWtX","platform":"local"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797749421398}',NULL);
INSERT INTO "events" VALUES(11,'discord','["message-created","1122334455667788991","1584100631969267712",""]',1797749421860,0,592,'{"type":"message-created","message":{"id":"1584100631969267712","content":"<author id=\"web\" name=\"web\"/>late","created_at":1797749421828},"member":{},"user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"_roomspan":{"id":"QPkWi7IbQnoNN8d6tlhxv-/128026183089520640/XfVhUEMZr2De-8GTJ_-bwn","revision":0,"speaker":"yGVXnLpmvcTaNh_ztNzWtX","platform":"local"},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:34325/cdn/icons/900000000000000001/def456.png"},"timestamp":1797749421860}',NULL);
INSERT INTO "events" VALUES(12,'discord',NULL,1797749422384,1,890,'{"type":"login-updated","login":{"sn":1,"status":0,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797749422384}',NULL);
INSERT INTO "events" VALUES(13,'web',NULL,1797749422384,1,615,'{"type":"login-updated","login":{"sn":2,"status":0,"adapter":"local","platform":"local","user":{"id":"web","name":"web","is_bot":true},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797749422384}',NULL);
CREATE TABLE file_chunks (
    file_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    bytes BLOB NOT NULL,
    PRIMARY KEY (file_id, position)
  ) STRICT;
CREATE TABLE files (
    id INTEGER PRIMARY KEY,
    key TEXT UNIQUE,
    type TEXT NOT NULL,
    name TEXT,
    size INTEGER NOT NULL DEFAULT 0,
    expires_at INTEGER
  , fetched_at INTEGER, used_at INTEGER, held_at INTEGER) STRICT;
CREATE TABLE history (
    id INTEGER PRIMARY KEY,
    account TEXT NOT NULL,
    channel TEXT NOT NULL,
    key TEXT NOT NULL,
    data TEXT,
    UNIQUE (account, channel, key)
  ) STRICT;
INSERT INTO "history" VALUES(128026183446036480,'web','lobby','128026183198572544-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797749420743,"content":"late"}');
INSERT INTO "history" VALUES(128026184423309312,'web','mirror','128026183701889025-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797749420978,"platform":"local","content":"<author id=\"web\" name=\"web\"/>late"}');
INSERT INTO "history" VALUES(128026184859516928,'web','lobby','128026184599470080-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797749421069,"content":"refused"}');
INSERT INTO "history" VALUES(128026185086009344,'web','mirror','128026184943403009-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797749421134,"platform":"local","content":"<author id=\"web\" name=\"web\"/>refused"}');
INSERT INTO "history" VALUES(128026185689989120,'web','lobby','128026185220227073-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797749421277,"content":"waiting"}');
INSERT INTO "history" VALUES(128026185983590400,'web','mirror','128026185786458113-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797749421349,"platform":"local","content":"<author id=\"web\" name=\"web\"/>waiting"}');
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
INSERT INTO "messages" VALUES(128026183089520640,'web','lobby','api','{"id":"web","name":"web","key":"[\"web\",\"user\",\"web\"]","platform":"local","isBot":true}',NULL,'late',0,0,NULL,0,NULL,NULL,0,0);
INSERT INTO "messages" VALUES(128026184595275776,'web','lobby','api','{"id":"web","name":"web","key":"[\"web\",\"user\",\"web\"]","platform":"local","isBot":true}',NULL,'refused',0,0,NULL,0,NULL,NULL,0,0);
INSERT INTO "messages" VALUES(128026185220227072,'web','lobby','api','{"id":"web","name":"web","key":"[\"web\",\"user\",\"web\"]","platform":"local","isBot":true}',NULL,'waiting',0,0,NULL,0,NULL,NULL,0,0);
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
INSERT INTO "parts" VALUES('discord','1122334455667788991','1584100631969267712',128026183089520640,0,'1584100629016477696',0,'[]',0);
INSERT INTO "parts" VALUES('web','lobby','128026183446036480',128026183089520640,0,'login',0,'[]',0);
INSERT INTO "parts" VALUES('web','lobby','128026184859516928',128026184595275776,0,'login',0,'[]',0);
INSERT INTO "parts" VALUES('web','lobby','128026185689989120',128026185220227072,0,'login',0,'[]',0);
INSERT INTO "parts" VALUES('web','mirror','128026184423309312',128026183089520640,0,'login',0,'[]',0);
INSERT INTO "parts" VALUES('web','mirror','128026185086009344',128026184595275776,0,'login',0,'[]',0);
INSERT INTO "parts" VALUES('web','mirror','128026185983590400',128026185220227072,0,'login',0,'[]',0);
CREATE TABLE people (
    account TEXT NOT NULL,
    alias TEXT NOT NULL,
    user_id TEXT NOT NULL,
    name TEXT NOT NULL,
    PRIMARY KEY (account, alias)
  ) STRICT, WITHOUT ROWID;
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
CREATE TABLE receipts (
    message_id INTEGER NOT NULL,
    id INTEGER NOT NULL,
    account TEXT NOT NULL,
    channel TEXT NOT NULL,
    action TEXT NOT NULL,
    state TEXT NOT NULL,
    started_at INTEGER,
    ended_at INTEGER NOT NULL,
    failures INTEGER NOT NULL,
    cause TEXT,
    PRIMARY KEY (message_id, id)
  ) STRICT, WITHOUT ROWID;
INSERT INTO "receipts" VALUES(128026183089520640,128026183198572544,'web','lobby','create','delivered',1797749420738,1797749420808,0,NULL);
INSERT INTO "receipts" VALUES(128026183089520640,128026183701889024,'discord','1122334455667788991','create','delivered',1797749421196,1797749421861,1,'Discord answered 503');
INSERT INTO "receipts" VALUES(128026183089520640,128026183701889025,'web','mirror','create','delivered',1797749420917,1797749420981,0,NULL);
INSERT INTO "receipts" VALUES(128026184595275776,128026184599470080,'web','lobby','create','delivered',1797749421039,1797749421102,0,NULL);
INSERT INTO "receipts" VALUES(128026184595275776,128026184943403009,'web','mirror','create','delivered',1797749421118,1797749421168,0,NULL);
INSERT INTO "receipts" VALUES(128026185220227072,128026185220227073,'web','lobby','create','delivered',1797749421196,1797749421303,0,NULL);
INSERT INTO "receipts" VALUES(128026185220227072,128026185786458113,'web','mirror','create','delivered',1797749421329,1797749421398,0,NULL);
CREATE TABLE requests (
    delivery_id INTEGER PRIMARY KEY,
    key TEXT NOT NULL,
    is_async INTEGER NOT NULL,
    outcome TEXT,
    settled_at INTEGER
  , message_id INTEGER) STRICT;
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
INSERT INTO "state" VALUES('adapter/discord/discord:channel/1122334455667788991','{"value":"1584100629016477696"}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:cursor/1122334455667788991','{"value":"1584100631969267712"}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:cursor/1122334455667788993','{"value":"1584100625828806656"}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:followed','{"value":["1122334455667788991","1122334455667788993"]}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:webhook/1584100629016477696','{"value":{"id":"1584100629016477696","token":"webhook-secret-1584100629016477696"}}',NULL);
INSERT INTO "state" VALUES('core:media-key','{"value":"2be2322b1b4d4cf9cc19c1edd31fa7b3b5bf5340b8c681a44e81d24ddba50883"}',NULL);
INSERT INTO "state" VALUES('login/discord/discord:logins-due','{"value":1797749563925}',NULL);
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
CREATE TRIGGER delivery_added AFTER INSERT ON deliveries BEGIN 
    INSERT INTO backlog VALUES (new.account, new.channel, new.dead_at IS NOT NULL, 1)
    ON CONFLICT DO UPDATE SET size = size + 1; END;
CREATE TRIGGER delivery_removed AFTER DELETE ON deliveries BEGIN 
    UPDATE backlog SET size = size - 1 WHERE account = old.account AND channel = old.channel AND is_dead = (old.dead_at IS NOT NULL);
    DELETE FROM backlog WHERE account = old.account AND channel = old.channel AND is_dead = (old.dead_at IS NOT NULL) AND size = 0; END;
CREATE TRIGGER delivery_moved AFTER UPDATE OF account, channel, dead_at ON deliveries BEGIN 
    UPDATE backlog SET size = size - 1 WHERE account = old.account AND channel = old.channel AND is_dead = (old.dead_at IS NOT NULL);
    DELETE FROM backlog WHERE account = old.account AND channel = old.channel AND is_dead = (old.dead_at IS NOT NULL) AND size = 0; 
    INSERT INTO backlog VALUES (new.account, new.channel, new.dead_at IS NOT NULL, 1)
    ON CONFLICT DO UPDATE SET size = size + 1; END;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('events',13);
COMMIT;
