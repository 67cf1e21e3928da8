-- A PostgreSQL database as format 6 wrote it, after its node was killed. It never changes: every later version must open it whole.
CREATE FUNCTION public.count_deliveries() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
  BEGIN
    IF TG_OP = 'INSERT' THEN
      PERFORM count_lane(account, channel, (dead_at IS NOT NULL)::int, count(*)) FROM added
      GROUP BY account, channel, dead_at IS NOT NULL;
    ELSIF TG_OP = 'DELETE' THEN
      PERFORM count_lane(account, channel, (dead_at IS NOT NULL)::int, -count(*)) FROM removed
      GROUP BY account, channel, dead_at IS NOT NULL;
    ELSE
      PERFORM count_lane(account, channel, (dead_at IS NOT NULL)::int, sum(n)) FROM (
        SELECT account, channel, dead_at, 1 AS n FROM added UNION ALL SELECT account, channel, dead_at, -1 FROM removed
      ) AS changed GROUP BY account, channel, dead_at IS NOT NULL HAVING sum(n) <> 0;
    END IF;
    RETURN NULL;
  END $$;
CREATE FUNCTION public.count_lane(text, text, bigint, bigint) RETURNS void
    LANGUAGE plpgsql
    AS $_$
  BEGIN
    DELETE FROM backlog WHERE account = $1 AND channel = $2 AND is_dead = $3 AND size + $4 = 0;
    IF FOUND THEN RETURN; END IF;
    INSERT INTO backlog VALUES ($1, $2, $3, $4)
    ON CONFLICT (account, channel, is_dead) DO UPDATE SET size = backlog.size + $4;
  END $_$;
CREATE FUNCTION public.next_event() RETURNS bigint
    LANGUAGE plpgsql
    AS $$
  DECLARE sn BIGINT;
  BEGIN
    UPDATE ledger SET last_event = last_event + 1 RETURNING last_event INTO sn;
    RETURN sn;
  END $$;
