-- A database as format 6 wrote it, after its process was killed. It never changes: every later version must open it whole.
PRAGMA application_id = 1382904688;
PRAGMA user_version = 6;
BEGIN TRANSACTION;
CREATE TABLE backlog (
        account TEXT NOT NULL,
        channel TEXT NOT NULL,
        is_dead INTEGER NOT NULL,
        size INTEGER NOT NULL,
        PRIMARY KEY (account, channel, is_dead)
      ) STRICT, WITHOUT ROWID;
INSERT INTO "backlog" VALUES('discord','1122334455667788991',0,2);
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
      , started_at INTEGER, failures INTEGER NOT NULL DEFAULT 0, sent TEXT) STRICT;
INSERT INTO "deliveries" VALUES(128356995420913665,'discord','1122334455667788991',128356995253141504,'{"action":"create"}',NULL,1797828292590,NULL,'the outcome of a send was unknown: the connection broke, or Roomspan stopped',1797828292590,1,'{"step":"post","draft":{"channel":"1122334455667788991","voice":{"id":"1584431439795978240","showsAuthor":true,"replies":false},"author":{"id":"web","name":"web","key":"[\"web\",\"user\",\"web\"]","platform":"local","isBot":true},"content":["in doubt"],"isAction":false,"files":[],"source":{"account":"web","channel":"lobby"},"origin":{"id":"-jFl-JM2R9AugTiWI_O61p/128356995253141504/OmOTOiqvLcvVkhCcA_l8Ha","revision":0,"speaker":"O1Ydf6t1IyXuZ2DmV8r9nG","platform":"local"},"key":"128356995420913665-0"},"end":8,"first":{"files":[],"isLate":false,"hasMoreBatches":false,"replacesCopy":false},"progress":{"revision":0,"restarts":0,"parts":[]}}');
INSERT INTO "deliveries" VALUES(128356996419158018,'discord','1122334455667788991',128356996398186496,'{"action":"create"}',NULL,NULL,NULL,NULL,NULL,0,NULL);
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
INSERT INTO "events" VALUES(1,'discord',NULL,1797828290927,1,836,'{"type":"login-updated","login":{"sn":1,"status":2,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003"},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797828290927}',NULL);
INSERT INTO "events" VALUES(2,'web',NULL,1797828290927,1,588,'{"type":"login-updated","login":{"sn":2,"status":2,"adapter":"local","platform":"local","user":{"id":"web"},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797828290927}',NULL);
INSERT INTO "events" VALUES(3,'web',NULL,1797828290945,1,615,'{"type":"login-updated","login":{"sn":2,"status":1,"adapter":"local","platform":"local","user":{"id":"web","name":"web","is_bot":true},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797828290945}',NULL);
INSERT INTO "events" VALUES(4,'discord',NULL,1797828291050,1,890,'{"type":"login-updated","login":{"sn":1,"status":1,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797828291050}',NULL);
INSERT INTO "events" VALUES(5,'discord','["message-created","1122334455667788991","1584431433919758337",""]',1797828291303,0,679,'{"message":{"content":"","id":"1584431433919758337","created_at":1797828291159},"type":"message-created","user":{"id":"900000000000000004","name":"discord_user","nick":"Discord User","avatar":"http://127.0.0.1:44751/cdn/avatars/900000000000000004/abc123.png"},"_roomspan":{"id":"-jFl-JM2R9AugTiWI_O61p/128356990287085568/gNW1rXBJocpKGvdwl7spsL","revision":0,"speaker":"ZEHynenQ5xv68S9k8JX4cZ","platform":"discord"},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:44751/cdn/icons/900000000000000001/def456.png"},"member":{"joined_at":1797828291159,"roles":[]},"timestamp":1797828291303}',NULL);
INSERT INTO "events" VALUES(6,'web','["message-created","lobby","128356993072103424",""]',1797828291908,0,427,'{"message":{"content":"","id":"128356993072103424","created_at":1797828291906},"type":"message-created","user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"-jFl-JM2R9AugTiWI_O61p/128356990287085568/gNW1rXBJocpKGvdwl7spsL","revision":0,"speaker":"ZEHynenQ5xv68S9k8JX4cZ","platform":"discord"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797828291908}',NULL);
INSERT INTO "events" VALUES(7,'web','["message-created","mirror","128356993084686336",""]',1797828291909,0,429,'{"message":{"content":"","id":"128356993084686336","created_at":1797828291909},"type":"message-created","user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"-jFl-JM2R9AugTiWI_O61p/128356990287085568/gNW1rXBJocpKGvdwl7spsL","revision":0,"speaker":"ZEHynenQ5xv68S9k8JX4cZ","platform":"discord"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797828291909}',NULL);
INSERT INTO "events" VALUES(8,'discord','["message-deleted","1122334455667788991","1584431433919758337",true]',1797828292001,0,611,'{"type":"message-deleted","message":{"id":"1584431433919758337","content":""},"user":{"id":"900000000000000004","name":"Discord User","avatar":"http://127.0.0.1:44751/cdn/avatars/900000000000000004/abc123.png"},"_roomspan":{"id":"-jFl-JM2R9AugTiWI_O61p/128356990287085568/gNW1rXBJocpKGvdwl7spsL","revision":0,"speaker":"ZEHynenQ5xv68S9k8JX4cZ","platform":"discord","retracted":true},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:44751/cdn/icons/900000000000000001/def456.png"},"member":{},"timestamp":1797828292001}',NULL);
INSERT INTO "events" VALUES(9,'web','["message-deleted","lobby","128356993072103424",true]',1797828292029,0,417,'{"type":"message-deleted","message":{"id":"128356993072103424","content":""},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"-jFl-JM2R9AugTiWI_O61p/128356990287085568/gNW1rXBJocpKGvdwl7spsL","revision":0,"speaker":"ZEHynenQ5xv68S9k8JX4cZ","platform":"discord","retracted":true},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797828292029}',NULL);
INSERT INTO "events" VALUES(10,'web','["message-deleted","mirror","128356993084686336",true]',1797828292043,0,419,'{"type":"message-deleted","message":{"id":"128356993084686336","content":""},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"-jFl-JM2R9AugTiWI_O61p/128356990287085568/gNW1rXBJocpKGvdwl7spsL","revision":0,"speaker":"ZEHynenQ5xv68S9k8JX4cZ","platform":"discord","retracted":true},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797828292043}',NULL);
INSERT INTO "events" VALUES(11,'web','["message-created","lobby","128356995420913664",""]',1797828292466,0,433,'{"type":"message-created","message":{"id":"128356995420913664","content":"in doubt","created_at":1797828292466},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"-jFl-JM2R9AugTiWI_O61p/128356995253141504/OmOTOiqvLcvVkhCcA_l8Ha","revision":0,"speaker":"O1Ydf6t1IyXuZ2DmV8r9nG","platform":"local"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797828292466}',NULL);
INSERT INTO "events" VALUES(12,'web','["message-created","mirror","128356995542548480",""]',1797828292495,0,468,'{"type":"message-created","message":{"id":"128356995542548480","content":"<author id=\"web\" name=\"web\"/>in doubt","created_at":1797828292495},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"-jFl-JM2R9AugTiWI_O61p/128356995253141504/OmOTOiqvLcvVkhCcA_l8Ha","revision":0,"speaker":"O1Ydf6t1IyXuZ2DmV8r9nG","platform":"local"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797828292495}',NULL);
INSERT INTO "events" VALUES(13,'web','["message-created","lobby","128356996419158016",""]',1797828292705,0,491,'{"type":"message-created","message":{"id":"128356996419158016","content":"held<img src=\"internal:local/web/files/CKlAYwJn7HJ5rr8ankj9ne\"/>","created_at":1797828292704},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"-jFl-JM2R9AugTiWI_O61p/128356996398186496/okQ6CBYe2ksJrC3SJEB0oa","revision":0,"speaker":"O1Ydf6t1IyXuZ2DmV8r9nG","platform":"local"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797828292705}',NULL);
INSERT INTO "events" VALUES(14,'web','["message-created","mirror","128356996498849792",""]',1797828292723,0,526,'{"type":"message-created","message":{"id":"128356996498849792","content":"<author id=\"web\" name=\"web\"/>held<img src=\"internal:local/web/files/CKlAYwJn7HJ5rr8ankj9ne\"/>","created_at":1797828292723},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"-jFl-JM2R9AugTiWI_O61p/128356996398186496/okQ6CBYe2ksJrC3SJEB0oa","revision":0,"speaker":"O1Ydf6t1IyXuZ2DmV8r9nG","platform":"local"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797828292723}',NULL);
CREATE TABLE file_chunks (
        file_id INTEGER NOT NULL,
        position INTEGER NOT NULL,
        bytes BLOB NOT NULL,
        PRIMARY KEY (file_id, position)
      ) STRICT;
