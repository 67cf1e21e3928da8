-- A database as format 3 wrote it. It never changes: every later version must open it whole.
PRAGMA application_id = 1382904688;
PRAGMA user_version = 3;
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
INSERT INTO "deliveries" VALUES(127986639761833984,'discord','1122334455667788991',127986639736668160,'{"action":"create","content":"album<img src=\"internal:local/web/files/aj-f0YlfznyX9kheKOBsx4\"/><img src=\"internal:local/web/files/wDD5TGjbfR6u0Sy9mC0uTV\"/><img src=\"internal:local/web/files/ysAR3VdBJDHT1cLIVZJIA6\"/><img src=\"internal:local/web/files/QZOr7AUFK2uqbigJNk-Qxi\"/><img src=\"internal:local/web/files/kuwGyXZuZVcMxVuOUqoYkN\"/><img src=\"internal:local/web/files/hkASsgWZfe_xOdngvuRKN3\"/><img src=\"internal:local/web/files/O32ClWrdpnrgQ_PV-QIbma\"/><img src=\"internal:local/web/files/RJ8F9BeZr9smAQBH6pPDOv\"/><img src=\"internal:local/web/files/6wSeqRNWKtaEwRNawhDLwL\"/><img src=\"internal:local/web/files/VAoEUQBZHZ5UNetNfZhawt\"/><img src=\"internal:local/web/files/W4Kh1itD_nDUN4U7Cp1oaQ\"/>"}','[{"id":"1584061084363390986","createdAt":1797739992944,"end":5}]',NULL,NULL,NULL);
INSERT INTO "deliveries" VALUES(127986642567823360,'discord','1122334455667788991',127986639736668160,'{"action":"pin"}',NULL,NULL,NULL,NULL);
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
  ) STRICT;
