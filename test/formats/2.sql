-- A database as format 2 wrote it. It never changes: every later version must open it whole.
PRAGMA application_id = 1382904688;
PRAGMA user_version = 2;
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
INSERT INTO "deliveries" VALUES(127968981062516736,'@webhooks','127.0.0.1:39103-4fd2832f737e',NULL,'{"action":"notify","sn":25}',NULL,NULL,NULL,NULL);
INSERT INTO "deliveries" VALUES(127968981062516737,'discord','1122334455667788991',127968976947904512,'{"action":"react","emoji":"🎉","reactor":"AegieYkzKxXBe0CkKJqWZv/TGw838ME4PfrJ3sN-e6NXQ","active":true,"revision":1}',NULL,NULL,NULL,NULL);
INSERT INTO "deliveries" VALUES(127968981129625600,'@webhooks','127.0.0.1:39103-4fd2832f737e',NULL,'{"action":"notify","sn":26}',NULL,NULL,NULL,NULL);
INSERT INTO "deliveries" VALUES(127968981272231936,'@webhooks','127.0.0.1:39103-4fd2832f737e',NULL,'{"action":"notify","sn":27}',NULL,NULL,NULL,NULL);
INSERT INTO "deliveries" VALUES(127968981272231937,'@webhooks','127.0.0.1:39103-4fd2832f737e',NULL,'{"action":"notify","sn":28}',NULL,NULL,NULL,NULL);
INSERT INTO "deliveries" VALUES(127968981272231938,'@webhooks','127.0.0.1:39103-4fd2832f737e',NULL,'{"action":"notify","sn":29}',NULL,NULL,NULL,NULL);
CREATE TABLE entrances (
    message_id INTEGER NOT NULL,
    account TEXT NOT NULL,
    channel TEXT NOT NULL,
    posted INTEGER NOT NULL,
    PRIMARY KEY (message_id, account, channel, posted)
  ) STRICT, WITHOUT ROWID;
INSERT INTO "entrances" VALUES(127968980454342656,'web','other',1);
CREATE TABLE events (
    sn INTEGER PRIMARY KEY AUTOINCREMENT,
    account TEXT NOT NULL,
    key TEXT,
    at INTEGER NOT NULL,
    is_login INTEGER NOT NULL,
    size INTEGER NOT NULL,
    body TEXT NOT NULL
  ) STRICT;