INSERT INTO "file_chunks" VALUES(128356994640773120,0,X'89504E470D0A1A0A0000000D49484452000000010000000108060000001F15C4890000000D4944415478DA6364F8CFF01F0004060200A43E5F440000000049454E44AE426082');
CREATE TABLE files (
        id INTEGER PRIMARY KEY,
        key TEXT UNIQUE,
        type TEXT NOT NULL,
        name TEXT,
        size INTEGER NOT NULL DEFAULT 0,
        expires_at INTEGER
      , fetched_at INTEGER, used_at INTEGER, held_at INTEGER) STRICT;
INSERT INTO "files" VALUES(128356994640773120,'CKlAYwJn7HJ5rr8ankj9ne','image/png','a.png',70,NULL,NULL,NULL,1797828292699);
CREATE TABLE history (
        id INTEGER PRIMARY KEY,
        account TEXT NOT NULL,
        channel TEXT NOT NULL,
        key TEXT NOT NULL,
        data TEXT,
        UNIQUE (account, channel, key)
      ) STRICT;
INSERT INTO "history" VALUES(128356993072103424,'web','lobby','128356990538743808-0',NULL);
INSERT INTO "history" VALUES(128356993084686336,'web','mirror','128356990538743809-0',NULL);
INSERT INTO "history" VALUES(128356995420913664,'web','lobby','128356995253141505-0','{"content":"in doubt","user":{"id":"web","name":"web","is_bot":true},"createdAt":1797828292466}');
INSERT INTO "history" VALUES(128356995542548480,'web','mirror','128356995420913666-0','{"content":"<author id=\"web\" name=\"web\"/>in doubt","user":{"id":"web","name":"web","is_bot":true},"createdAt":1797828292495,"platform":"local"}');
INSERT INTO "history" VALUES(128356996419158016,'web','lobby','128356996402380800-0','{"content":"held<img src=\"internal:local/web/files/CKlAYwJn7HJ5rr8ankj9ne\"/>","user":{"id":"web","name":"web","is_bot":true},"createdAt":1797828292704}');
INSERT INTO "history" VALUES(128356996498849792,'web','mirror','128356996419158019-0','{"content":"<author id=\"web\" name=\"web\"/>held<img src=\"internal:local/web/files/CKlAYwJn7HJ5rr8ankj9ne\"/>","user":{"id":"web","name":"web","is_bot":true},"createdAt":1797828292723,"platform":"local"}');
CREATE TABLE message_files (
        message_id INTEGER NOT NULL,
        key TEXT NOT NULL,
        dropped_by INTEGER,
        PRIMARY KEY (message_id, key)
      ) STRICT, WITHOUT ROWID;