CREATE TABLE public.backlog (
    account text NOT NULL COLLATE pg_catalog."C",
    channel text NOT NULL COLLATE pg_catalog."C",
    is_dead bigint NOT NULL,
    size bigint NOT NULL
);
CREATE TABLE public.deliveries (
    id bigint NOT NULL,
    account text NOT NULL COLLATE pg_catalog."C",
    channel text NOT NULL COLLATE pg_catalog."C",
    message_id bigint,
    task text NOT NULL COLLATE pg_catalog."C",
    progress text COLLATE pg_catalog."C",
    in_doubt_since bigint,
    dead_at bigint,
    cause text COLLATE pg_catalog."C",
    started_at bigint,
    failures bigint DEFAULT 0 NOT NULL,
    sent text COLLATE pg_catalog."C"
);
CREATE TABLE public.entrances (
    message_id bigint NOT NULL,
    account text NOT NULL COLLATE pg_catalog."C",
    channel text NOT NULL COLLATE pg_catalog."C",
    posted bigint NOT NULL
);
CREATE TABLE public.events (
    sn bigint DEFAULT public.next_event() NOT NULL,
    account text NOT NULL COLLATE pg_catalog."C",
    key text COLLATE pg_catalog."C",
    at bigint NOT NULL,
    is_login bigint NOT NULL,
    size bigint NOT NULL,
    body text NOT NULL COLLATE pg_catalog."C",
    quoted_id bigint
);
CREATE TABLE public.file_chunks (
    file_id bigint NOT NULL,
    "position" bigint NOT NULL,
    bytes bytea NOT NULL
);
CREATE TABLE public.files (
    id bigint NOT NULL,
    key text COLLATE pg_catalog."C",
    type text NOT NULL COLLATE pg_catalog."C",
    name text COLLATE pg_catalog."C",
    size bigint DEFAULT 0 NOT NULL,
    expires_at bigint,
    fetched_at bigint,
    used_at bigint,
    held_at bigint
);
CREATE TABLE public.history (
    id bigint NOT NULL,
    account text NOT NULL COLLATE pg_catalog."C",
    channel text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C",
    data text COLLATE pg_catalog."C"
);
CREATE TABLE public.ledger (
    last_id bigint NOT NULL,
    last_event bigint NOT NULL,
    revision bigint NOT NULL
);
CREATE TABLE public.message_files (
    message_id bigint NOT NULL,
    key text NOT NULL COLLATE pg_catalog."C",
    dropped_by bigint
);
CREATE TABLE public.messages (
    id bigint NOT NULL,
    account text NOT NULL COLLATE pg_catalog."C",
    channel text NOT NULL COLLATE pg_catalog."C",
    source text NOT NULL COLLATE pg_catalog."C",
    author text NOT NULL COLLATE pg_catalog."C",
    quote text COLLATE pg_catalog."C",
    content text NOT NULL COLLATE pg_catalog."C",
    revised_at bigint NOT NULL,
    deleted bigint DEFAULT 0 NOT NULL,
    origin text COLLATE pg_catalog."C",
    revision bigint DEFAULT 0 NOT NULL,
    unbridged_since bigint,
    thread text COLLATE pg_catalog."C",
    pinned bigint DEFAULT 0 NOT NULL,
    pinned_at bigint DEFAULT 0 NOT NULL,
    written_at bigint
);
CREATE TABLE public.nodes (
    id text NOT NULL,
    pid integer NOT NULL,
    profile text NOT NULL
);
CREATE TABLE public.owners (
    account text NOT NULL,
    node text NOT NULL,
    report text
);
CREATE TABLE public.parked_events (
    id bigint NOT NULL,
    account text NOT NULL COLLATE pg_catalog."C",
    channel text NOT NULL COLLATE pg_catalog."C",
    type text NOT NULL COLLATE pg_catalog."C",
    platform_id text COLLATE pg_catalog."C",
    event text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.parts (
    account text NOT NULL COLLATE pg_catalog."C",
    channel text NOT NULL COLLATE pg_catalog."C",
    platform_id text NOT NULL COLLATE pg_catalog."C",
    message_id bigint NOT NULL,
    "position" bigint,
    voice text COLLATE pg_catalog."C",
    removed bigint DEFAULT 0 NOT NULL,
    files text COLLATE pg_catalog."C",
    pinned bigint DEFAULT 0 NOT NULL,
    revision bigint,
    is_late bigint DEFAULT 0 NOT NULL,
    has_thread bigint DEFAULT 0 NOT NULL
);
CREATE TABLE public.people (
    account text NOT NULL COLLATE pg_catalog."C",
    alias text NOT NULL COLLATE pg_catalog."C",
    user_id text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.reactions (
    message_id bigint NOT NULL,
    account text NOT NULL COLLATE pg_catalog."C",
    channel text NOT NULL COLLATE pg_catalog."C",
    emoji text NOT NULL COLLATE pg_catalog."C",
    reactor text NOT NULL COLLATE pg_catalog."C",
    heard bigint NOT NULL,
    user_id text NOT NULL COLLATE pg_catalog."C",
    emoji_id text NOT NULL COLLATE pg_catalog."C",
    revision bigint NOT NULL,
    active bigint NOT NULL
);
CREATE TABLE public.receipts (
    message_id bigint NOT NULL,
    id bigint NOT NULL,
    account text NOT NULL COLLATE pg_catalog."C",
    channel text NOT NULL COLLATE pg_catalog."C",
    action text NOT NULL COLLATE pg_catalog."C",
    state text NOT NULL COLLATE pg_catalog."C",
    started_at bigint,
    ended_at bigint NOT NULL,
    failures bigint NOT NULL,
    cause text COLLATE pg_catalog."C"
);
CREATE TABLE public.requests (
    delivery_id bigint NOT NULL,
    key text NOT NULL COLLATE pg_catalog."C",
    is_async bigint NOT NULL,
    outcome text COLLATE pg_catalog."C",
    settled_at bigint,
    message_id bigint
);
CREATE TABLE public.room_names (
    account text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL COLLATE pg_catalog."C",
    channel text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.roomspan (
    format bigint NOT NULL
);
CREATE TABLE public.state (
    key text NOT NULL COLLATE pg_catalog."C",
    value text NOT NULL COLLATE pg_catalog."C",
    expires_at bigint
);
CREATE TABLE public.webhooks (
    url text NOT NULL COLLATE pg_catalog."C",
    token text COLLATE pg_catalog."C",
    owner text NOT NULL COLLATE pg_catalog."C"
);
INSERT INTO public.backlog VALUES ('discord', '1122334455667788991', 0, 2);
INSERT INTO public.deliveries VALUES (128357035291967488, 'discord', '1122334455667788991', 128357035132583936, '{"action":"create"}', NULL, 1797828302101, NULL, 'the outcome of a send was unknown: the connection broke, or Roomspan stopped', 1797828302101, 1, '{"step":"post","draft":{"channel":"1122334455667788991","voice":{"id":"1584431479520231424","showsAuthor":true,"replies":false},"author":{"id":"web","name":"web","key":"[\"web\",\"user\",\"web\"]","platform":"local","isBot":true},"content":["in doubt"],"isAction":false,"files":[],"source":{"account":"web","channel":"lobby"},"origin":{"id":"qlUNuXs5mKMXxTkXRy8LdU/128357035132583936/eg-lOn7NdnHYr3qB5qnPTz","revision":0,"speaker":"k3trjvxZ1GJ3F1Qly-d--e","platform":"local"},"key":"128357035291967488-0"},"end":8,"first":{"files":[],"isLate":false,"hasMoreBatches":false,"replacesCopy":false},"progress":{"revision":0,"restarts":0,"parts":[]}}');
INSERT INTO public.deliveries VALUES (128357036105663488, 'discord', '1122334455667788991', 128357036076302336, '{"action":"create"}', NULL, NULL, NULL, NULL, NULL, 0, NULL);
INSERT INTO public.events VALUES (1, 'discord', NULL, 1797828299150, 1, 836, '{"type":"login-updated","login":{"sn":1,"status":2,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003"},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797828299150}', NULL);
INSERT INTO public.events VALUES (2, 'web', NULL, 1797828299165, 1, 588, '{"type":"login-updated","login":{"sn":2,"status":2,"adapter":"local","platform":"local","user":{"id":"web"},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797828299165}', NULL);
INSERT INTO public.events VALUES (3, 'web', NULL, 1797828299276, 1, 615, '{"type":"login-updated","login":{"sn":2,"status":1,"adapter":"local","platform":"local","user":{"id":"web","name":"web","is_bot":true},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797828299276}', NULL);
INSERT INTO public.events VALUES (4, 'discord', NULL, 1797828300578, 1, 890, '{"type":"login-updated","login":{"sn":1,"status":1,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797828300578}', NULL);
INSERT INTO public.events VALUES (5, 'discord', '["message-created","1122334455667788991","1584431473706926080",""]', 1797828300905, 0, 679, '{"message":{"content":"","id":"1584431473706926080","created_at":1797828300645},"type":"message-created","user":{"id":"900000000000000004","name":"discord_user","nick":"Discord User","avatar":"http://127.0.0.1:45701/cdn/avatars/900000000000000004/abc123.png"},"_roomspan":{"id":"qlUNuXs5mKMXxTkXRy8LdU/128357030640484352/gzXKjSo9goCH4EL7ouYETY","revision":0,"speaker":"Tai1-QFEwiky4aZT1OARgM","platform":"discord"},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:45701/cdn/icons/900000000000000001/def456.png"},"member":{"joined_at":1797828300645,"roles":[]},"timestamp":1797828300905}', NULL);
INSERT INTO public.events VALUES (6, 'web', '["message-created","lobby","128357031764557824",""]', 1797828301148, 0, 427, '{"message":{"content":"","id":"128357031764557824","created_at":1797828301127},"type":"message-created","user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"qlUNuXs5mKMXxTkXRy8LdU/128357030640484352/gzXKjSo9goCH4EL7ouYETY","revision":0,"speaker":"Tai1-QFEwiky4aZT1OARgM","platform":"discord"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797828301148}', NULL);
INSERT INTO public.events VALUES (7, 'web', '["message-created","mirror","128357031894581248",""]', 1797828301169, 0, 429, '{"message":{"content":"","id":"128357031894581248","created_at":1797828301162},"type":"message-created","user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"qlUNuXs5mKMXxTkXRy8LdU/128357030640484352/gzXKjSo9goCH4EL7ouYETY","revision":0,"speaker":"Tai1-QFEwiky4aZT1OARgM","platform":"discord"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797828301169}', NULL);
INSERT INTO public.events VALUES (8, 'discord', '["message-deleted","1122334455667788991","1584431473706926080",true]', 1797828301381, 0, 611, '{"type":"message-deleted","message":{"id":"1584431473706926080","content":""},"user":{"id":"900000000000000004","name":"Discord User","avatar":"http://127.0.0.1:45701/cdn/avatars/900000000000000004/abc123.png"},"_roomspan":{"id":"qlUNuXs5mKMXxTkXRy8LdU/128357030640484352/gzXKjSo9goCH4EL7ouYETY","revision":0,"speaker":"Tai1-QFEwiky4aZT1OARgM","platform":"discord","retracted":true},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:45701/cdn/icons/900000000000000001/def456.png"},"member":{},"timestamp":1797828301381}', NULL);
INSERT INTO public.events VALUES (9, 'web', '["message-deleted","lobby","128357031764557824",true]', 1797828301586, 0, 417, '{"type":"message-deleted","message":{"id":"128357031764557824","content":""},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"qlUNuXs5mKMXxTkXRy8LdU/128357030640484352/gzXKjSo9goCH4EL7ouYETY","revision":0,"speaker":"Tai1-QFEwiky4aZT1OARgM","platform":"discord","retracted":true},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797828301586}', NULL);
INSERT INTO public.events VALUES (10, 'web', '["message-deleted","mirror","128357031894581248",true]', 1797828301613, 0, 419, '{"type":"message-deleted","message":{"id":"128357031894581248","content":""},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"qlUNuXs5mKMXxTkXRy8LdU/128357030640484352/gzXKjSo9goCH4EL7ouYETY","revision":0,"speaker":"Tai1-QFEwiky4aZT1OARgM","platform":"discord","retracted":true},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797828301613}', NULL);
INSERT INTO public.events VALUES (11, 'web', '["message-created","lobby","128357035266801664",""]', 1797828301973, 0, 433, '{"type":"message-created","message":{"id":"128357035266801664","content":"in doubt","created_at":1797828301964},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"qlUNuXs5mKMXxTkXRy8LdU/128357035132583936/eg-lOn7NdnHYr3qB5qnPTz","revision":0,"speaker":"k3trjvxZ1GJ3F1Qly-d--e","platform":"local"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797828301973}', NULL);
INSERT INTO public.events VALUES (12, 'web', '["message-created","mirror","128357035405213696",""]', 1797828302002, 0, 468, '{"type":"message-created","message":{"id":"128357035405213696","content":"<author id=\"web\" name=\"web\"/>in doubt","created_at":1797828301999},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"qlUNuXs5mKMXxTkXRy8LdU/128357035132583936/eg-lOn7NdnHYr3qB5qnPTz","revision":0,"speaker":"k3trjvxZ1GJ3F1Qly-d--e","platform":"local"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797828302002}', NULL);
INSERT INTO public.events VALUES (13, 'web', '["message-created","lobby","128357036097273856",""]', 1797828302167, 0, 491, '{"type":"message-created","message":{"id":"128357036097273856","content":"held<img src=\"internal:local/web/files/ShMXFNr6n-N8XqUU1riA5v\"/>","created_at":1797828302164},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"qlUNuXs5mKMXxTkXRy8LdU/128357036076302336/TAU7O3t58PP5oVNRoW_IEF","revision":0,"speaker":"k3trjvxZ1GJ3F1Qly-d--e","platform":"local"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797828302167}', NULL);
INSERT INTO public.events VALUES (14, 'web', '["message-created","mirror","128357036164382720",""]', 1797828302182, 0, 526, '{"type":"message-created","message":{"id":"128357036164382720","content":"<author id=\"web\" name=\"web\"/>held<img src=\"internal:local/web/files/ShMXFNr6n-N8XqUU1riA5v\"/>","created_at":1797828302180},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"qlUNuXs5mKMXxTkXRy8LdU/128357036076302336/TAU7O3t58PP5oVNRoW_IEF","revision":0,"speaker":"k3trjvxZ1GJ3F1Qly-d--e","platform":"local"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"member":{},"timestamp":1797828302182}', NULL);
INSERT INTO public.file_chunks VALUES (128357034268557312, 0, '\x89504e470d0a1a0a0000000d49484452000000010000000108060000001f15c4890000000d4944415478da6364f8cff01f0004060200a43e5f440000000049454e44ae426082');
INSERT INTO public.files VALUES (128357034268557312, 'ShMXFNr6n-N8XqUU1riA5v', 'image/png', 'a.png', 70, NULL, NULL, NULL, 1797828302158);
INSERT INTO public.history VALUES (128357031764557824, 'web', 'lobby', '128357030778897408-0', NULL);
INSERT INTO public.history VALUES (128357031894581248, 'web', 'mirror', '128357030799867904-0', NULL);
INSERT INTO public.history VALUES (128357035266801664, 'web', 'lobby', '128357035132584960-0', '{"content":"in doubt","user":{"id":"web","name":"web","is_bot":true},"createdAt":1797828301964}');
INSERT INTO public.history VALUES (128357035405213696, 'web', 'mirror', '128357035291968512-0', '{"content":"<author id=\"web\" name=\"web\"/>in doubt","user":{"id":"web","name":"web","is_bot":true},"createdAt":1797828301999,"platform":"local"}');
INSERT INTO public.history VALUES (128357036097273856, 'web', 'lobby', '128357036076303360-0', '{"content":"held<img src=\"internal:local/web/files/ShMXFNr6n-N8XqUU1riA5v\"/>","user":{"id":"web","name":"web","is_bot":true},"createdAt":1797828302164}');
INSERT INTO public.history VALUES (128357036164382720, 'web', 'mirror', '128357036105664512-0', '{"content":"<author id=\"web\" name=\"web\"/>held<img src=\"internal:local/web/files/ShMXFNr6n-N8XqUU1riA5v\"/>","user":{"id":"web","name":"web","is_bot":true},"createdAt":1797828302180,"platform":"local"}');
INSERT INTO public.ledger VALUES (128357036214714368, 14, 0);
INSERT INTO public.message_files VALUES (128357030640484352, 'cached/0kL2uH-4XFv803ERUmPvc5', 128357032393703424);
INSERT INTO public.message_files VALUES (128357036076302336, 'ShMXFNr6n-N8XqUU1riA5v', NULL);
INSERT INTO public.messages VALUES (128357030640484352, 'discord', '1122334455667788991', 'platform', '{"username":"discord_user","key":"[\"discord\",\"user\",\"900000000000000004\"]","platform":"discord","id":"900000000000000004","name":"Discord User","avatar":"http://127.0.0.1:45701/cdn/avatars/900000000000000004/abc123.png"}', NULL, '', 0, 1, NULL, 0, NULL, NULL, 0, 0, 1797828300645);
INSERT INTO public.messages VALUES (128357035132583936, 'web', 'lobby', 'api', '{"isBot":true,"key":"[\"web\",\"user\",\"web\"]","platform":"local","id":"web","name":"web"}', NULL, 'in doubt', 0, 0, NULL, 0, NULL, NULL, 0, 0, 1797828301934);
INSERT INTO public.messages VALUES (128357036076302336, 'web', 'lobby', 'api', '{"isBot":true,"key":"[\"web\",\"user\",\"web\"]","platform":"local","id":"web","name":"web"}', NULL, 'held<img src="internal:local/web/files/ShMXFNr6n-N8XqUU1riA5v"/>', 0, 0, NULL, 0, NULL, NULL, 0, 0, 1797828302159);
INSERT INTO public.nodes VALUES ('cd7fc8ee-3092-4186-8111-79ab8ab5dd01', 30352, '{"url":"http://127.0.0.1:18235","version":"0.1.0","startedAt":1797828297534,"accounts":["discord","web","@webhooks"],"configured":["discord","web"],"hears":[],"fingerprint":"Nvz81mLkJSG5sH-n5KN8n-"}');
INSERT INTO public.owners VALUES ('@webhooks', 'cd7fc8ee-3092-4186-8111-79ab8ab5dd01', '{"trusted":[],"troubles":[]}');
INSERT INTO public.owners VALUES ('web', 'cd7fc8ee-3092-4186-8111-79ab8ab5dd01', '{"presence":{"status":1,"user":{"id":"web","name":"web","is_bot":true},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"],"trouble":"it has not connected yet"},"trusted":[],"troubles":[]}');
INSERT INTO public.owners VALUES ('discord', 'cd7fc8ee-3092-4186-8111-79ab8ab5dd01', '{"presence":{"status":1,"user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"],"trouble":"it has not connected yet"},"trusted":[],"troubles":[]}');
INSERT INTO public.parked_events VALUES (128357036214714368, 'discord', '1122334455667788991', 'message-created', '1584431480111628288', '{"channel":"1122334455667788991","message":{"id":"1584431480111628288","user":{"id":"900000000000000004","name":"discord_user","nick":"Discord User","avatar":"http://127.0.0.1:45701/cdn/avatars/900000000000000004/abc123.png"},"member":{"joined_at":1797828302172,"roles":[]},"content":[{"type":"quote","attrs":{"id":"1584431479969021952"},"children":[{"type":"author","attrs":{"id":"1584431479520231424","name":"web"},"children":[]},"in doubt"]},"parked"],"createdAt":1797828302172},"type":"message-created"}');
INSERT INTO public.parts VALUES ('discord', '1122334455667788991', '1584431473706926080', 128357030640484352, 0, NULL, 1, NULL, 0, NULL, 0, 0);
INSERT INTO public.parts VALUES ('web', 'lobby', '128357031764557824', 128357030640484352, 0, 'login', 1, NULL, 0, NULL, 0, 0);
INSERT INTO public.parts VALUES ('web', 'mirror', '128357031894581248', 128357030640484352, 0, 'login', 1, NULL, 0, NULL, 0, 0);
INSERT INTO public.parts VALUES ('web', 'lobby', '128357035266801664', 128357035132583936, 0, 'login', 0, '[]', 0, NULL, 0, 0);
INSERT INTO public.parts VALUES ('web', 'mirror', '128357035405213696', 128357035132583936, 0, 'login', 0, '[]', 0, NULL, 0, 0);
INSERT INTO public.parts VALUES ('web', 'lobby', '128357036097273856', 128357036076302336, 0, 'login', 0, '[]', 0, NULL, 0, 0);
INSERT INTO public.parts VALUES ('web', 'mirror', '128357036164382720', 128357036076302336, 0, 'login', 0, '[]', 0, NULL, 0, 0);
INSERT INTO public.people VALUES ('discord', '900000000000000004', '900000000000000004', 'Discord User');
INSERT INTO public.receipts VALUES (128357030640484352, 128357030778897408, 'web', 'lobby', 'create', 'delivered', 1797828301081, 1797828301149, 0, NULL);
INSERT INTO public.receipts VALUES (128357030640484352, 128357030799867904, 'web', 'mirror', 'create', 'delivered', 1797828301081, 1797828301170, 0, NULL);
INSERT INTO public.receipts VALUES (128357030640484352, 128357032750219264, 'web', 'lobby', 'delete', 'delivered', 1797828301414, 1797828301586, 0, NULL);
INSERT INTO public.receipts VALUES (128357030640484352, 128357032750220288, 'web', 'mirror', 'delete', 'delivered', 1797828301414, 1797828301613, 0, NULL);
INSERT INTO public.receipts VALUES (128357035132583936, 128357035132584960, 'web', 'lobby', 'create', 'delivered', 1797828301960, 1797828301974, 0, NULL);
INSERT INTO public.receipts VALUES (128357035132583936, 128357035291968512, 'web', 'mirror', 'create', 'delivered', 1797828301985, 1797828302002, 0, NULL);
INSERT INTO public.receipts VALUES (128357036076302336, 128357036076303360, 'web', 'lobby', 'create', 'delivered', 1797828302163, 1797828302167, 0, NULL);
INSERT INTO public.receipts VALUES (128357036076302336, 128357036105664512, 'web', 'mirror', 'create', 'delivered', 1797828302172, 1797828302182, 0, NULL);
INSERT INTO public.roomspan VALUES (6);
INSERT INTO public.state VALUES ('core:media-key', '{"value":"53297313f187056ecd34144079be6a423b959f164c786abf0687662c8a4c2f82"}', NULL);
INSERT INTO public.state VALUES ('login/discord/discord:logins-due', '{"value":1797828443105}', NULL);
INSERT INTO public.state VALUES ('login/web/local:user', '{"value":{"id":"web","name":"web","is_bot":true}}', NULL);
INSERT INTO public.state VALUES ('login/discord/discord:user', '{"value":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true}}', NULL);
INSERT INTO public.state VALUES ('adapter/discord/discord:cursor/1122334455667788991', '{"value":"1584431471639134208"}', NULL);
INSERT INTO public.state VALUES ('adapter/discord/discord:cursor/1122334455667788993', '{"value":"1584431471639134208"}', NULL);
INSERT INTO public.state VALUES ('adapter/discord/discord:followed', '{"value":["1122334455667788991","1122334455667788993"]}', NULL);
INSERT INTO public.state VALUES ('adapter/discord/discord:webhook/1584431479520231424', '{"value":{"id":"1584431479520231424","token":"webhook-secret-1584431479520231424"}}', NULL);
INSERT INTO public.state VALUES ('adapter/discord/discord:channel/1122334455667788991', '{"value":"1584431479520231424"}', NULL);
ALTER TABLE ONLY public.backlog
    ADD CONSTRAINT backlog_pkey PRIMARY KEY (account, channel, is_dead);
ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.entrances
    ADD CONSTRAINT entrances_pkey PRIMARY KEY (message_id, account, channel, posted);
ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_pkey PRIMARY KEY (sn);
ALTER TABLE ONLY public.file_chunks
    ADD CONSTRAINT file_chunks_pkey PRIMARY KEY (file_id, "position");
ALTER TABLE ONLY public.files
    ADD CONSTRAINT files_key_key UNIQUE (key);
ALTER TABLE ONLY public.files
    ADD CONSTRAINT files_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.history
    ADD CONSTRAINT history_account_channel_key_key UNIQUE (account, channel, key);
ALTER TABLE ONLY public.history
    ADD CONSTRAINT history_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.message_files
    ADD CONSTRAINT message_files_pkey PRIMARY KEY (message_id, key);
ALTER TABLE ONLY public.messages
    ADD CONSTRAINT messages_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.nodes
    ADD CONSTRAINT nodes_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.owners
    ADD CONSTRAINT owners_pkey PRIMARY KEY (account);
ALTER TABLE ONLY public.parked_events
    ADD CONSTRAINT parked_events_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.parts
    ADD CONSTRAINT parts_pkey PRIMARY KEY (account, channel, platform_id);
ALTER TABLE ONLY public.people
    ADD CONSTRAINT people_pkey PRIMARY KEY (account, alias);
ALTER TABLE ONLY public.reactions
    ADD CONSTRAINT reactions_pkey PRIMARY KEY (message_id, account, channel, emoji, reactor, heard);
ALTER TABLE ONLY public.receipts
    ADD CONSTRAINT receipts_pkey PRIMARY KEY (message_id, id);
ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_pkey PRIMARY KEY (delivery_id);
ALTER TABLE ONLY public.room_names
    ADD CONSTRAINT room_names_pkey PRIMARY KEY (account, name);
ALTER TABLE ONLY public.state
    ADD CONSTRAINT state_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.webhooks
    ADD CONSTRAINT webhooks_pkey PRIMARY KEY (url);
CREATE INDEX cached_files ON public.files USING btree (used_at, size) WHERE (used_at IS NOT NULL);
CREATE INDEX dead_letters ON public.deliveries USING btree (id, dead_at) WHERE (dead_at IS NOT NULL);
CREATE INDEX deliveries_of_message ON public.deliveries USING btree (message_id) WHERE (message_id IS NOT NULL);
CREATE UNIQUE INDEX events_by_key ON public.events USING btree (account, key) WHERE (key IS NOT NULL);
CREATE INDEX expiring_state ON public.state USING btree (expires_at) WHERE (expires_at IS NOT NULL);
CREATE INDEX held_files ON public.files USING btree (held_at) WHERE (held_at IS NOT NULL);
CREATE INDEX history_of_room ON public.history USING btree (account, channel, id) WHERE (data IS NOT NULL);
CREATE INDEX lanes ON public.deliveries USING btree (account, channel, id) WHERE (dead_at IS NULL);
CREATE UNIQUE INDEX messages_by_origin ON public.messages USING btree (origin) WHERE (origin IS NOT NULL);
CREATE INDEX messages_of_file ON public.message_files USING btree (key, dropped_by);
CREATE INDEX parked_in_room ON public.parked_events USING btree (account, channel, id);
CREATE UNIQUE INDEX parts_of_message ON public.parts USING btree (message_id, account, channel, "position");
CREATE INDEX quoting_events ON public.events USING btree (quoted_id) WHERE (quoted_id IS NOT NULL);
CREATE INDEX requests_by_key ON public.requests USING btree (key);
CREATE INDEX requests_of_message ON public.requests USING btree (message_id) WHERE (message_id IS NOT NULL);
CREATE INDEX unbridged_messages ON public.messages USING btree (unbridged_since) WHERE (unbridged_since IS NOT NULL);
CREATE INDEX unused_files ON public.files USING btree (expires_at) WHERE (expires_at IS NOT NULL);
CREATE TRIGGER deliveries_added AFTER INSERT ON public.deliveries REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION public.count_deliveries();
CREATE TRIGGER deliveries_changed AFTER UPDATE ON public.deliveries REFERENCING OLD TABLE AS removed NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION public.count_deliveries();
CREATE TRIGGER deliveries_removed AFTER DELETE ON public.deliveries REFERENCING OLD TABLE AS removed FOR EACH STATEMENT EXECUTE FUNCTION public.count_deliveries();