INSERT INTO "events" VALUES(1,'discord',NULL,1797739992188,1,836,'{"type":"login-updated","login":{"sn":1,"status":2,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003"},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797739992188}');
INSERT INTO "events" VALUES(2,'web',NULL,1797739992190,1,588,'{"type":"login-updated","login":{"sn":2,"status":2,"adapter":"local","platform":"local","user":{"id":"web"},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797739992190}');
INSERT INTO "events" VALUES(3,'web',NULL,1797739992351,1,615,'{"type":"login-updated","login":{"sn":2,"status":1,"adapter":"local","platform":"local","user":{"id":"web","name":"web","is_bot":true},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797739992351}');
INSERT INTO "events" VALUES(4,'discord',NULL,1797739992466,1,890,'{"type":"login-updated","login":{"sn":1,"status":1,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797739992466}');
INSERT INTO "events" VALUES(5,'discord',NULL,1797739992507,0,272,'{"type":"channel-added","guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:46437/cdn/icons/900000000000000001/def456.png"},"channel":{"id":"1584061082387873793","type":0,"name":"plans","parent_id":"1122334455667788991"},"timestamp":1797739992507}');
INSERT INTO "events" VALUES(6,'discord',NULL,1797739992507,0,160,'{"type":"internal","_type":"discord/channel-pins-update","_data":{"channel_id":"1122334455667788991","guild_id":"900000000000000001"},"timestamp":1797739992507}');
INSERT INTO "events" VALUES(7,'discord','["message-created","1122334455667788991","1584061082387873793",""]',1797739992518,0,816,'{"type":"message-created","message":{"id":"1584061082387873793","content":"map<img src=\"http://127.0.0.1:46437/cdn/attachments/1584061082387873792/map.png?ex=1&amp;is=2&amp;hm=3\" title=\"map.png\" size=\"70\"/>","created_at":1797739992473},"member":{"joined_at":1797739992473,"roles":[]},"user":{"id":"900000000000000004","name":"discord_user","nick":"Discord User","avatar":"http://127.0.0.1:46437/cdn/avatars/900000000000000004/abc123.png"},"_roomspan":{"id":"KcsbL3xqePg_fAQYNU6TDX/127986638558068736/_c5KE-k6ytQVKx5tx1Xvs3","revision":0,"speaker":"OXNs6puguUiysBReZpgy5A","platform":"discord"},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:46437/cdn/icons/900000000000000001/def456.png"},"timestamp":1797739992518}');
INSERT INTO "events" VALUES(8,'discord','["message-created","1584061082387873793","1584061082396262400",""]',1797739992575,0,717,'{"type":"message-created","message":{"id":"1584061082396262400","content":"inside","created_at":1797739992475},"member":{"joined_at":1797739992475,"roles":[]},"user":{"id":"900000000000000004","name":"discord_user","nick":"Discord User","avatar":"http://127.0.0.1:46437/cdn/avatars/900000000000000004/abc123.png"},"_roomspan":{"id":"KcsbL3xqePg_fAQYNU6TDX/127986638826504192/i8wP1lpTHGJfRhiifwiKQ_","revision":0,"speaker":"OXNs6puguUiysBReZpgy5A","platform":"discord"},"channel":{"id":"1584061082387873793","type":0,"name":"plans","parent_id":"1122334455667788991"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:46437/cdn/icons/900000000000000001/def456.png"},"timestamp":1797739992575}');
INSERT INTO "events" VALUES(9,'discord',NULL,1797739992587,0,452,'{"type":"internal","_type":"roomspan/pin-changed","_data":{"pinned":true},"message":{"id":"1584061082387873793"},"_roomspan":{"id":"KcsbL3xqePg_fAQYNU6TDX/127986638558068736/_c5KE-k6ytQVKx5tx1Xvs3","revision":1797739992587},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:46437/cdn/icons/900000000000000001/def456.png"},"member":{},"timestamp":1797739992587}');
INSERT INTO "events" VALUES(10,'web','["message-created","lobby","127986638876835840",""]',1797739992594,0,697,'{"type":"message-created","message":{"id":"127986638876835840","content":"<author id=\"900000000000000004\" name=\"Discord User\" avatar=\"http://127.0.0.1:46437/cdn/avatars/900000000000000004/abc123.png\"/>map<img src=\"http://127.0.0.1:46437/cdn/attachments/1584061082387873792/map.png?ex=1&amp;is=2&amp;hm=3\" title=\"map.png\" size=\"70\"/>","created_at":1797739992577},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"KcsbL3xqePg_fAQYNU6TDX/127986638558068736/_c5KE-k6ytQVKx5tx1Xvs3","revision":0,"speaker":"OXNs6puguUiysBReZpgy5A","platform":"discord"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797739992594}');
INSERT INTO "events" VALUES(11,'web','["message-created","mirror","127986638881030144",""]',1797739992595,0,699,'{"type":"message-created","message":{"id":"127986638881030144","content":"<author id=\"900000000000000004\" name=\"Discord User\" avatar=\"http://127.0.0.1:46437/cdn/avatars/900000000000000004/abc123.png\"/>map<img src=\"http://127.0.0.1:46437/cdn/attachments/1584061082387873792/map.png?ex=1&amp;is=2&amp;hm=3\" title=\"map.png\" size=\"70\"/>","created_at":1797739992577},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"KcsbL3xqePg_fAQYNU6TDX/127986638558068736/_c5KE-k6ytQVKx5tx1Xvs3","revision":0,"speaker":"OXNs6puguUiysBReZpgy5A","platform":"discord"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797739992595}');
INSERT INTO "events" VALUES(12,'web','["message-created","lobby","127986638973304832",""]',1797739992611,0,574,'{"type":"message-created","message":{"id":"127986638973304832","content":"<author id=\"900000000000000004\" name=\"Discord User\" avatar=\"http://127.0.0.1:46437/cdn/avatars/900000000000000004/abc123.png\"/>[plans] inside","created_at":1797739992603},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"KcsbL3xqePg_fAQYNU6TDX/127986638826504192/i8wP1lpTHGJfRhiifwiKQ_","revision":0,"speaker":"OXNs6puguUiysBReZpgy5A","platform":"discord"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797739992611}');
INSERT INTO "events" VALUES(13,'web','["message-created","mirror","127986638973304833",""]',1797739992612,0,576,'{"type":"message-created","message":{"id":"127986638973304833","content":"<author id=\"900000000000000004\" name=\"Discord User\" avatar=\"http://127.0.0.1:46437/cdn/avatars/900000000000000004/abc123.png\"/>[plans] inside","created_at":1797739992603},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"KcsbL3xqePg_fAQYNU6TDX/127986638826504192/i8wP1lpTHGJfRhiifwiKQ_","revision":0,"speaker":"OXNs6puguUiysBReZpgy5A","platform":"discord"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797739992612}');
INSERT INTO "events" VALUES(14,'web',NULL,1797739992631,0,344,'{"type":"internal","_type":"roomspan/pin-changed","_data":{"pinned":true},"message":{"id":"127986638876835840"},"_roomspan":{"id":"KcsbL3xqePg_fAQYNU6TDX/127986638558068736/_c5KE-k6ytQVKx5tx1Xvs3","revision":1797739992587},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797739992631}');
INSERT INTO "events" VALUES(15,'web',NULL,1797739992632,0,346,'{"type":"internal","_type":"roomspan/pin-changed","_data":{"pinned":true},"message":{"id":"127986638881030144"},"_roomspan":{"id":"KcsbL3xqePg_fAQYNU6TDX/127986638558068736/_c5KE-k6ytQVKx5tx1Xvs3","revision":1797739992587},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797739992632}');
INSERT INTO "events" VALUES(16,'web','["message-created","lobby","127986639757639680",""]',1797739992797,0,1141,'{"type":"message-created","message":{"id":"127986639757639680","content":"<author id=\"A\" name=\"A\"/>album<img src=\"internal:local/web/files/aj-f0YlfznyX9kheKOBsx4\"/><img src=\"internal:local/web/files/wDD5TGjbfR6u0Sy9mC0uTV\"/><img src=\"internal:local/web/files/ysAR3VdBJDHT1cLIVZJIA6\"/><img src=\"internal:local/web/files/QZOr7AUFK2uqbigJNk-Qxi\"/><img src=\"internal:local/web/files/kuwGyXZuZVcMxVuOUqoYkN\"/><img src=\"internal:local/web/files/hkASsgWZfe_xOdngvuRKN3\"/><img src=\"internal:local/web/files/O32ClWrdpnrgQ_PV-QIbma\"/><img src=\"internal:local/web/files/RJ8F9BeZr9smAQBH6pPDOv\"/><img src=\"internal:local/web/files/6wSeqRNWKtaEwRNawhDLwL\"/><img src=\"internal:local/web/files/VAoEUQBZHZ5UNetNfZhawt\"/><img src=\"internal:local/web/files/W4Kh1itD_nDUN4U7Cp1oaQ\"/>","created_at":1797739992794},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"KcsbL3xqePg_fAQYNU6TDX/127986639736668160/ube_LZD9SR_iBBw7vSiT8_","revision":0,"speaker":"b7pKW-H4O6Kka-egUhBxrF","platform":"local"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797739992797}');
INSERT INTO "events" VALUES(17,'web','["message-created","mirror","127986640063823872",""]',1797739992888,0,1143,'{"type":"message-created","message":{"id":"127986640063823872","content":"<author id=\"A\" name=\"A\"/>album<img src=\"internal:local/web/files/aj-f0YlfznyX9kheKOBsx4\"/><img src=\"internal:local/web/files/wDD5TGjbfR6u0Sy9mC0uTV\"/><img src=\"internal:local/web/files/ysAR3VdBJDHT1cLIVZJIA6\"/><img src=\"internal:local/web/files/QZOr7AUFK2uqbigJNk-Qxi\"/><img src=\"internal:local/web/files/kuwGyXZuZVcMxVuOUqoYkN\"/><img src=\"internal:local/web/files/hkASsgWZfe_xOdngvuRKN3\"/><img src=\"internal:local/web/files/O32ClWrdpnrgQ_PV-QIbma\"/><img src=\"internal:local/web/files/RJ8F9BeZr9smAQBH6pPDOv\"/><img src=\"internal:local/web/files/6wSeqRNWKtaEwRNawhDLwL\"/><img src=\"internal:local/web/files/VAoEUQBZHZ5UNetNfZhawt\"/><img src=\"internal:local/web/files/W4Kh1itD_nDUN4U7Cp1oaQ\"/>","created_at":1797739992815},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"KcsbL3xqePg_fAQYNU6TDX/127986639736668160/ube_LZD9SR_iBBw7vSiT8_","revision":0,"speaker":"b7pKW-H4O6Kka-egUhBxrF","platform":"local"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797739992888}');
INSERT INTO "events" VALUES(18,'discord','["message-created","1122334455667788991","1584061084363390986",""]',1797739993439,0,1271,'{"type":"message-created","message":{"id":"1584061084363390986","content":"<author id=\"A\" name=\"A\"/>album<img src=\"internal:local/web/files/aj-f0YlfznyX9kheKOBsx4\"/><img src=\"internal:local/web/files/wDD5TGjbfR6u0Sy9mC0uTV\"/><img src=\"internal:local/web/files/ysAR3VdBJDHT1cLIVZJIA6\"/><img src=\"internal:local/web/files/QZOr7AUFK2uqbigJNk-Qxi\"/><img src=\"internal:local/web/files/kuwGyXZuZVcMxVuOUqoYkN\"/><img src=\"internal:local/web/files/hkASsgWZfe_xOdngvuRKN3\"/><img src=\"internal:local/web/files/O32ClWrdpnrgQ_PV-QIbma\"/><img src=\"internal:local/web/files/RJ8F9BeZr9smAQBH6pPDOv\"/><img src=\"internal:local/web/files/6wSeqRNWKtaEwRNawhDLwL\"/><img src=\"internal:local/web/files/VAoEUQBZHZ5UNetNfZhawt\"/><img src=\"internal:local/web/files/W4Kh1itD_nDUN4U7Cp1oaQ\"/>","created_at":1797739992944},"member":{},"user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"_roomspan":{"id":"KcsbL3xqePg_fAQYNU6TDX/127986639736668160/ube_LZD9SR_iBBw7vSiT8_","revision":0,"speaker":"b7pKW-H4O6Kka-egUhBxrF","platform":"local"},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:46437/cdn/icons/900000000000000001/def456.png"},"timestamp":1797739993439}');
INSERT INTO "events" VALUES(19,'web',NULL,1797739993465,0,344,'{"type":"internal","_type":"roomspan/pin-changed","_data":{"pinned":true},"message":{"id":"127986639757639680"},"_roomspan":{"id":"KcsbL3xqePg_fAQYNU6TDX/127986639736668160/ube_LZD9SR_iBBw7vSiT8_","revision":1797739993465},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797739993465}');
INSERT INTO "events" VALUES(20,'web',NULL,1797739993476,0,346,'{"type":"internal","_type":"roomspan/pin-changed","_data":{"pinned":true},"message":{"id":"127986640063823872"},"_roomspan":{"id":"KcsbL3xqePg_fAQYNU6TDX/127986639736668160/ube_LZD9SR_iBBw7vSiT8_","revision":1797739993465},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797739993476}');
INSERT INTO "events" VALUES(21,'discord',NULL,1797739993518,1,890,'{"type":"login-updated","login":{"sn":1,"status":0,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797739993518}');
INSERT INTO "events" VALUES(22,'web',NULL,1797739993519,1,615,'{"type":"login-updated","login":{"sn":2,"status":0,"adapter":"local","platform":"local","user":{"id":"web","name":"web","is_bot":true},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797739993519}');
CREATE TABLE file_chunks (
    file_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    bytes BLOB NOT NULL,
    PRIMARY KEY (file_id, position)
  ) STRICT;