INSERT INTO "message_files" VALUES(128356996398186496,'CKlAYwJn7HJ5rr8ankj9ne',NULL);
INSERT INTO "message_files" VALUES(128356990287085568,'cached/5YuHQkrLpwai1DkY-uPZPy',128356993231486976);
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
      , origin TEXT, revision INTEGER NOT NULL DEFAULT 0, unbridged_since INTEGER, thread TEXT, pinned INTEGER NOT NULL DEFAULT 0, pinned_at INTEGER NOT NULL DEFAULT 0, written_at INTEGER) STRICT;
INSERT INTO "messages" VALUES(128356990287085568,'discord','1122334455667788991','platform','{"username":"discord_user","key":"[\"discord\",\"user\",\"900000000000000004\"]","platform":"discord","id":"900000000000000004","name":"Discord User","avatar":"http://127.0.0.1:44751/cdn/avatars/900000000000000004/abc123.png"}',NULL,'',0,1,NULL,0,NULL,NULL,0,0,1797828291159);
INSERT INTO "messages" VALUES(128356995253141504,'web','lobby','api','{"isBot":true,"key":"[\"web\",\"user\",\"web\"]","platform":"local","id":"web","name":"web"}',NULL,'in doubt',0,0,NULL,0,NULL,NULL,0,0,1797828292426);
INSERT INTO "messages" VALUES(128356996398186496,'web','lobby','api','{"isBot":true,"key":"[\"web\",\"user\",\"web\"]","platform":"local","id":"web","name":"web"}',NULL,'held<img src="internal:local/web/files/CKlAYwJn7HJ5rr8ankj9ne"/>',0,0,NULL,0,NULL,NULL,0,0,1797828292700);
CREATE TABLE parked_events (
        id INTEGER PRIMARY KEY,
        account TEXT NOT NULL,
        channel TEXT NOT NULL,
        type TEXT NOT NULL,
        platform_id TEXT,
        event TEXT NOT NULL
      ) STRICT;
