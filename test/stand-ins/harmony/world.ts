import { PIXEL } from '../../support/basics.js';

// Scherzo draws its ids from all of 64 bits.
export const [GUILD, CHANNEL, OTHER_CHANNEL] = ['18446744073709551557', '9007199254740993', '12000000000000000001'];
export const [BOT, PERSON, PACK] = ['17000000000000000003', '9223372036854775809', '11000000000000000007'];
export const HERE = { guild_id: GUILD, channel_id: CHANNEL };

export class Refusal extends Error {
  constructor(
    readonly identifier: string,
    message = 'refused',
  ) {
    super(message);
  }
}

export function refuse(identifier: string, message?: string): never {
  throw new Refusal(identifier, message);
}

export const textContent = (text: string, format: object[] = []) => ({ text_message: { content: { text, format } } });

const newChannel = (channel_name: string, kind = 0) => ({
  channel_name,
  kind,
  nextId: 1,
  messages: new Map<string, any>(),
  pins: [] as string[],
});

/** One homeserver's data, and the methods of Scherzo's services on it. Each takes the request and who made it. */
export function harmonyWorld(broadcast: (event: object) => void) {
  const emit = (chat: object) => broadcast({ chat });
  let lastId = 13_000_000_000_000_000_000n;
  const newId = () => String(++lastId);
  const profiles = new Map<string, any>([
    [BOT, { user_name: 'roomspan', account_kind: 1 }],
    [PERSON, { user_name: 'Harmony User', user_avatar: 'face' }],
  ]);
  const files = new Map([['face', { type: 'image/png', bytes: PIXEL }]]);
  const emotes = ['🎉', '👍', 'blob'].map((name, index) => ({ image_id: `emote${index}`, name }));
  const channels = new Map([CHANNEL, OTHER_CHANNEL].map((id, index) => [id, newChannel(index ? 'other' : 'general')]));
  const members = new Map([BOT, PERSON].map((id) => [id, ['0']]));
  const roles = new Map([['0', 'everyone']]);
  const reacted = new Set<string>();
  const [banned, denied] = [new Set<string>(), new Set<string>()];

  const inGuild = ({ guild_id }: any, user: string, right = '') => {
    if (guild_id !== GUILD) refuse('h.bad-guild-id');
    if (!members.has(user)) refuse('h.not-joined');
    if (user === BOT && denied.has(right)) refuse('h.not-enough-permissions', `missing permission ${right}`);
  };
  const channelIn = (at: any, user: string, right?: string) => {
    inGuild(at, user, right);
    return channels.get(at.channel_id) ?? refuse('h.bad-channel-id');
  };
  const messageIn = (at: any, user: string, right?: string) =>
    channelIn(at, user, right).messages.get(at.message_id) ?? refuse('h.bad-message-id');
  const requireRole = (id: string) => roles.has(id) || refuse('h.bad-role-id');

  /** Only the first to use an emote on a message is noted, so others can add it again and cannot take it back. */
  const react = (isAdded: boolean) => (at: any, user: string) => {
    const key = [at.channel_id, at.message_id, user, at.emote.image_id].join();
    if (reacted.has(key) === isAdded) return void (isAdded && emit({ reaction_updated: at }));
    const { reactions } = messageIn(at, user, 'messages.reactions.add');
    let reaction = reactions.find(({ emote }: any) => emote.image_id === at.emote.image_id);
    if (reaction) reaction.count += isAdded ? 1 : -1;
    else {
      reaction = { emote: at.emote, count: 1 };
      reactions.push(reaction);
      reacted.add(key);
    }
    if (reaction.count === 0) reacted.delete(key);
    emit({ reaction_updated: { ...at, reaction } });
  };
  const expel = (at: any, user: string) => {
    if (at.user_id === user) refuse('h.cant-ban-kick-self');
    inGuild(at, at.user_id);
    members.delete(at.user_id);
    emit({ left_member: { ...at, member_id: at.user_id } });
  };

  const methods: Record<string, (request: any, user: string) => any> = {
    GetProfile: ({ user_id }) => ({ profile: profiles.get(user_id) ?? refuse('h.bad-user-id') }),
    GetEmotePacks: () => ({ packs: [{ pack_id: PACK }] }),
    GetEmotePackEmotes: ({ pack_id }) => (pack_id === PACK ? { emotes } : refuse('h.emote-pack-not-found')),
    SendMessage({ guild_id, channel_id, ...fields }, user) {
      const channel = channelIn({ guild_id, channel_id }, user, 'messages.send');
      const { text_message, attachment_message } = fields.content ?? refuse('h.message-content-empty');
      if (fields.overrides?.username === '') refuse('h.override-username-cant-be-empty');
      if ((text_message && !text_message.content?.text) || attachment_message?.files.length === 0)
        refuse('h.message-content-empty');
      for (const { id } of attachment_message?.files ?? [])
        if (/^\w+$/.test(id) && !files.has(id)) refuse('hrpc.not-found');
      const [message_id, message] = [
        `${channel.nextId++}`,
        { author_id: user, created_at: Date.now(), reactions: [], ...fields },
      ];
      channel.messages.set(message_id, message);
      emit({ sent_message: { guild_id, channel_id, message_id, message } });
      return { message_id };
    },
    /** Whatever the message held, it is text afterwards. */
    UpdateMessageText(at, user) {
      if (!at.new_content?.text) refuse('h.message-content-empty');
      const message = messageIn(at, user, 'messages.send');
      if (message.author_id !== user) refuse('h.not-author');
      message.content = { text_message: { content: at.new_content } };
      message.edited_at = Math.floor(Date.now() / 1000);
      emit({ edited_message: { ...at, edited_at: message.edited_at } });
    },
    DeleteMessage(at, user) {
      if (messageIn(at, user).author_id !== user) inGuild(at, user, 'messages.manage.delete');
      channelIn(at, user).messages.delete(at.message_id);
      emit({ deleted_message: at });
    },
    GetMessage: (at, user) => ({ message: messageIn(at, user, 'messages.view') }),
    /** A range of ids with both its ends, around the id before the anchor. */
    GetChannelMessages({ message_id, direction = 0, count = direction === 1 ? 12 : 25, ...at }, user) {
      const { nextId, messages } = channelIn(at, user, 'messages.view');
      const pivot = Math.max(1, Number(message_id ?? nextId) - 1);
      const from = direction === 2 ? pivot : Math.max(1, pivot - count);
      const to = direction === 0 ? pivot : Math.min(nextId, pivot + count);
      const page = [...messages].filter(([id]) => from <= Number(id) && Number(id) <= to).reverse();
      return {
        reached_top: from === 1,
        reached_bottom: to === nextId,
        messages: page.map(([id, message]) => ({ message_id: id, message })),
      };
    },
    Typing(at, user) {
      channelIn(at, user, 'messages.send');
      emit({ typing: { ...at, user_id: user } });
    },
    AddReaction: react(true),
    RemoveReaction: react(false),
    PinMessage(at, user) {
      channelIn(at, user, 'messages.pins.add').pins.push(at.message_id);
      emit({ message_pinned: at });
    },
    UnpinMessage(at, user) {
      const { pins } = channelIn(at, user, 'messages.pins.remove');
      if (pins.includes(at.message_id)) pins.splice(pins.indexOf(at.message_id), 1);
      emit({ message_unpinned: at });
    },
    GetPinnedMessages: (at, user) => ({ pinned_message_ids: channelIn(at, user, 'messages.view').pins }),
    GetGuildList: () => ({ guilds: [{ guild_id: GUILD }, { guild_id: '5', server_id: 'elsewhere.example:2289' }] }),
    GetGuild: (at, user) => inGuild(at, user) ?? { guild: { name: 'Test Guild' } },
    GetGuildChannels: (at, user) =>
      inGuild(at, user) ?? { channels: [...channels].map(([channel_id, channel]) => ({ channel_id, channel })) },
    CreateChannel(at, user) {
      inGuild(at, user, 'channels.manage.create');
      const channel_id = newId();
      channels.set(channel_id, newChannel(at.channel_name, at.kind));
      emit({ created_channel: { ...at, channel_id, name: at.channel_name } });
      return { channel_id };
    },
    UpdateChannelInformation(at, user) {
      channelIn(at, user).channel_name = at.new_name;
      emit({ edited_channel: at });
    },
    DeleteChannel(at, user) {
      channelIn(at, user);
      channels.delete(at.channel_id);
      emit({ deleted_channel: at });
    },
    GetGuildMembers: (at, user) => inGuild(at, user) ?? { members: [...members.keys()] },
    KickUser: expel,
    BanUser(at, user) {
      expel(at, user);
      banned.add(at.user_id);
    },
    GetGuildRoles: (at, user) =>
      inGuild(at, user) ?? { roles: [...roles].map(([role_id, name]) => ({ role_id, role: { name } })) },
    AddGuildRole(at, user) {
      inGuild(at, user, 'roles.manage');
      const role_id = newId();
      roles.set(role_id, at.name);
      emit({ role_created: { ...at, role_id } });
      return { role_id };
    },
    ModifyGuildRole(at) {
      requireRole(at.role_id);
      roles.set(at.role_id, at.new_name);
      emit({ role_updated: at });
    },
    DeleteGuildRole(at) {
      requireRole(at.role_id);
      roles.delete(at.role_id);
      emit({ role_deleted: at });
    },
    GetUserRoles: (at) => inGuild(at, at.user_id) ?? { roles: members.get(at.user_id) },
    ManageUserRoles({ give_role_ids: given, take_role_ids: taken, ...at }) {
      inGuild(at, at.user_id);
      [...given, ...taken].forEach(requireRole);
      const held = [...members.get(at.user_id), ...given];
      for (const id of taken) if (held.includes(id)) held.splice(held.indexOf(id), 1);
      members.set(at.user_id, held);
      emit({ user_roles_updated: { ...at, new_role_ids: held } });
    },
  };

  /** A call by the person, in the bridged channel unless it names another. */
  const act = (method: string, request: object = {}) => methods[method]({ ...HERE, ...request }, PERSON);
  return {
    ...{ methods, act, emit, profiles, files, emotes, channels, members, banned, denied, reacted },
    messages: channels.get(CHANNEL).messages,
    say: (text: string, more: object = {}): string =>
      act('SendMessage', { content: textContent(text), ...more }).message_id,
    upload(type: string, bytes: Buffer): string {
      const id = `file${newId()}`;
      files.set(id, { type, bytes });
      return id;
    },
  };
}