INSERT INTO "file_chunks" VALUES(127986638906195968,0,X'89504E470D0A1A0A0000000D49484452000000010000000108060000001F15C4890000000D4944415478DA6364F8CFF01F0004060200A43E5F440000000049454E44AE426082');
INSERT INTO "file_chunks" VALUES(127986639229157376,0,X'89504E470D0A1A0A0000000D49484452000000010000000108060000001F15C4890000000D4944415478DA6364F8CFF01F0004060200A43E5F440000000049454E44AE426082');
INSERT INTO "file_chunks" VALUES(127986639283683328,0,X'89504E470D0A1A0A0000000D49484452000000010000000108060000001F15C4890000000D4944415478DA6364F8CFF01F0004060200A43E5F440000000049454E44AE426082');
INSERT INTO "file_chunks" VALUES(127986639329820672,0,X'89504E470D0A1A0A0000000D49484452000000010000000108060000001F15C4890000000D4944415478DA6364F8CFF01F0004060200A43E5F440000000049454E44AE426082');
INSERT INTO "file_chunks" VALUES(127986639371763712,0,X'89504E470D0A1A0A0000000D49484452000000010000000108060000001F15C4890000000D4944415478DA6364F8CFF01F0004060200A43E5F440000000049454E44AE426082');
INSERT INTO "file_chunks" VALUES(127986639426289664,0,X'89504E470D0A1A0A0000000D49484452000000010000000108060000001F15C4890000000D4944415478DA6364F8CFF01F0004060200A43E5F440000000049454E44AE426082');
INSERT INTO "file_chunks" VALUES(127986639468232704,0,X'89504E470D0A1A0A0000000D49484452000000010000000108060000001F15C4890000000D4944415478DA6364F8CFF01F0004060200A43E5F440000000049454E44AE426082');
INSERT INTO "file_chunks" VALUES(127986639514370048,0,X'89504E470D0A1A0A0000000D49484452000000010000000108060000001F15C4890000000D4944415478DA6364F8CFF01F0004060200A43E5F440000000049454E44AE426082');
INSERT INTO "file_chunks" VALUES(127986639556313088,0,X'89504E470D0A1A0A0000000D49484452000000010000000108060000001F15C4890000000D4944415478DA6364F8CFF01F0004060200A43E5F440000000049454E44AE426082');
INSERT INTO "file_chunks" VALUES(127986639598256128,0,X'89504E470D0A1A0A0000000D49484452000000010000000108060000001F15C4890000000D4944415478DA6364F8CFF01F0004060200A43E5F440000000049454E44AE426082');
INSERT INTO "file_chunks" VALUES(127986639644393472,0,X'89504E470D0A1A0A0000000D49484452000000010000000108060000001F15C4890000000D4944415478DA6364F8CFF01F0004060200A43E5F440000000049454E44AE426082');
INSERT INTO "file_chunks" VALUES(127986639677947904,0,X'89504E470D0A1A0A0000000D49484452000000010000000108060000001F15C4890000000D4944415478DA6364F8CFF01F0004060200A43E5F440000000049454E44AE426082');
CREATE TABLE files (
    id INTEGER PRIMARY KEY,
    key TEXT UNIQUE,
    type TEXT NOT NULL,
    name TEXT,
    size INTEGER NOT NULL DEFAULT 0,
    expires_at INTEGER
  , fetched_at INTEGER, used_at INTEGER) STRICT;