INSERT INTO "parked_events" VALUES(128356996503044096,'discord','1122334455667788991','message-created','1584431440420929536','{"channel":"1122334455667788991","message":{"id":"1584431440420929536","user":{"id":"900000000000000004","name":"discord_user","nick":"Discord User","avatar":"http://127.0.0.1:44751/cdn/avatars/900000000000000004/abc123.png"},"member":{"joined_at":1797828292709,"roles":[]},"content":[{"type":"quote","attrs":{"id":"1584431440295100416"},"children":[{"type":"author","attrs":{"id":"1584431439795978240","name":"web"},"children":[]},"in doubt"]},"parked"],"createdAt":1797828292709},"type":"message-created"}');
CREATE TABLE parts (
        account TEXT NOT NULL,
        channel TEXT NOT NULL,
        platform_id TEXT NOT NULL,
        message_id INTEGER NOT NULL,
        position INTEGER,
        voice TEXT,
        removed INTEGER NOT NULL DEFAULT 0, files TEXT, pinned INTEGER NOT NULL DEFAULT 0, revision INTEGER, is_late INTEGER NOT NULL DEFAULT 0, has_thread INTEGER NOT NULL DEFAULT 0,
        PRIMARY KEY (account, channel, platform_id)
      ) STRICT, WITHOUT ROWID;
INSERT INTO "parts" VALUES('discord','1122334455667788991','1584431433919758337',128356990287085568,0,NULL,1,NULL,0,NULL,0,0);
INSERT INTO "parts" VALUES('web','lobby','128356993072103424',128356990287085568,0,'login',1,NULL,0,NULL,0,0);
INSERT INTO "parts" VALUES('web','lobby','128356995420913664',128356995253141504,0,'login',0,'[]',0,NULL,0,0);
INSERT INTO "parts" VALUES('web','lobby','128356996419158016',128356996398186496,0,'login',0,'[]',0,NULL,0,0);
INSERT INTO "parts" VALUES('web','mirror','128356993084686336',128356990287085568,0,'login',1,NULL,0,NULL,0,0);
INSERT INTO "parts" VALUES('web','mirror','128356995542548480',128356995253141504,0,'login',0,'[]',0,NULL,0,0);
INSERT INTO "parts" VALUES('web','mirror','128356996498849792',128356996398186496,0,'login',0,'[]',0,NULL,0,0);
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
INSERT INTO "receipts" VALUES(128356990287085568,128356990538743808,'web','lobby','create','delivered',1797828291871,1797828291908,0,NULL);
INSERT INTO "receipts" VALUES(128356990287085568,128356990538743809,'web','mirror','create','delivered',1797828291871,1797828291909,0,NULL);
INSERT INTO "receipts" VALUES(128356990287085568,128356993466368000,'web','lobby','delete','delivered',1797828292004,1797828292029,0,NULL);
INSERT INTO "receipts" VALUES(128356990287085568,128356993466368001,'web','mirror','delete','delivered',1797828292004,1797828292043,0,NULL);
INSERT INTO "receipts" VALUES(128356995253141504,128356995253141505,'web','lobby','create','delivered',1797828292428,1797828292467,0,NULL);
INSERT INTO "receipts" VALUES(128356995253141504,128356995420913666,'web','mirror','create','delivered',1797828292494,1797828292495,0,NULL);
INSERT INTO "receipts" VALUES(128356996398186496,128356996402380800,'web','lobby','create','delivered',1797828292704,1797828292705,0,NULL);
INSERT INTO "receipts" VALUES(128356996398186496,128356996419158019,'web','mirror','create','delivered',1797828292715,1797828292723,0,NULL);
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
INSERT INTO "state" VALUES('adapter/discord/discord:channel/1122334455667788991','{"value":"1584431439795978240"}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:cursor/1122334455667788991','{"value":"1584431433399664640"}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:cursor/1122334455667788993','{"value":"1584431433399664640"}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:followed','{"value":["1122334455667788991","1122334455667788993"]}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:webhook/1584431439795978240','{"value":{"id":"1584431439795978240","token":"webhook-secret-1584431439795978240"}}',NULL);
INSERT INTO "state" VALUES('core:media-key','{"value":"345e06663ba8bb8174dfcc0896ab4083d748527b0f5ebd834c16fd728137eba9"}',NULL);
INSERT INTO "state" VALUES('login/discord/discord:logins-due','{"value":1797828434925}',NULL);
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
CREATE INDEX parked_in_room ON parked_events (account, channel, id);
CREATE INDEX messages_of_file ON message_files (key, dropped_by);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('events',14);
COMMIT;