INSERT INTO "events" VALUES(1,'discord',NULL,1797735781367,1,836,'{"type":"login-updated","login":{"sn":1,"status":2,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003"},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797735781367}');
INSERT INTO "events" VALUES(2,'web',NULL,1797735781368,1,588,'{"type":"login-updated","login":{"sn":2,"status":2,"adapter":"local","platform":"local","user":{"id":"web"},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797735781368}');
INSERT INTO "events" VALUES(3,'qq',NULL,1797735781368,1,827,'{"type":"login-updated","login":{"sn":3,"status":2,"adapter":"satori","platform":"qq","user":{"id":"10001"},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","friend.approve","friend.delete","friend.list","guild.approve","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.update","reaction.clear","reaction.create","reaction.delete","reaction.list","upload.create","user.channel.create","user.get"]},"timestamp":1797735781368}');
INSERT INTO "events" VALUES(4,'web',NULL,1797735781504,1,615,'{"type":"login-updated","login":{"sn":2,"status":1,"adapter":"local","platform":"local","user":{"id":"web","name":"web","is_bot":true},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797735781504}');
INSERT INTO "events" VALUES(5,'qq',NULL,1797735781581,1,301,'{"type":"login-updated","login":{"sn":3,"status":1,"adapter":"satori","platform":"qq","user":{"id":"10001","name":"bot"},"features":["bridge.list","guild.get","login.get","message.copies","message.create","message.delete","message.update","reaction.create","upload.create"]},"timestamp":1797735781581}');
INSERT INTO "events" VALUES(6,'discord',NULL,1797735781613,1,890,'{"type":"login-updated","login":{"sn":1,"status":1,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797735781613}');
INSERT INTO "events" VALUES(7,'web',NULL,1797735781649,0,204,'{"type":"guild-member-added","guild":{"id":"web","name":"web"},"user":{"id":"visitor-d71af2bc53398568e2aff5639f499ff0","name":"Web Visitor"},"member":{"joined_at":1797735781648},"timestamp":1797735781649}');
INSERT INTO "events" VALUES(8,'web','["message-created","lobby","127968976935321600",""]',1797735781660,0,460,'{"type":"message-created","message":{"id":"127968976935321600","content":"vote","created_at":1797735781650},"member":{},"user":{"id":"visitor-d71af2bc53398568e2aff5639f499ff0","name":"Web Visitor"},"_roomspan":{"id":"AegieYkzKxXBe0CkKJqWZv/127968976947904512/XU4RVIC8GxHjIgA68zJXAb","revision":0,"speaker":"1KCoAUMnVz6p_yhMvSe7LW","platform":"local"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797735781660}');
INSERT INTO "events" VALUES(9,'web','["message-updated","lobby","127968976935321600",1]',1797735781758,0,491,'{"type":"message-updated","message":{"id":"127968976935321600","content":"vote now","created_at":1797735781650,"updated_at":1797735781752},"member":{},"user":{"id":"visitor-d71af2bc53398568e2aff5639f499ff0","name":"Web Visitor"},"_roomspan":{"id":"AegieYkzKxXBe0CkKJqWZv/127968976947904512/XU4RVIC8GxHjIgA68zJXAb","revision":1,"speaker":"1KCoAUMnVz6p_yhMvSe7LW","platform":"local"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797735781758}');
INSERT INTO "events" VALUES(10,'web','["message-created","mirror","127968977371529216",""]',1797735781764,0,509,'{"type":"message-created","message":{"id":"127968977371529216","content":"<author id=\"visitor-d71af2bc53398568e2aff5639f499ff0\" name=\"Web Visitor\"/>vote","created_at":1797735781678},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"AegieYkzKxXBe0CkKJqWZv/127968976947904512/XU4RVIC8GxHjIgA68zJXAb","revision":0,"speaker":"1KCoAUMnVz6p_yhMvSe7LW","platform":"local"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797735781764}');
INSERT INTO "events" VALUES(11,'web',NULL,1797735781779,0,362,'{"type":"reaction-added","message":{"id":"127968976935321600"},"emoji":{"id":"👍"},"user":{"id":"visitor-d71af2bc53398568e2aff5639f499ff0","name":"Web Visitor"},"member":{},"_roomspan":{"id":"AegieYkzKxXBe0CkKJqWZv/bHrvUvh9doixlsyoeGvCv6","revision":1},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797735781779}');
INSERT INTO "events" VALUES(12,'web','["message-updated","mirror","127968977371529216",1]',1797735781791,0,513,'{"type":"message-updated","message":{"id":"127968977371529216","content":"<author id=\"visitor-d71af2bc53398568e2aff5639f499ff0\" name=\"Web Visitor\"/>vote now","updated_at":1797735781791},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"AegieYkzKxXBe0CkKJqWZv/127968976947904512/XU4RVIC8GxHjIgA68zJXAb","revision":1,"speaker":"1KCoAUMnVz6p_yhMvSe7LW","platform":"local"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797735781791}');
INSERT INTO "events" VALUES(13,'web',NULL,1797735782302,0,333,'{"type":"reaction-added","message":{"id":"127968977371529216"},"emoji":{"id":"👍"},"user":{"id":"web","name":"web","is_bot":true},"member":{},"_roomspan":{"id":"AegieYkzKxXBe0CkKJqWZv/bHrvUvh9doixlsyoeGvCv6","revision":1},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797735782302}');
INSERT INTO "events" VALUES(14,'discord','["message-created","1122334455667788991","1584043421570433024",""]',1797735782314,0,637,'{"type":"message-created","message":{"id":"1584043421570433024","content":"<author id=\"visitor-d71af2bc53398568e2aff5639f499ff0\" name=\"Web Visitor\"/>vote","created_at":1797735781806},"member":{},"user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"_roomspan":{"id":"AegieYkzKxXBe0CkKJqWZv/127968976947904512/XU4RVIC8GxHjIgA68zJXAb","revision":0,"speaker":"1KCoAUMnVz6p_yhMvSe7LW","platform":"local"},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:38221/cdn/icons/900000000000000001/def456.png"},"timestamp":1797735782314}');
INSERT INTO "events" VALUES(15,'discord','["message-updated","1122334455667788991","1584043421570433024",1]',1797735782359,0,641,'{"type":"message-updated","message":{"id":"1584043421570433024","content":"<author id=\"visitor-d71af2bc53398568e2aff5639f499ff0\" name=\"Web Visitor\"/>vote now","updated_at":1797735782358},"member":{},"user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"_roomspan":{"id":"AegieYkzKxXBe0CkKJqWZv/127968976947904512/XU4RVIC8GxHjIgA68zJXAb","revision":1,"speaker":"1KCoAUMnVz6p_yhMvSe7LW","platform":"local"},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:38221/cdn/icons/900000000000000001/def456.png"},"timestamp":1797735782359}');
INSERT INTO "events" VALUES(16,'discord',NULL,1797735782444,0,461,'{"type":"reaction-added","message":{"id":"1584043421570433024"},"emoji":{"id":"👍"},"user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"member":{},"_roomspan":{"id":"AegieYkzKxXBe0CkKJqWZv/bHrvUvh9doixlsyoeGvCv6","revision":1},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:38221/cdn/icons/900000000000000001/def456.png"},"timestamp":1797735782444}');
INSERT INTO "events" VALUES(17,'web','["message-created","lobby","127968980471119872",""]',1797735782494,0,474,'{"type":"message-created","message":{"id":"127968980471119872","content":"<author id=\"7\" name=\"Far Away\"/><img src=\"internal:local/web/files/SvMCQt6WYQq9A1GY5Ks2JE\"/>","created_at":1797735782493},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"peer/1/signature","revision":2,"speaker":"speaker","platform":"matrix","via":"peer"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797735782494}');
INSERT INTO "events" VALUES(18,'web','["message-created","mirror","127968980529840128",""]',1797735782514,0,463,'{"type":"message-created","message":{"id":"127968980529840128","content":"<author id=\"7\" name=\"Far Away\"/><img src=\"internal:local/web/files/SvMCQt6WYQq9A1GY5Ks2JE\"/>","created_at":1797735782502},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"peer/1/signature","revision":2,"speaker":"speaker","platform":"matrix"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797735782514}');
INSERT INTO "events" VALUES(19,'discord','["message-created","1122334455667788991","1584043424531611648",""]',1797735782518,0,591,'{"type":"message-created","message":{"id":"1584043424531611648","content":"<author id=\"7\" name=\"Far Away\"/><img src=\"internal:local/web/files/SvMCQt6WYQq9A1GY5Ks2JE\"/>","created_at":1797735782512},"member":{},"user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"_roomspan":{"id":"peer/1/signature","revision":2,"speaker":"speaker","platform":"matrix"},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:38221/cdn/icons/900000000000000001/def456.png"},"timestamp":1797735782518}');
INSERT INTO "events" VALUES(20,'web','["message-created","other","127968980571783168",""]',1797735782520,0,474,'{"type":"message-created","message":{"id":"127968980571783168","content":"<author id=\"7\" name=\"Far Away\"/><img src=\"internal:local/web/files/SvMCQt6WYQq9A1GY5Ks2JE\"/>","created_at":1797735782515},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"peer/1/signature","revision":2,"speaker":"speaker","platform":"matrix","via":"peer"},"channel":{"id":"other","type":0,"name":"other"},"guild":{"id":"web","name":"web"},"timestamp":1797735782520}');
INSERT INTO "events" VALUES(21,'discord','["message-created","1122334455667788993","1584043424636469248",""]',1797735782541,0,589,'{"type":"message-created","message":{"id":"1584043424636469248","content":"<author id=\"7\" name=\"Far Away\"/><img src=\"internal:local/web/files/SvMCQt6WYQq9A1GY5Ks2JE\"/>","created_at":1797735782537},"member":{},"user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"_roomspan":{"id":"peer/1/signature","revision":2,"speaker":"speaker","platform":"matrix"},"channel":{"id":"1122334455667788993","type":0,"name":"other"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:38221/cdn/icons/900000000000000001/def456.png"},"timestamp":1797735782541}');
INSERT INTO "events" VALUES(22,'qq','["message-created","group","1",""]',1797735782558,0,380,'{"type":"message-created","message":{"id":"1","content":"unbridged","created_at":1797735782557},"member":{},"user":{"id":"20002","name":"QQ User"},"_roomspan":{"id":"AegieYkzKxXBe0CkKJqWZv/127968980743749632/ohELMV_QBsQFpUK4MOtRlR","revision":0,"speaker":"L_RG4RlBsfxSFs-WvcPhep","platform":"qq"},"channel":{"id":"group","type":0},"guild":{"id":"group"},"timestamp":1797735782558}');
INSERT INTO "events" VALUES(23,'discord',NULL,1797735782604,0,242,'{"type":"channel-updated","guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:38221/cdn/icons/900000000000000001/def456.png"},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"timestamp":1797735782604}');
INSERT INTO "events" VALUES(24,'web',NULL,1797735782617,0,206,'{"type":"guild-member-updated","guild":{"id":"web","name":"web"},"user":{"id":"visitor-d71af2bc53398568e2aff5639f499ff0","name":"Web Visitor"},"member":{"joined_at":1797735781648},"timestamp":1797735782617}');
INSERT INTO "events" VALUES(25,'web',NULL,1797735782634,0,331,'{"type":"reaction-added","message":{"id":"127968976935321600"},"emoji":{"id":"🎉"},"user":{"id":"web","name":"web","is_bot":true},"member":{},"_roomspan":{"id":"AegieYkzKxXBe0CkKJqWZv/TGw838ME4PfrJ3sN-e6NXQ","revision":1},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797735782634}');
INSERT INTO "events" VALUES(26,'web',NULL,1797735782650,0,333,'{"type":"reaction-added","message":{"id":"127968977371529216"},"emoji":{"id":"🎉"},"user":{"id":"web","name":"web","is_bot":true},"member":{},"_roomspan":{"id":"AegieYkzKxXBe0CkKJqWZv/TGw838ME4PfrJ3sN-e6NXQ","revision":1},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797735782650}');
INSERT INTO "events" VALUES(27,'discord',NULL,1797735782684,1,890,'{"type":"login-updated","login":{"sn":1,"status":0,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797735782684}');
INSERT INTO "events" VALUES(28,'web',NULL,1797735782684,1,615,'{"type":"login-updated","login":{"sn":2,"status":0,"adapter":"local","platform":"local","user":{"id":"web","name":"web","is_bot":true},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797735782684}');
INSERT INTO "events" VALUES(29,'qq',NULL,1797735782684,1,301,'{"type":"login-updated","login":{"sn":3,"status":0,"adapter":"satori","platform":"qq","user":{"id":"10001","name":"bot"},"features":["bridge.list","guild.get","login.get","message.copies","message.create","message.delete","message.update","reaction.create","upload.create"]},"timestamp":1797735782684}');
CREATE TABLE file_chunks (
    file_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    bytes BLOB NOT NULL,
    PRIMARY KEY (file_id, position)
  ) STRICT;