INSERT INTO "files" VALUES(127986638906195968,'cached/aNeqJJfNfbtnfAurnWzQ0F','image/png',NULL,70,NULL,1797739992602,1797739992602);
INSERT INTO "files" VALUES(127986639229157376,'aj-f0YlfznyX9kheKOBsx4','image/png','0.png',70,NULL,NULL,NULL);
INSERT INTO "files" VALUES(127986639283683328,'wDD5TGjbfR6u0Sy9mC0uTV','image/png','1.png',70,NULL,NULL,NULL);
INSERT INTO "files" VALUES(127986639329820672,'ysAR3VdBJDHT1cLIVZJIA6','image/png','2.png',70,NULL,NULL,NULL);
INSERT INTO "files" VALUES(127986639371763712,'QZOr7AUFK2uqbigJNk-Qxi','image/png','3.png',70,NULL,NULL,NULL);
INSERT INTO "files" VALUES(127986639426289664,'kuwGyXZuZVcMxVuOUqoYkN','image/png','4.png',70,NULL,NULL,NULL);
INSERT INTO "files" VALUES(127986639468232704,'hkASsgWZfe_xOdngvuRKN3','image/png','5.png',70,NULL,NULL,NULL);
INSERT INTO "files" VALUES(127986639514370048,'O32ClWrdpnrgQ_PV-QIbma','image/png','6.png',70,NULL,NULL,NULL);
INSERT INTO "files" VALUES(127986639556313088,'RJ8F9BeZr9smAQBH6pPDOv','image/png','7.png',70,NULL,NULL,NULL);
INSERT INTO "files" VALUES(127986639598256128,'6wSeqRNWKtaEwRNawhDLwL','image/png','8.png',70,NULL,NULL,NULL);
INSERT INTO "files" VALUES(127986639644393472,'VAoEUQBZHZ5UNetNfZhawt','image/png','9.png',70,NULL,NULL,NULL);
INSERT INTO "files" VALUES(127986639677947904,'W4Kh1itD_nDUN4U7Cp1oaQ','image/png','10.png',70,NULL,NULL,NULL);
CREATE TABLE history (
    id INTEGER PRIMARY KEY,
    account TEXT NOT NULL,
    channel TEXT NOT NULL,
    key TEXT NOT NULL,
    data TEXT,
    UNIQUE (account, channel, key)
  ) STRICT;
