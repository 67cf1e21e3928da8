import { pingsIn, readBlocks } from './blocks.js';
import { BOT, BOT_ID, refuse, TEAM, type World } from './world.js';

/** A few of the standard emoji's names. */
export const STANDARD_EMOJI = { '+1': '👍', '+1::skin-tone-4': '👍🏽', tada: '🎉', smile: '😄', heart: '❤️' };

export interface Quirks {
  scopes: Set<string>;
  /** Slack may give fewer items than were asked for. */
  largestPage: number;
  /** Files are shown once this has settled. */
  scan: Promise<unknown>;
}

/** `isLost`: the call's answer will not arrive, and neither does its event. */
type Method = (args: any, isLost: boolean) => object | undefined;

/** Each method, with the scope that it needs. */
export function methodsOf(world: World, quirks: Quirks): Record<string, [string, Method]> {
  const visible = (id: string) =>
    world.channels.find((channel) => channel.id === id && (channel.is_member || !channel.is_private)) ??
    refuse('channel_not_found');
  const joined = (id: string) => (visible(id).is_member ? visible(id) : refuse('not_in_channel'));
  const writable = (id: string) => (joined(id).is_archived ? refuse('is_archived') : joined(id));
  const message = (channel: string, ts: string) => world.find(ts, visible(channel).id) ?? refuse('message_not_found');
  const isOwn = ({ bot_id }: any) => bot_id === BOT_ID;
  const group = (id: string) => world.groups.find((other) => other.id === id) ?? refuse('no_such_subteam');
  const user = (id: string) => {
    const found = world.users.find((other) => other.id === id) ?? refuse('user_not_found');
    return { ...found, profile: { ...found.profile, image_192: `${world.url}/avatars/${id}.png` } };
  };
  const hasReacted = ({ channel, timestamp, name }: any) =>
    message(channel, timestamp).reactions?.some((other: any) => other.name === name && other.users.includes(BOT));

  const page = (all: any[], { cursor, limit = 100 }: any) => {
    const start = cursor ? Number(/^next:(\d+)$/.exec(atob(cursor))?.[1] ?? refuse('invalid_cursor')) : 0;
    const end = start + Math.min(Number(limit), quirks.largestPage);
    const has_more = end < all.length;
    return [
      all.slice(start, end),
      { has_more, response_metadata: { next_cursor: has_more ? btoa(`next:${end}`) : '' } },
    ] as const;
  };
  const inRange = ({ oldest, latest, inclusive }: any) => {
    if (oldest && !/^\d+(\.\d+)?$/.test(oldest)) refuse('invalid_ts_oldest');
    if (latest && !/^\d+(\.\d+)?$/.test(latest)) refuse('invalid_ts_latest');
    return ({ ts }: any) =>
      (inclusive === 'true' && (ts === oldest || ts === latest)) ||
      ((!oldest || ts > oldest) && (!latest || ts < latest));
  };
  const listed = (messages: any[], args: any) =>
    messages.map((one) => world.shown(one, { withMetadata: args.include_all_metadata === 'true' }));

  /** Without the scope, a name is dropped silently. */
  const speaker = ({ username, icon_url }: any) =>
    username && quirks.scopes.has('chat:write.customize')
      ? { subtype: 'bot_message', bot_id: BOT_ID, username, icons: icon_url && { image_48: icon_url } }
      : { user: BOT, bot_id: BOT_ID };
  const body = (args: any, defaultParse: string) => {
    const blocks = readBlocks(args.blocks);
    if (!args.text && !blocks?.length) refuse('no_text');
    world.pings.push(
      ...pingsIn(args.text, blocks, (args.parse ?? defaultParse) !== 'none' || args.link_names === 'true'),
    );
    return { text: args.text, blocks };
  };
  const threadIn = (channel: string, ts: string) => {
    const root = world.find(ts, channel);
    if (root?.subtype === 'channel_join') refuse('cannot_reply_to_message');
    return root?.ts;
  };

  return {
    'auth.test': [
      '',
      () => ({
        url: `${world.url}/`,
        team: 'Workspace',
        team_id: TEAM,
        user: 'roomspan',
        user_id: BOT,
        bot_id: BOT_ID,
      }),
    ],
    'chat.postMessage': [
      'chat:write',
      (args, isLost) => {
        const channel = writable(args.channel).id;
        const [thread_ts, metadata] = [threadIn(channel, args.thread_ts), args.metadata && JSON.parse(args.metadata)];
        if (metadata && !(/^[\w-]+$/.test(metadata.event_type) && metadata.event_payload))
          refuse('invalid_metadata_schema');
        const posted = world.add({ channel, thread_ts, metadata, ...speaker(args), ...body(args, 'none') }, !isLost);
        return { channel, ts: posted.ts, message: world.shown(posted) };
      },
    ],
    'chat.update': [
      'chat:write',
      (args) => {
        const found = message(args.channel, args.ts);
        if (!isOwn(found)) refuse('cant_update_message');
        if (Buffer.byteLength(args.text ?? '') > 4000) refuse('msg_too_long');
        world.change(found, { ...body(args, 'client'), edited: { user: BOT_ID, ts: world.nextTs() } });
        return { channel: args.channel, ts: args.ts };
      },
    ],
    'chat.delete': [
      'chat:write',
      ({ channel, ts }) =>
        void (isOwn(message(channel, ts)) ? world.remove(ts, channel) : refuse('cant_delete_message')),
    ],
    'conversations.history': [
      'channels:history',
      (args) => {
        const { id } = joined(args.channel);
        const all = world.messages
          .filter(({ channel, thread_ts, subtype }) => channel === id && (!thread_ts || subtype === 'thread_broadcast'))
          .filter(inRange(args));
        // With `oldest` alone the pages go forward in time, but each still has its newest first.
        const goesForward = args.oldest && !args.latest;
        const [some, more] = page(goesForward ? all : all.reverse(), args);
        return { messages: listed(goesForward ? some.reverse() : some, args), ...more };
      },
    ],
    'conversations.replies': [
      'channels:history',
      (args) => {
        const first = world.find(args.ts, joined(args.channel).id) ?? refuse('thread_not_found');
        const [some, more] = page(world.repliesTo(first).filter(inRange(args)), args);
        return { messages: listed([first, ...some], args), ...more };
      },
    ],
    'conversations.info': ['channels:read', ({ channel }) => ({ channel: visible(channel) })],
    'conversations.list': [
      'channels:read',
      (args) => {
        const withPrivate = args.types?.includes('private_channel');
        if (withPrivate && !quirks.scopes.has('groups:read')) refuse('missing_scope', { needed: 'groups:read' });
        const all = world.channels.filter(
          ({ is_private, is_member, is_im }) => !is_im && (!is_private || (withPrivate && is_member)),
        );
        const [channels, more] = page(all, args);
        return { channels, ...more };
      },
    ],
    'conversations.join': [
      'channels:join',
      ({ channel }) => ({ channel: Object.assign(visible(channel), { is_member: true }) }),
    ],
    'conversations.create': [
      'channels:manage',
      ({ name }) => {
        if (!/^[a-z\d_-]{1,80}$/.test(name)) refuse('invalid_name_specials');
        if (world.channels.some((other) => other.name === name)) refuse('name_taken');
        const channel = { id: `C0NEW${world.channels.length}`, name, is_member: true };
        world.channels.push(channel);
        world.raise({ type: 'channel_created', channel: { id: channel.id, name } });
        return { channel };
      },
    ],
    'conversations.rename': [
      'channels:manage',
      ({ channel: id, name }) => {
        const channel = Object.assign(joined(id), { name });
        world.raise({ type: 'channel_rename', channel: { id, name } });
        return { channel };
      },
    ],
    'conversations.open': [
      'im:write',
      ({ users }) => {
        const id = `D${user(users).id}`;
        world.channels.push({ id, is_im: true, is_member: true });
        return { channel: { id } };
      },
    ],
    'reactions.add': [
      'reactions:write',
      (args) => {
        if (hasReacted(args)) refuse('already_reacted');
        if (!(args.name in STANDARD_EMOJI || args.name in world.emoji)) refuse('invalid_name');
        return void world.react(args.timestamp, args.name, true, BOT);
      },
    ],
    'reactions.remove': [
      'reactions:write',
      (args) => void (hasReacted(args) ? world.react(args.timestamp, args.name, false, BOT) : refuse('no_reaction')),
    ],
    'reactions.get': [
      'reactions:read',
      ({ channel, timestamp, full }) => ({
        message: world.shown(message(channel, timestamp), { full: full === 'true' }),
      }),
    ],
    'pins.add': [
      'pins:write',
      ({ channel, timestamp }) =>
        void (message(channel, timestamp).pinned_to ? refuse('already_pinned') : world.pin(timestamp, true, BOT)),
    ],
    'pins.remove': [
      'pins:write',
      ({ channel, timestamp }) =>
        void (message(channel, timestamp).pinned_to ? world.pin(timestamp, false, BOT) : refuse('no_pin')),
    ],
    'pins.list': [
      'pins:read',
      ({ channel }) => ({
        items: world.messages
          .filter(({ pinned_to }) => pinned_to?.includes(channel))
          .map((one) => ({ type: 'message', created: one.pinnedAt, message: world.shown(one) })),
      }),
    ],
    'files.getUploadURLExternal': [
      'files:write',
      ({ filename, length }) => {
        if (!filename || !(Number(length) > 0)) refuse('invalid_arguments');
        const { id } = world.store(filename, 'image/png', undefined, Number(length));
        return { file_id: id, upload_url: `${world.url}/upload/v1/${id}` };
      },
    ],
    'files.completeUploadExternal': [
      'files:write',
      (args, isLost) => {
        const channel = writable(args.channel_id).id;
        const [blocks, thread_ts] = [readBlocks(args.blocks), threadIn(channel, args.thread_ts)];
        const files = JSON.parse(args.files).map(({ id }: any) => world.files.get(id));
        if (files.some((file: any) => !file?.bytes || file.isComplete)) refuse('file_not_found');
        for (const file of files) file.isComplete = true;
        const shown = files.map((file: any) => file.shown);
        void quirks.scan.then(() => {
          const { ts } = world.add({ channel, thread_ts, ...speaker(args), text: '', blocks, files: shown }, !isLost);
          for (const file of files) file.shares = { public: { [channel]: [{ ts }] } };
        });
        return { files: shown.map(({ id, title }: any) => ({ id, title })) };
      },
    ],
    'files.info': [
      'files:read',
      ({ file }) => {
        const { shown, shares } = world.files.get(file) ?? refuse('file_not_found');
        return { file: { ...shown, shares } };
      },
    ],
    'emoji.list': ['emoji:read', () => ({ emoji: world.emoji })],
    'bots.info': ['users:read', ({ bot }) => ({ bot: { id: bot, name: 'Incoming Hook', icons: {} } })],
    'users.info': ['users:read', (args) => ({ user: user(args.user) })],
    'users.list': [
      'users:read',
      (args) => {
        const [members, more] = page(world.users, args);
        return { members: members.map(({ id }) => user(id)), ...more };
      },
    ],
    'usergroups.list': [
      'usergroups:read',
      ({ include_users }) => ({
        usergroups: world.groups.map((one) => ({ ...one, users: include_users === 'true' ? one.users : undefined })),
      }),
    ],
    'usergroups.create': [
      'usergroups:write',
      ({ name }) => {
        const usergroup = { id: `S0NEW${world.groups.length}`, name, handle: '', users: [] };
        world.groups.push(usergroup);
        world.raise({ type: 'subteam_created', subteam: usergroup });
        return { usergroup };
      },
    ],
    'usergroups.update': [
      'usergroups:write',
      ({ usergroup, name }) => ({ usergroup: Object.assign(group(usergroup), { name }) }),
    ],
    'usergroups.users.update': [
      'usergroups:write',
      ({ usergroup, users }) => ({
        usergroup: Object.assign(group(usergroup), { users: users ? users.split(',') : refuse('no_users_provided') }),
      }),
    ],
  };
}