INSERT INTO "file_chunks" VALUES(127968980383039488,0,X'89504E470D0A1A0A0000000D49484452000000010000000108060000001F15C4890000000D4944415478DA6364F8CFF01F0004060200A43E5F440000000049454E44AE426082');
CREATE TABLE files (
    id INTEGER PRIMARY KEY,
    key TEXT UNIQUE,
    type TEXT NOT NULL,
    name TEXT,
    size INTEGER NOT NULL DEFAULT 0,
    expires_at INTEGER
  ) STRICT;
INSERT INTO "files" VALUES(127968980383039488,'SvMCQt6WYQq9A1GY5Ks2JE','image/png','a.png',70,NULL);
CREATE TABLE history (
    id INTEGER PRIMARY KEY,
    account TEXT NOT NULL,
    channel TEXT NOT NULL,
    key TEXT NOT NULL,
    data TEXT,
    UNIQUE (account, channel, key)
  ) STRICT;
INSERT INTO "history" VALUES(127968976926932992,'web','/members','visitor-d71af2bc53398568e2aff5639f499ff0','{"user":{"id":"visitor-d71af2bc53398568e2aff5639f499ff0","name":"Web Visitor"},"joinedAt":1797735781648,"mutedUntil":4951335782617,"standing":"in"}');
INSERT INTO "history" VALUES(127968976935321600,'web','lobby','visitor-d71af2bc53398568e2aff5639f499ff0/db1b07d8b4ad5011','{"user":{"id":"visitor-d71af2bc53398568e2aff5639f499ff0","name":"Web Visitor"},"createdAt":1797735781650,"updatedAt":1797735781752,"reactions":[{"emoji":"👍","users":[{"id":"visitor-d71af2bc53398568e2aff5639f499ff0","name":"Web Visitor"}]},{"emoji":"🎉","users":[{"id":"web","name":"web","is_bot":true}]}],"isPinned":true,"content":"vote now"}');
INSERT INTO "history" VALUES(127968977371529216,'web','mirror','127968976968876032-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797735781678,"updatedAt":1797735781780,"platform":"local","reactions":[{"emoji":"👍","users":[{"id":"web","name":"web","is_bot":true}]},{"emoji":"🎉","users":[{"id":"web","name":"web","is_bot":true}]}],"content":"<author id=\"visitor-d71af2bc53398568e2aff5639f499ff0\" name=\"Web Visitor\"/>vote now"}');
INSERT INTO "history" VALUES(127968980471119872,'web','lobby','127968980454342657-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797735782493,"platform":"matrix","content":"<author id=\"7\" name=\"Far Away\"/><img src=\"internal:local/web/files/SvMCQt6WYQq9A1GY5Ks2JE\"/>"}');
INSERT INTO "history" VALUES(127968980529840128,'web','mirror','127968980475314177-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797735782502,"platform":"matrix","content":"<author id=\"7\" name=\"Far Away\"/><img src=\"internal:local/web/files/SvMCQt6WYQq9A1GY5Ks2JE\"/>"}');
INSERT INTO "history" VALUES(127968980571783168,'web','other','127968980534034432-0','{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797735782515,"platform":"matrix","content":"<author id=\"7\" name=\"Far Away\"/><img src=\"internal:local/web/files/SvMCQt6WYQq9A1GY5Ks2JE\"/>"}');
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
  , origin TEXT, revision INTEGER NOT NULL DEFAULT 0, unbridged_since INTEGER) STRICT;
