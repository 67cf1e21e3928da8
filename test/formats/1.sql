-- A database as format 1 wrote it. It never changes: every later version must open it whole.
PRAGMA application_id = 1382904688;
PRAGMA user_version = 1;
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
INSERT INTO "deliveries" VALUES(127950106572881920,'discord','1122334455667788991',127950106551910400,'{"action":"create","content":"refused"}',NULL,NULL,1797731282620,'Discord answered 400: Blocked by AutoMod (200000)');
INSERT INTO "deliveries" VALUES(127950106698711041,'discord','1122334455667788991',127950106698711040,'{"action":"create","content":"waiting","lead":true}',NULL,NULL,NULL,NULL);
CREATE TABLE history (
    id INTEGER PRIMARY KEY,
    account TEXT NOT NULL,
    channel TEXT NOT NULL,
    key TEXT NOT NULL,
    data TEXT,
    UNIQUE (account, channel, key)
  ) STRICT;
INSERT INTO "history" VALUES(127950106090536960,'web','lobby','127950105943736320-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797731282483,"platform":"discord","content":"<author id=\"900000000000000004\" name=\"Discord User\"/>from <b>Discord</b>"}');
INSERT INTO "history" VALUES(127950106090536961,'web','mirror','127950105943736321-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797731282483,"platform":"discord","content":"<author id=\"900000000000000004\" name=\"Discord User\"/>from <b>Discord</b>"}');
INSERT INTO "history" VALUES(127950106296057856,'web','lobby','visitor-d71af2bc53398568e2aff5639f499ff0/n','{"user":{"id":"visitor-d71af2bc53398568e2aff5639f499ff0","name":"Web Visitor"},"createdAt":1797731282539,"content":"<quote id=\"127950106090536960\"/>a reply"}');
INSERT INTO "history" VALUES(127950106354778112,'web','mirror','127950106300252162-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797731282551,"platform":"local","content":"<author id=\"visitor-d71af2bc53398568e2aff5639f499ff0\" name=\"Web Visitor\"/><quote id=\"127950106090536961\"/>a reply"}');
INSERT INTO "history" VALUES(127950106568687616,'web','lobby','127950106556104704-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797731282604,"platform":"local","content":"<author id=\"Program\" name=\"Program\" avatar=\"https://example.org/a.png\"/>refused"}');
INSERT INTO "history" VALUES(127950106602242048,'web','mirror','127950106572881921-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797731282611,"platform":"local","content":"<author id=\"Program\" name=\"Program\" avatar=\"https://example.org/a.png\"/>refused"}');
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
  ) STRICT;
INSERT INTO "messages" VALUES(127950105935347712,'discord','1122334455667788991','platform','{"id":"900000000000000004","name":"Discord User","key":"[\"discord\",\"user\",\"900000000000000004\"]","platform":"discord"}',NULL,'from <b>Discord</b>',0,0);
INSERT INTO "messages" VALUES(127950106300252160,'web','lobby','platform','{"id":"visitor-d71af2bc53398568e2aff5639f499ff0","name":"Web Visitor","key":"[\"web\",\"user\",\"visitor-d71af2bc53398568e2aff5639f499ff0\"]","platform":"local"}','{"id":"127950106090536960"}','a reply',0,0);
INSERT INTO "messages" VALUES(127950106551910400,'web','lobby','api-author','{"id":"Program","name":"Program","avatar":"https://example.org/a.png","key":"[\"web\",\"author\",\"Program\"]","platform":"local"}',NULL,'refused',0,0);
INSERT INTO "messages" VALUES(127950106698711040,'discord','1122334455667788991','api','{"id":"900000000000000003","name":"Bridge Bot","key":"[\"discord\",\"user\",\"900000000000000003\"]","platform":"discord"}',NULL,'waiting',0,0);
CREATE TABLE parts (
    account TEXT NOT NULL,
    channel TEXT NOT NULL,
    platform_id TEXT NOT NULL,
    message_id INTEGER NOT NULL,
    position INTEGER,
    voice TEXT,
    removed INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (account, channel, platform_id)
  ) STRICT, WITHOUT ROWID;
INSERT INTO "parts" VALUES('discord','1122334455667788991','1500000000000000001',127950105935347712,0,NULL,0);
INSERT INTO "parts" VALUES('discord','1122334455667788991','1584024550457212928',127950106300252160,0,'1584024550369132544',0);
INSERT INTO "parts" VALUES('web','lobby','127950106090536960',127950105935347712,0,'login',0);
INSERT INTO "parts" VALUES('web','lobby','127950106296057856',127950106300252160,0,NULL,0);
INSERT INTO "parts" VALUES('web','lobby','127950106568687616',127950106551910400,0,'login',0);
INSERT INTO "parts" VALUES('web','mirror','127950106090536961',127950105935347712,0,'login',0);
INSERT INTO "parts" VALUES('web','mirror','127950106354778112',127950106300252160,0,'login',0);
INSERT INTO "parts" VALUES('web','mirror','127950106602242048',127950106551910400,0,'login',0);
CREATE TABLE requests (
    delivery_id INTEGER PRIMARY KEY,
    key TEXT NOT NULL,
    is_async INTEGER NOT NULL,
    outcome TEXT,
    settled_at INTEGER
  ) STRICT;
INSERT INTO "requests" VALUES(127950106698711041,'["discord","message.create","1122334455667788991","k"]',1,NULL,NULL);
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
INSERT INTO "state" VALUES('adapter/discord/discord:channel/1122334455667788991','{"value":"1584024550369132544"}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:webhook/1584024550369132544','{"value":{"id":"1584024550369132544","token":"webhook-secret-1584024550369132544"}}',NULL);
INSERT INTO "state" VALUES('core:media-key','{"value":"c6acbb61021bd196d697949921b789962311ea546282c6620853cf8e6dae191b"}',NULL);
INSERT INTO "state" VALUES('login/discord/discord:user','{"value":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true}}',NULL);
INSERT INTO "state" VALUES('login/web/local:user','{"value":{"id":"web","name":"web","is_bot":true}}',NULL);
CREATE UNIQUE INDEX parts_of_message ON parts (message_id, account, channel, position);
CREATE INDEX lanes ON deliveries (account, channel, id) WHERE dead_at IS NULL;
CREATE INDEX requests_by_key ON requests (key);
CREATE INDEX history_of_room ON history (account, channel, id) WHERE data IS NOT NULL;
COMMIT;