INSERT INTO "history" VALUES(127986638876835840,'web','lobby','127986638587428864-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797739992577,"platform":"discord","isPinned":true,"content":"<author id=\"900000000000000004\" name=\"Discord User\" avatar=\"http://127.0.0.1:46437/cdn/avatars/900000000000000004/abc123.png\"/>map<img src=\"http://127.0.0.1:46437/cdn/attachments/1584061082387873792/map.png?ex=1&amp;is=2&amp;hm=3\" title=\"map.png\" size=\"70\"/>"}');
INSERT INTO "history" VALUES(127986638881030144,'web','mirror','127986638587428865-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797739992577,"platform":"discord","isPinned":true,"content":"<author id=\"900000000000000004\" name=\"Discord User\" avatar=\"http://127.0.0.1:46437/cdn/avatars/900000000000000004/abc123.png\"/>map<img src=\"http://127.0.0.1:46437/cdn/attachments/1584061082387873792/map.png?ex=1&amp;is=2&amp;hm=3\" title=\"map.png\" size=\"70\"/>"}');
INSERT INTO "history" VALUES(127986638973304832,'web','lobby','127986638830698496-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797739992603,"platform":"discord","content":"<author id=\"900000000000000004\" name=\"Discord User\" avatar=\"http://127.0.0.1:46437/cdn/avatars/900000000000000004/abc123.png\"/>[plans] inside"}');
INSERT INTO "history" VALUES(127986638973304833,'web','mirror','127986638834892800-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797739992603,"platform":"discord","content":"<author id=\"900000000000000004\" name=\"Discord User\" avatar=\"http://127.0.0.1:46437/cdn/avatars/900000000000000004/abc123.png\"/>[plans] inside"}');
INSERT INTO "history" VALUES(127986639757639680,'web','lobby','127986639736668161-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797739992794,"platform":"local","isPinned":true,"content":"<author id=\"A\" name=\"A\"/>album<img src=\"internal:local/web/files/aj-f0YlfznyX9kheKOBsx4\"/><img src=\"internal:local/web/files/wDD5TGjbfR6u0Sy9mC0uTV\"/><img src=\"internal:local/web/files/ysAR3VdBJDHT1cLIVZJIA6\"/><img src=\"internal:local/web/files/QZOr7AUFK2uqbigJNk-Qxi\"/><img src=\"internal:local/web/files/kuwGyXZuZVcMxVuOUqoYkN\"/><img src=\"internal:local/web/files/hkASsgWZfe_xOdngvuRKN3\"/><img src=\"internal:local/web/files/O32ClWrdpnrgQ_PV-QIbma\"/><img src=\"internal:local/web/files/RJ8F9BeZr9smAQBH6pPDOv\"/><img src=\"internal:local/web/files/6wSeqRNWKtaEwRNawhDLwL\"/><img src=\"internal:local/web/files/VAoEUQBZHZ5UNetNfZhawt\"/><img src=\"internal:local/web/files/W4Kh1itD_nDUN4U7Cp1oaQ\"/>"}');
INSERT INTO "history" VALUES(127986640063823872,'web','mirror','127986639761833985-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797739992815,"platform":"local","isPinned":true,"content":"<author id=\"A\" name=\"A\"/>album<img src=\"internal:local/web/files/aj-f0YlfznyX9kheKOBsx4\"/><img src=\"internal:local/web/files/wDD5TGjbfR6u0Sy9mC0uTV\"/><img src=\"internal:local/web/files/ysAR3VdBJDHT1cLIVZJIA6\"/><img src=\"internal:local/web/files/QZOr7AUFK2uqbigJNk-Qxi\"/><img src=\"internal:local/web/files/kuwGyXZuZVcMxVuOUqoYkN\"/><img src=\"internal:local/web/files/hkASsgWZfe_xOdngvuRKN3\"/><img src=\"internal:local/web/files/O32ClWrdpnrgQ_PV-QIbma\"/><img src=\"internal:local/web/files/RJ8F9BeZr9smAQBH6pPDOv\"/><img src=\"internal:local/web/files/6wSeqRNWKtaEwRNawhDLwL\"/><img src=\"internal:local/web/files/VAoEUQBZHZ5UNetNfZhawt\"/><img src=\"internal:local/web/files/W4Kh1itD_nDUN4U7Cp1oaQ\"/>"}');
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
INSERT INTO "messages" VALUES(127986638558068736,'discord','1122334455667788991','platform','{"id":"900000000000000004","name":"Discord User","avatar":"http://127.0.0.1:46437/cdn/avatars/900000000000000004/abc123.png","key":"[\"discord\",\"user\",\"900000000000000004\"]","platform":"discord","username":"discord_user"}',NULL,'map<img src="http://127.0.0.1:46437/cdn/attachments/1584061082387873792/map.png?ex=1&amp;is=2&amp;hm=3" title="map.png" size="70"/>',0,0,NULL,0,NULL,NULL,1,1797739992587);
INSERT INTO "messages" VALUES(127986638826504192,'discord','1584061082387873793','platform','{"id":"900000000000000004","name":"Discord User","avatar":"http://127.0.0.1:46437/cdn/avatars/900000000000000004/abc123.png","key":"[\"discord\",\"user\",\"900000000000000004\"]","platform":"discord","username":"discord_user"}',NULL,'inside',0,0,NULL,0,NULL,'{"root":"127986638558068736","name":"plans","hub":"1122334455667788991"}',0,0);
INSERT INTO "messages" VALUES(127986639736668160,'web','lobby','api-author','{"id":"A","name":"A","key":"[\"web\",\"author\",\"A\"]","platform":"local"}',NULL,'album<img src="internal:local/web/files/aj-f0YlfznyX9kheKOBsx4"/><img src="internal:local/web/files/wDD5TGjbfR6u0Sy9mC0uTV"/><img src="internal:local/web/files/ysAR3VdBJDHT1cLIVZJIA6"/><img src="internal:local/web/files/QZOr7AUFK2uqbigJNk-Qxi"/><img src="internal:local/web/files/kuwGyXZuZVcMxVuOUqoYkN"/><img src="internal:local/web/files/hkASsgWZfe_xOdngvuRKN3"/><img src="internal:local/web/files/O32ClWrdpnrgQ_PV-QIbma"/><img src="internal:local/web/files/RJ8F9BeZr9smAQBH6pPDOv"/><img src="internal:local/web/files/6wSeqRNWKtaEwRNawhDLwL"/><img src="internal:local/web/files/VAoEUQBZHZ5UNetNfZhawt"/><img src="internal:local/web/files/W4Kh1itD_nDUN4U7Cp1oaQ"/>',0,0,NULL,0,NULL,NULL,1,1797739993465);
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
INSERT INTO "parts" VALUES('discord','1122334455667788991','1584061082387873793',127986638558068736,0,NULL,0,NULL,1);
INSERT INTO "parts" VALUES('discord','1122334455667788991','1584061084363390986',127986639736668160,0,'1584061084149481472',0,'[{"src":"internal:local/web/files/aj-f0YlfznyX9kheKOBsx4","name":"0.png","type":"image/png","size":70,"isUploaded":true},{"src":"internal:local/web/files/wDD5TGjbfR6u0Sy9mC0uTV","name":"1.png","type":"image/png","size":70,"isUploaded":true},{"src":"internal:local/web/files/ysAR3VdBJDHT1cLIVZJIA6","name":"2.png","type":"image/png","size":70,"isUploaded":true},{"src":"internal:local/web/files/QZOr7AUFK2uqbigJNk-Qxi","name":"3.png","type":"image/png","size":70,"isUploaded":true},{"src":"internal:local/web/files/kuwGyXZuZVcMxVuOUqoYkN","name":"4.png","type":"image/png","size":70,"isUploaded":true},{"src":"internal:local/web/files/hkASsgWZfe_xOdngvuRKN3","name":"5.png","type":"image/png","size":70,"isUploaded":true},{"src":"internal:local/web/files/O32ClWrdpnrgQ_PV-QIbma","name":"6.png","type":"image/png","size":70,"isUploaded":true},{"src":"internal:local/web/files/RJ8F9BeZr9smAQBH6pPDOv","name":"7.png","type":"image/png","size":70,"isUploaded":true},{"src":"internal:local/web/files/6wSeqRNWKtaEwRNawhDLwL","name":"8.png","type":"image/png","size":70,"isUploaded":true},{"src":"internal:local/web/files/VAoEUQBZHZ5UNetNfZhawt","name":"9.png","type":"image/png","size":70,"isUploaded":true},{"src":"internal:local/web/files/W4Kh1itD_nDUN4U7Cp1oaQ","name":"10.png","type":"image/png","size":70,"isUploaded":true}]',0);
INSERT INTO "parts" VALUES('discord','1584061082387873793','1584061082396262400',127986638826504192,0,NULL,0,NULL,0);
INSERT INTO "parts" VALUES('web','lobby','127986638876835840',127986638558068736,0,'login',0,'[]',1);
INSERT INTO "parts" VALUES('web','lobby','127986638973304832',127986638826504192,0,'login',0,'[]',0);
INSERT INTO "parts" VALUES('web','lobby','127986639757639680',127986639736668160,0,'login',0,'[]',1);
INSERT INTO "parts" VALUES('web','mirror','127986638881030144',127986638558068736,0,'login',0,'[]',1);
INSERT INTO "parts" VALUES('web','mirror','127986638973304833',127986638826504192,0,'login',0,'[]',0);
INSERT INTO "parts" VALUES('web','mirror','127986640063823872',127986639736668160,0,'login',0,'[]',1);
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
  ) STRICT;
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
INSERT INTO "state" VALUES('adapter/discord/discord:channel/1122334455667788991','{"value":"1584061084149481472"}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:webhook/1584061084149481472','{"value":{"id":"1584061084149481472","token":"webhook-secret-1584061084149481472"}}',NULL);
INSERT INTO "state" VALUES('adapter/web/local:pins/lobby','{"value":["127986639757639680","127986638876835840"]}',NULL);
INSERT INTO "state" VALUES('adapter/web/local:pins/mirror','{"value":["127986640063823872","127986638881030144"]}',NULL);
INSERT INTO "state" VALUES('core:media-key','{"value":"75dcbec6018d9f7381da19ae6b59f32288471b7d219604c73a38f6bf85b36cd8"}',NULL);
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
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('events',22);
COMMIT;