INSERT INTO "messages" VALUES(127968976947904512,'web','lobby','platform','{"id":"visitor-d71af2bc53398568e2aff5639f499ff0","name":"Web Visitor","key":"[\"web\",\"user\",\"visitor-d71af2bc53398568e2aff5639f499ff0\"]","platform":"local"}',NULL,'vote now',1797735781752,0,NULL,1,NULL);
INSERT INTO "messages" VALUES(127968980454342656,'web','lobby','api-author','{"id":"7","name":"Far Away","key":"[\"/federated\",\"speaker\"]","platform":"matrix"}',NULL,'<img src="internal:local/web/files/SvMCQt6WYQq9A1GY5Ks2JE"/>',0,0,'peer/1/signature',2,NULL);
INSERT INTO "messages" VALUES(127968980743749632,'qq','group','platform','{"id":"20002","name":"QQ User","key":"[\"qq\",\"user\",\"20002\"]","platform":"qq"}',NULL,'unbridged',0,0,NULL,0,1797735782558);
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
INSERT INTO "parts" VALUES('discord','1122334455667788991','1584043421570433024',127968976947904512,0,'1584043421411049472',0);
INSERT INTO "parts" VALUES('discord','1122334455667788991','1584043424531611648',127968980454342656,0,'1584043421411049472',0);
INSERT INTO "parts" VALUES('discord','1122334455667788993','1584043424636469248',127968980454342656,0,'1584043424611303424',0);
INSERT INTO "parts" VALUES('qq','group','1',127968980743749632,0,NULL,0);
INSERT INTO "parts" VALUES('web','lobby','127968976935321600',127968976947904512,0,NULL,0);
INSERT INTO "parts" VALUES('web','lobby','127968980471119872',127968980454342656,0,'login',0);
INSERT INTO "parts" VALUES('web','mirror','127968977371529216',127968976947904512,0,'login',0);
INSERT INTO "parts" VALUES('web','mirror','127968980529840128',127968980454342656,0,'login',0);
INSERT INTO "parts" VALUES('web','other','127968980571783168',127968980454342656,0,'login',0);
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
INSERT INTO "reactions" VALUES(127968976947904512,'discord','1122334455667788991','👍','AegieYkzKxXBe0CkKJqWZv/bHrvUvh9doixlsyoeGvCv6',0,'900000000000000003','👍',1,1);
INSERT INTO "reactions" VALUES(127968976947904512,'web','lobby','🎉','AegieYkzKxXBe0CkKJqWZv/TGw838ME4PfrJ3sN-e6NXQ',0,'web','🎉',1,1);
INSERT INTO "reactions" VALUES(127968976947904512,'web','lobby','👍','AegieYkzKxXBe0CkKJqWZv/bHrvUvh9doixlsyoeGvCv6',1,'visitor-d71af2bc53398568e2aff5639f499ff0','👍',1,1);
INSERT INTO "reactions" VALUES(127968976947904512,'web','mirror','🎉','AegieYkzKxXBe0CkKJqWZv/TGw838ME4PfrJ3sN-e6NXQ',0,'web','🎉',1,1);
INSERT INTO "reactions" VALUES(127968976947904512,'web','mirror','👍','AegieYkzKxXBe0CkKJqWZv/bHrvUvh9doixlsyoeGvCv6',0,'web','👍',1,1);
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
INSERT INTO "state" VALUES('adapter/discord/discord:channel/1122334455667788991','{"value":"1584043421411049472"}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:channel/1122334455667788993','{"value":"1584043424611303424"}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:mutes','{"value":[{"target":{"channel":"1122334455667788991"},"until":1797735787592,"before":"inherited"}]}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:webhook/1584043421411049472','{"value":{"id":"1584043421411049472","token":"webhook-secret-1584043421411049472"}}',NULL);
INSERT INTO "state" VALUES('adapter/discord/discord:webhook/1584043424611303424','{"value":{"id":"1584043424611303424","token":"webhook-secret-1584043424611303424"}}',NULL);
INSERT INTO "state" VALUES('adapter/qq/satori:cursor','{"value":{"endpoint":"http://127.0.0.1:46243/satori","stream":"http://127.0.0.1:46243/satori","sn":1}}',NULL);
INSERT INTO "state" VALUES('adapter/qq/satori:remote','{"value":{"features":["message.create","message.delete","message.update","reaction.create","guild.get"],"proxied":["https://hotlink.example/"]}}',NULL);
INSERT INTO "state" VALUES('adapter/web/local:pins/lobby','{"value":["127968976935321600"]}',NULL);
INSERT INTO "state" VALUES('core:media-key','{"value":"df54108245bf045dce98e3efa54393655abadc5f7714d4aee9e384430e0b0e36"}',NULL);
INSERT INTO "state" VALUES('login/discord/discord:user','{"value":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true}}',NULL);
INSERT INTO "state" VALUES('login/qq/satori:user','{"value":{"id":"10001","name":"bot"}}',NULL);
INSERT INTO "state" VALUES('login/web/local:user','{"value":{"id":"web","name":"web","is_bot":true}}',NULL);
CREATE TABLE webhooks (
    url TEXT PRIMARY KEY,
    token TEXT,
    owner TEXT NOT NULL
  ) STRICT, WITHOUT ROWID;
INSERT INTO "webhooks" VALUES('http://127.0.0.1:39103/hook','theirs','');
CREATE UNIQUE INDEX parts_of_message ON parts (message_id, account, channel, position);
CREATE INDEX lanes ON deliveries (account, channel, id) WHERE dead_at IS NULL;
CREATE INDEX requests_by_key ON requests (key);
CREATE INDEX history_of_room ON history (account, channel, id) WHERE data IS NOT NULL;
CREATE UNIQUE INDEX messages_by_origin ON messages (origin) WHERE origin IS NOT NULL;
CREATE INDEX unbridged_messages ON messages (unbridged_since) WHERE unbridged_since IS NOT NULL;
CREATE UNIQUE INDEX events_by_key ON events (account, key) WHERE key IS NOT NULL;
CREATE INDEX unused_files ON files (expires_at) WHERE expires_at IS NOT NULL;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('events',29);
COMMIT;
