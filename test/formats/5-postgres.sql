-- A PostgreSQL database as format 5 wrote it, after its node was killed. It never changes: every later version must open it whole.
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
    failures bigint DEFAULT 0 NOT NULL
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
    pinned_at bigint DEFAULT 0 NOT NULL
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
CREATE TABLE public.parts (
    account text NOT NULL COLLATE pg_catalog."C",
    channel text NOT NULL COLLATE pg_catalog."C",
    platform_id text NOT NULL COLLATE pg_catalog."C",
    message_id bigint NOT NULL,
    "position" bigint,
    voice text COLLATE pg_catalog."C",
    removed bigint DEFAULT 0 NOT NULL,
    files text COLLATE pg_catalog."C",
    pinned bigint DEFAULT 0 NOT NULL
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
INSERT INTO public.backlog VALUES ('discord', '1122334455667788991', 1, 1);
INSERT INTO public.backlog VALUES ('discord', '1122334455667788991', 0, 1);
INSERT INTO public.deliveries VALUES (128066668151701504, 'discord', '1122334455667788991', 128066667711299584, '{"action":"create","content":"refused"}', NULL, NULL, 1797759073319, 'Discord answered 403: Missing Permissions (50013)', 1797759073137, 1);
INSERT INTO public.deliveries VALUES (128066674728370176, 'discord', '1122334455667788991', 128066674518654976, '{"action":"create","content":"waiting"}', NULL, NULL, NULL, 'Discord answered 503', 1797759074660, 2);
INSERT INTO public.events VALUES (1, 'discord', NULL, 1797759068705, 1, 836, '{"type":"login-updated","login":{"sn":1,"status":2,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003"},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797759068705}', NULL);
INSERT INTO public.events VALUES (2, 'web', NULL, 1797759068847, 1, 588, '{"type":"login-updated","login":{"sn":2,"status":2,"adapter":"local","platform":"local","user":{"id":"web"},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797759068847}', NULL);
INSERT INTO public.events VALUES (3, 'web', NULL, 1797759069915, 1, 615, '{"type":"login-updated","login":{"sn":2,"status":1,"adapter":"local","platform":"local","user":{"id":"web","name":"web","is_bot":true},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"]},"timestamp":1797759069915}', NULL);
INSERT INTO public.events VALUES (4, 'discord', NULL, 1797759070309, 1, 890, '{"type":"login-updated","login":{"sn":1,"status":1,"adapter":"discord","platform":"discord","user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"]},"timestamp":1797759070309}', NULL);
INSERT INTO public.events VALUES (5, 'web', '["message-created","lobby","128066660270604288",""]', 1797759071372, 0, 430, '{"type":"message-created","message":{"id":"128066660270604288","content":"first","created_at":1797759071069},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"jufKdOFc7Zjh_NkEKfe89T/128066657879851008/IAOZNjc94OeO62312jNSMS","revision":0,"speaker":"p8n_34BPKqZTwtRvswVHdD","platform":"local"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797759071372}', NULL);
INSERT INTO public.events VALUES (6, 'web', '["message-created","mirror","128066662585860096",""]', 1797759071803, 0, 465, '{"type":"message-created","message":{"id":"128066662585860096","content":"<author id=\"web\" name=\"web\"/>first","created_at":1797759071717},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"jufKdOFc7Zjh_NkEKfe89T/128066657879851008/IAOZNjc94OeO62312jNSMS","revision":0,"speaker":"p8n_34BPKqZTwtRvswVHdD","platform":"local"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797759071803}', NULL);
INSERT INTO public.events VALUES (7, 'web', NULL, 1797759071827, 0, 331, '{"type":"reaction-added","message":{"id":"128066660270604288"},"emoji":{"id":"👍"},"user":{"id":"web","name":"web","is_bot":true},"member":{},"_roomspan":{"id":"jufKdOFc7Zjh_NkEKfe89T/gdHw4oMq6KRXxloJ_EuSSs","revision":1},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797759071827}', NULL);
INSERT INTO public.events VALUES (8, 'web', NULL, 1797759071929, 0, 333, '{"type":"reaction-added","message":{"id":"128066662585860096"},"emoji":{"id":"👍"},"user":{"id":"web","name":"web","is_bot":true},"member":{},"_roomspan":{"id":"jufKdOFc7Zjh_NkEKfe89T/gdHw4oMq6KRXxloJ_EuSSs","revision":1},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797759071929}', NULL);
INSERT INTO public.events VALUES (9, 'discord', '["message-created","1122334455667788991","1584141107812368384",""]', 1797759072145, 0, 593, '{"type":"message-created","message":{"id":"1584141107812368384","content":"<author id=\"web\" name=\"web\"/>first","created_at":1797759072021},"member":{},"user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"_roomspan":{"id":"jufKdOFc7Zjh_NkEKfe89T/128066657879851008/IAOZNjc94OeO62312jNSMS","revision":0,"speaker":"p8n_34BPKqZTwtRvswVHdD","platform":"local"},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:40755/cdn/icons/900000000000000001/def456.png"},"timestamp":1797759072145}', NULL);
INSERT INTO public.events VALUES (10, 'discord', NULL, 1797759072774, 0, 461, '{"type":"reaction-added","message":{"id":"1584141107812368384"},"emoji":{"id":"👍"},"user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"member":{},"_roomspan":{"id":"jufKdOFc7Zjh_NkEKfe89T/gdHw4oMq6KRXxloJ_EuSSs","revision":1},"channel":{"id":"1122334455667788991","type":0,"name":"general"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:40755/cdn/icons/900000000000000001/def456.png"},"timestamp":1797759072774}', NULL);
INSERT INTO public.events VALUES (11, 'web', '["message-created","lobby","128066668063621120",""]', 1797759073052, 0, 432, '{"type":"message-created","message":{"id":"128066668063621120","content":"refused","created_at":1797759073009},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"jufKdOFc7Zjh_NkEKfe89T/128066667711299584/CBiPtJDEsPJrrduD0YbYRE","revision":0,"speaker":"p8n_34BPKqZTwtRvswVHdD","platform":"local"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797759073052}', NULL);
INSERT INTO public.events VALUES (12, 'web', '["message-created","mirror","128066668537577472",""]', 1797759073237, 0, 467, '{"type":"message-created","message":{"id":"128066668537577472","content":"<author id=\"web\" name=\"web\"/>refused","created_at":1797759073141},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"jufKdOFc7Zjh_NkEKfe89T/128066667711299584/CBiPtJDEsPJrrduD0YbYRE","revision":0,"speaker":"p8n_34BPKqZTwtRvswVHdD","platform":"local"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797759073237}', NULL);
INSERT INTO public.events VALUES (13, 'web', '["message-created","other","128066669464518656",""]', 1797759073404, 0, 487, '{"type":"message-created","message":{"id":"128066669464518656","content":"<img src=\"internal:local/web/files/de3SJkxl1g4GQv5BUE-pIm\"/>","created_at":1797759073346},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"jufKdOFc7Zjh_NkEKfe89T/128066669116391424/U7qKxVeYzJS8XkH_ZdEVvA","revision":0,"speaker":"p8n_34BPKqZTwtRvswVHdD","platform":"local"},"channel":{"id":"other","type":0,"name":"other"},"guild":{"id":"web","name":"web"},"timestamp":1797759073404}', NULL);
INSERT INTO public.events VALUES (14, 'discord', '["message-created","1122334455667788993","1584141116192587777",""]', 1797759074220, 0, 648, '{"type":"message-created","message":{"id":"1584141116192587777","content":"<author id=\"web\" name=\"web\"/><img src=\"internal:local/web/files/de3SJkxl1g4GQv5BUE-pIm\"/>","created_at":1797759074019},"member":{},"user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"_roomspan":{"id":"jufKdOFc7Zjh_NkEKfe89T/128066669116391424/U7qKxVeYzJS8XkH_ZdEVvA","revision":0,"speaker":"p8n_34BPKqZTwtRvswVHdD","platform":"local"},"channel":{"id":"1122334455667788993","type":0,"name":"other"},"guild":{"id":"900000000000000001","name":"Guild","avatar":"http://127.0.0.1:40755/cdn/icons/900000000000000001/def456.png"},"timestamp":1797759074220}', NULL);
INSERT INTO public.events VALUES (15, 'web', '["message-created","lobby","128066674703204352",""]', 1797759074625, 0, 432, '{"type":"message-created","message":{"id":"128066674703204352","content":"waiting","created_at":1797759074611},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"jufKdOFc7Zjh_NkEKfe89T/128066674518654976/mVL2uk-MuglIqcXB1xpcWh","revision":0,"speaker":"p8n_34BPKqZTwtRvswVHdD","platform":"local"},"channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"timestamp":1797759074625}', NULL);
INSERT INTO public.events VALUES (16, 'web', '["message-created","mirror","128066674938085376",""]', 1797759074677, 0, 467, '{"type":"message-created","message":{"id":"128066674938085376","content":"<author id=\"web\" name=\"web\"/>waiting","created_at":1797759074662},"member":{},"user":{"id":"web","name":"web","is_bot":true},"_roomspan":{"id":"jufKdOFc7Zjh_NkEKfe89T/128066674518654976/mVL2uk-MuglIqcXB1xpcWh","revision":0,"speaker":"p8n_34BPKqZTwtRvswVHdD","platform":"local"},"channel":{"id":"mirror","type":0,"name":"mirror"},"guild":{"id":"web","name":"web"},"timestamp":1797759074677}', NULL);
INSERT INTO public.file_chunks VALUES (128066668457885696, 0, '\x89504e470d0a1a0a0000000d49484452000000010000000108060000001f15c4890000000d4944415478da6364f8cff01f0004060200a43e5f440000000049454e44ae426082');
INSERT INTO public.files VALUES (128066668457885696, 'de3SJkxl1g4GQv5BUE-pIm', 'image/png', 'a.png', 70, NULL, NULL, NULL, 1797759073249);
INSERT INTO public.history VALUES (128066660270604288, 'web', 'lobby', '128066657905016832-0', '{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797759071069,"reactions":[{"emoji":"👍","users":[{"id":"web","name":"web","is_bot":true}]}],"content":"first"}');
INSERT INTO public.history VALUES (128066662585860096, 'web', 'mirror', '128066660971054080-0', '{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797759071717,"platform":"local","reactions":[{"emoji":"👍","users":[{"id":"web","name":"web","is_bot":true}]}],"content":"<author id=\"web\" name=\"web\"/>first"}');
INSERT INTO public.history VALUES (128066668063621120, 'web', 'lobby', '128066667711300608-0', '{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797759073009,"content":"refused"}');
INSERT INTO public.history VALUES (128066668537577472, 'web', 'mirror', '128066668151702528-0', '{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797759073141,"platform":"local","content":"<author id=\"web\" name=\"web\"/>refused"}');
INSERT INTO public.history VALUES (128066669464518656, 'web', 'other', '128066669204471808-0', '{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797759073346,"content":"<img src=\"internal:local/web/files/de3SJkxl1g4GQv5BUE-pIm\"/>"}');
INSERT INTO public.history VALUES (128066674703204352, 'web', 'lobby', '128066674518656000-0', '{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797759074611,"content":"waiting"}');
INSERT INTO public.history VALUES (128066674938085376, 'web', 'mirror', '128066674728371200-0', '{"user":{"id":"web","name":"web","is_bot":true},"createdAt":1797759074662,"platform":"local","content":"<author id=\"web\" name=\"web\"/>waiting"}');
INSERT INTO public.ledger VALUES (128066674938085376, 16, 0);
INSERT INTO public.messages VALUES (128066657879851008, 'web', 'lobby', 'api', '{"id":"web","name":"web","key":"[\"web\",\"user\",\"web\"]","platform":"local","isBot":true}', NULL, 'first', 0, 0, NULL, 0, NULL, NULL, 0, 0);
INSERT INTO public.messages VALUES (128066667711299584, 'web', 'lobby', 'api', '{"id":"web","name":"web","key":"[\"web\",\"user\",\"web\"]","platform":"local","isBot":true}', NULL, 'refused', 0, 0, NULL, 0, NULL, NULL, 0, 0);
INSERT INTO public.messages VALUES (128066669116391424, 'web', 'other', 'api', '{"id":"web","name":"web","key":"[\"web\",\"user\",\"web\"]","platform":"local","isBot":true}', NULL, '<img src="internal:local/web/files/de3SJkxl1g4GQv5BUE-pIm"/>', 0, 0, NULL, 0, NULL, NULL, 0, 0);
INSERT INTO public.messages VALUES (128066674518654976, 'web', 'lobby', 'api', '{"id":"web","name":"web","key":"[\"web\",\"user\",\"web\"]","platform":"local","isBot":true}', NULL, 'waiting', 0, 0, NULL, 0, NULL, NULL, 0, 0);
INSERT INTO public.nodes VALUES ('0ab67870-e669-4291-9b6c-429b34f77543', 25734, '{"url":"http://127.0.0.1:29389","version":"0.1.0","startedAt":1797759065409,"accounts":["discord","web","@webhooks"],"hears":["discord","web"],"fingerprint":"YL2rTbVhN1Sli05c3Ic2MT"}');
INSERT INTO public.owners VALUES ('@webhooks', '0ab67870-e669-4291-9b6c-429b34f77543', '{"trusted":[],"troubles":[]}');
INSERT INTO public.owners VALUES ('web', '0ab67870-e669-4291-9b6c-429b34f77543', '{"presence":{"status":1,"user":{"id":"web","name":"web","is_bot":true},"features":["bridge.list","channel.get","channel.list","channel.mute","guild.get","guild.list","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.get"],"trouble":"it has not connected yet"},"trusted":[],"troubles":[]}');
INSERT INTO public.owners VALUES ('discord', '0ab67870-e669-4291-9b6c-429b34f77543', '{"presence":{"status":1,"user":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true},"features":["bridge.list","channel.create","channel.delete","channel.get","channel.list","channel.mute","channel.update","guild.get","guild.list","guild.member.approve","guild.member.get","guild.member.kick","guild.member.list","guild.member.mute","guild.member.role.list","guild.member.role.set","guild.member.role.unset","guild.role.create","guild.role.delete","guild.role.list","guild.role.update","login.get","message.copies","message.create","message.delete","message.get","message.list","message.list.from","message.update","pin.create","pin.delete","pin.list","reaction.clear","reaction.create","reaction.delete","reaction.list","typing.create","upload.create","user.channel.create","user.get"],"trouble":"it has not connected yet"},"trusted":[],"troubles":[["1122334455667788991","Discord answered 503"]]}');
INSERT INTO public.parts VALUES ('web', 'lobby', '128066660270604288', 128066657879851008, 0, 'login', 0, '[]', 0);
INSERT INTO public.parts VALUES ('web', 'mirror', '128066662585860096', 128066657879851008, 0, 'login', 0, '[]', 0);
INSERT INTO public.parts VALUES ('discord', '1122334455667788991', '1584141107812368384', 128066657879851008, 0, '1584141106772180992', 0, '[]', 0);
INSERT INTO public.parts VALUES ('web', 'lobby', '128066668063621120', 128066667711299584, 0, 'login', 0, '[]', 0);
INSERT INTO public.parts VALUES ('web', 'mirror', '128066668537577472', 128066667711299584, 0, 'login', 0, '[]', 0);
INSERT INTO public.parts VALUES ('web', 'other', '128066669464518656', 128066669116391424, 0, 'login', 0, '[]', 0);
INSERT INTO public.parts VALUES ('discord', '1122334455667788993', '1584141116192587777', 128066669116391424, 0, '1584141114581975040', 0, '[{"src":"internal:local/web/files/de3SJkxl1g4GQv5BUE-pIm","name":"a.png","type":"image/png","size":70,"isUploaded":true}]', 0);
INSERT INTO public.parts VALUES ('web', 'lobby', '128066674703204352', 128066674518654976, 0, 'login', 0, '[]', 0);
INSERT INTO public.parts VALUES ('web', 'mirror', '128066674938085376', 128066674518654976, 0, 'login', 0, '[]', 0);
INSERT INTO public.reactions VALUES (128066657879851008, 'web', 'lobby', '👍', 'jufKdOFc7Zjh_NkEKfe89T/gdHw4oMq6KRXxloJ_EuSSs', 0, 'web', '👍', 1, 1);
INSERT INTO public.reactions VALUES (128066657879851008, 'web', 'mirror', '👍', 'jufKdOFc7Zjh_NkEKfe89T/gdHw4oMq6KRXxloJ_EuSSs', 0, 'web', '👍', 1, 1);
INSERT INTO public.reactions VALUES (128066657879851008, 'discord', '1122334455667788991', '👍', 'jufKdOFc7Zjh_NkEKfe89T/gdHw4oMq6KRXxloJ_EuSSs', 0, '900000000000000003', '👍', 1, 1);
INSERT INTO public.receipts VALUES (128066657879851008, 128066657905016832, 'web', 'lobby', 'create', 'delivered', 1797759071033, 1797759071375, 0, NULL);
INSERT INTO public.receipts VALUES (128066657879851008, 128066660971054080, 'web', 'mirror', 'create', 'delivered', 1797759071627, 1797759071804, 0, NULL);
INSERT INTO public.receipts VALUES (128066657879851008, 128066662476808192, 'web', 'lobby', 'react', 'delivered', 1797759071799, 1797759071829, 0, NULL);
INSERT INTO public.receipts VALUES (128066657879851008, 128066663026263040, 'web', 'mirror', 'react', 'delivered', 1797759071860, 1797759071940, 0, NULL);
INSERT INTO public.receipts VALUES (128066657879851008, 128066660971053056, 'discord', '1122334455667788991', 'create', 'delivered', 1797759071822, 1797759072146, 0, NULL);
INSERT INTO public.receipts VALUES (128066657879851008, 128066663026262016, 'discord', '1122334455667788991', 'react', 'delivered', 1797759072224, 1797759072775, 0, NULL);
INSERT INTO public.receipts VALUES (128066667711299584, 128066667711300608, 'web', 'lobby', 'create', 'delivered', 1797759072973, 1797759073053, 0, NULL);
INSERT INTO public.receipts VALUES (128066667711299584, 128066668151702528, 'web', 'mirror', 'create', 'delivered', 1797759073115, 1797759073238, 0, NULL);
INSERT INTO public.receipts VALUES (128066669116391424, 128066669204471808, 'web', 'other', 'create', 'delivered', 1797759073334, 1797759073405, 0, NULL);
INSERT INTO public.receipts VALUES (128066669116391424, 128066669615513600, 'discord', '1122334455667788993', 'create', 'delivered', 1797759073680, 1797759074222, 0, NULL);
INSERT INTO public.receipts VALUES (128066674518654976, 128066674518656000, 'web', 'lobby', 'create', 'delivered', 1797759074602, 1797759074626, 0, NULL);
INSERT INTO public.receipts VALUES (128066674518654976, 128066674728371200, 'web', 'mirror', 'create', 'delivered', 1797759074651, 1797759074678, 0, NULL);
INSERT INTO public.requests VALUES (128066657905016832, '["web","message.create","lobby","k"]', 0, '{"messages":[{"id":"128066660270604288","content":"first","channel":{"id":"lobby","type":0,"name":"lobby"},"guild":{"id":"web","name":"web"},"user":{"id":"web","name":"web","is_bot":true},"created_at":1797759071069}]}', 1797759071375, 128066657879851008);
INSERT INTO public.room_names VALUES ('gone', E'a\001\001b\001\002', 'c');
INSERT INTO public.roomspan VALUES (5);
INSERT INTO public.state VALUES ('core:media-key', '{"value":"dca4b1ac93ca9d9bc5dfee6f0fee6795fbf3e305e9ddacc7879526a4bd629fbc"}', NULL);
INSERT INTO public.state VALUES ('login/discord/discord:logins-due', '{"value":1797759212600}', NULL);
INSERT INTO public.state VALUES ('login/web/local:user', '{"value":{"id":"web","name":"web","is_bot":true}}', NULL);
INSERT INTO public.state VALUES ('login/discord/discord:user', '{"value":{"id":"900000000000000003","name":"Bridge Bot","is_bot":true}}', NULL);
INSERT INTO public.state VALUES ('adapter/discord/discord:followed', '{"value":["1122334455667788991","1122334455667788993"]}', NULL);
INSERT INTO public.state VALUES ('adapter/discord/discord:webhook/1584141106772180992', '{"value":{"id":"1584141106772180992","token":"webhook-secret-1584141106772180992"}}', NULL);
INSERT INTO public.state VALUES ('adapter/discord/discord:channel/1122334455667788991', '{"value":"1584141106772180992"}', NULL);
INSERT INTO public.state VALUES ('adapter/discord/discord:webhook/1584141114581975040', '{"value":{"id":"1584141114581975040","token":"webhook-secret-1584141114581975040"}}', NULL);
INSERT INTO public.state VALUES ('adapter/discord/discord:channel/1122334455667788993', '{"value":"1584141114581975040"}', NULL);
INSERT INTO public.state VALUES ('adapter/discord/discord:cursor/1122334455667788991', '{"value":"1584141107812368384"}', NULL);
INSERT INTO public.state VALUES ('adapter/discord/discord:cursor/1122334455667788993', '{"value":"1584141116192587777"}', NULL);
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
ALTER TABLE ONLY public.messages
    ADD CONSTRAINT messages_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.nodes
    ADD CONSTRAINT nodes_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.owners
    ADD CONSTRAINT owners_pkey PRIMARY KEY (account);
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
CREATE UNIQUE INDEX parts_of_message ON public.parts USING btree (message_id, account, channel, "position");
CREATE INDEX quoting_events ON public.events USING btree (quoted_id) WHERE (quoted_id IS NOT NULL);
CREATE INDEX requests_by_key ON public.requests USING btree (key);
CREATE INDEX requests_of_message ON public.requests USING btree (message_id) WHERE (message_id IS NOT NULL);
CREATE INDEX unbridged_messages ON public.messages USING btree (unbridged_since) WHERE (unbridged_since IS NOT NULL);
CREATE INDEX unused_files ON public.files USING btree (expires_at) WHERE (expires_at IS NOT NULL);
CREATE TRIGGER deliveries_added AFTER INSERT ON public.deliveries REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION public.count_deliveries();
CREATE TRIGGER deliveries_changed AFTER UPDATE ON public.deliveries REFERENCING OLD TABLE AS removed NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION public.count_deliveries();
CREATE TRIGGER deliveries_removed AFTER DELETE ON public.deliveries REFERENCING OLD TABLE AS removed FOR EACH STATEMENT EXECUTE FUNCTION public.count_deliveries();
