import { isDeepStrictEqual } from 'node:util';
import { PIXEL } from '../../support/basics.js';

export const [COMMUNITY, CHANNEL, GROUP] = ['9223372036854775811', '9007199254740993', '9007199254740995'];
export const [BOT, PERSON, EMOJI] = ['9007199254741001', '9007199254741003', '9007199254741007'];
const FACE = '9007199254741005';
export const HERE = { channel: { community_id: COMMUNITY, channel_id: CHANNEL } };
const PREVIEWED = 3;

export class Refusal extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

export function refuse(code: number, message: string): never {
  throw new Refusal(code, message);
}

/** One community, a group and direct chats. Each method takes the request and who made it, and gives the result. */
export function osmiumWorld(emit: (update: object) => void) {
  let lastId = 9_300_000_000_000_000_000n;
  const newId = () => {
    lastId += 1n << 22n;
    return String(lastId);
  };
  const users = new Map<string, any>([
    [BOT, { id: BOT, name: 'Roomspan', username: 'roomspan', bot: true }],
    [PERSON, { id: PERSON, name: 'Osmium User', username: 'person', photo: { file_id: FACE } }],
  ]);
  const members = new Map<string, any>([BOT, PERSON].map((id) => [id, { id, community_id: COMMUNITY, role_ids: [] }]));
  const channels = new Map<string, any>([[CHANNEL, { id: CHANNEL, community_id: COMMUNITY, name: 'general' }]]);
  const [roles, relationships] = [new Map<string, any>(), new Map<string, number>()];
  const files = new Map<string, Buffer>([[EMOJI, PIXEL]]);
  const uploads = new Map<string, Buffer[]>();
  const messages: any[] = [];
  const banned = new Set<string>();
  /** What the schema leaves open about history. */
  const history = { isNewestFirst: true, holdsAnchor: false, most: 50 };

  const inCommunity = ({ community_id }: any) => community_id === COMMUNITY || refuse(404, 'community not found');
  const channelAt = (ref: any) =>
    inCommunity(ref) && (channels.get(ref.channel_id) ?? refuse(404, 'channel not found'));
  const inChat = ({ chat_ref }: any) => {
    const { channel, user, group } = chat_ref ?? {};
    if (channel ? !channelAt(channel) : !users.has(user?.user_id) && group?.group_id !== GROUP)
      refuse(404, 'chat not found');
    return messages.filter((message) => isDeepStrictEqual(message.chat_ref, chat_ref));
  };
  const messageAt = (at: any) =>
    inChat(at).find(({ message_id }) => message_id === at.message_id) ?? refuse(404, 'message not found');
  const requireFitting = ({ message, entities }: any) => {
    if (entities.some(({ start_index, length }: any) => start_index + length > message.length))
      refuse(400, 'bad entity');
  };
  const listing = (found: any[]) => ({
    messages: {
      messages: history.isNewestFirst ? found.toReversed() : found,
      users: [...new Set(found.map(({ author_id }) => users.get(author_id)))],
    },
  });
  const attach = (filename: string, mimetype: string, bytes: Buffer, metadata?: object) => {
    const file_id = newId();
    files.set(file_id, bytes);
    return { file: { file: { file_id, size: bytes.length, mimetype, filename, metadata } } };
  };
  const assemble = ({ uploaded: { file, filename, mimetype, metadata } }: any) => {
    const parts = uploads.get(file.id) ?? [];
    if (!metadata || !mimetype || Object.keys(parts).length !== file.part_count || parts.length !== file.part_count)
      refuse(400, 'incomplete upload');
    return attach(filename ?? file.name, mimetype, Buffer.concat(parts), metadata);
  };
  const post = (fields: any, client_id?: string) => {
    const blank = { chat_ref: HERE, author_id: PERSON, message: '', entities: [], media: [], reactors: new Map() };
    const message = { ...blank, ...fields, message_id: newId() };
    messages.push(message);
    // A client cannot count on the author being there.
    emit({ message_created: { message, client_id } });
    return message;
  };
  const react = (isAdded: boolean) => (at: any, user: string) => {
    const { reactors } = messageAt(at);
    const key = JSON.stringify(at.emoji);
    reactors.set(key, [...(reactors.get(key) ?? []).filter((id: string) => id !== user), ...(isAdded ? [user] : [])]);
    const reaction_fields = [...reactors]
      .filter(([, ids]) => ids.length > 0)
      .map(([emoji, ids]) => ({
        emoji: JSON.parse(emoji),
        count: ids.length,
        me: ids.includes(BOT),
        preview_user_ids: ids.slice(0, PREVIEWED),
      }));
    emit({ message_reactions: { chat_ref: at.chat_ref, reactions: { message_id: at.message_id, reaction_fields } } });
  };
  const roleAt = (at: any) => inCommunity(at) && (roles.get(at.id) ?? refuse(404, 'role not found'));
  const memberAt = (id: string) => members.get(id) ?? refuse(404, 'member not found');
  const blob = { file_id: EMOJI, metadata: { custom_emoji: { emoji: 'blob' } } };

  const methods: Record<string, (request: any, user: string) => any> = {
    messages_send_message({ client_id, reply_to: reply, media, ...fields }, author_id) {
      inChat(fields);
      requireFitting(fields);
      if (!fields.message && media.length === 0) refuse(400, 'empty message');
      if (fields.bot_info && !users.get(author_id).bot) refuse(403, 'only for bots');
      const { message_id } = post({ ...fields, author_id, reply, media: media.map(assemble) }, client_id);
      return { sent_message: { message_id } };
    },
    messages_edit_message({ message: text, entities = [], remove_media, ...at }, user) {
      const message = messageAt(at);
      if (message.author_id !== user) refuse(403, 'not the author');
      requireFitting({ message: text, entities });
      Object.assign(message, { message: text, entities, edited_at: Date.now() }, remove_media && { media: [] });
      emit({ message: { message } });
    },
    messages_delete_message(at) {
      for (const message_id of at.message_ids) messages.splice(messages.indexOf(messageAt({ ...at, message_id })), 1);
      emit({ message_deleted: at });
    },
    messages_get_history({ limit = 50, since, before, around, ...at }) {
      const [all, most, reach] = [inChat(at), Math.min(limit, history.most), history.holdsAnchor ? 1n : 0n];
      const below = (id: bigint) => all.filter(({ message_id }) => BigInt(message_id) < id);
      const above = (id: bigint) => all.filter(({ message_id }) => BigInt(message_id) > id);
      if (around)
        return listing([...below(BigInt(around)).slice(-most / 2), ...above(BigInt(around) - 1n).slice(0, most / 2)]);
      if (since) return listing(above(BigInt(since) - reach).slice(0, most));
      return listing((before ? below(BigInt(before) + reach) : all).slice(-most));
    },
    messages_set_message_pin(at) {
      messageAt(at).isPinned = at.pin;
    },
    messages_get_pinned_messages: (at) => listing(inChat(at).filter(({ isPinned }) => isPinned)),
    reactions_add_reaction: react(true),
    reactions_remove_reaction: react(false),
    chats_set_typing: (at, user_id) => inChat(at) && emit({ chat_typing: { ...at, user_id } }),
    chats_mark_chat_read: (at) => void inChat(at),
    chats_get_chat(at) {
      inChat(at);
      const { user, group } = at.chat_ref;
      return {
        chat: { users: [users.get(user?.user_id ?? PERSON)], group: group && { id: GROUP, name: 'Test Group' } },
      };
    },
    media_upload_file_part({ upload_id, part, data }) {
      if (data.length > 1024 * 1024) refuse(413, 'part too large');
      uploads.set(upload_id, Object.assign(uploads.get(upload_id) ?? [], { [part]: data }));
    },
    media_download_file_part({ file_ref: { media_file, chat_photo }, offset, length }) {
      const bytes =
        (chat_photo?.file_id === FACE ? PIXEL : files.get(media_file?.file_id)) ?? refuse(404, 'file not found');
      return { file_part: { data: bytes.subarray(Number(offset), Number(offset) + length) } };
    },
    stickers_get_sticker_pack: ({ pack }) =>
      inCommunity({ community_id: pack.id }) && { sticker_pack: { stickers: [{ file_id: EMOJI }] } },
    stickers_get_sticker_files: ({ sticker_ids }) => ({ files: { files: sticker_ids.includes(EMOJI) ? [blob] : [] } }),
    users_lookup_username: ({ username }) => ({
      user_details: {
        user: [...users.values()].find((user) => user.username === username) ?? refuse(404, 'user not found'),
      },
    }),
    friends_get_relationships: () => ({
      relationships: {
        relationships: [...relationships].map(([user_id, status]) => ({ user_id, status })),
        users: [...relationships.keys()].map((id) => users.get(id)),
      },
    }),
    friends_change_relationship({ user: { user_id }, change }) {
      if (change === 2 && relationships.get(user_id) === 2) relationships.set(user_id, 1);
      else if (change !== 3 || !relationships.delete(user_id)) refuse(400, 'no such relationship');
    },
    communities_get_communities: () => ({ communities: { communities: [{ id: COMMUNITY, name: 'Test Community' }] } }),
    communities_get_channels: (at) => inCommunity(at) && { channels: { channels: [...channels.values()] } },
    communities_create_channel(fields) {
      inCommunity(fields);
      const channel = { ...fields, id: newId() };
      channels.set(channel.id, channel);
      emit({ channel: { channel } });
    },
    communities_edit_channel: ({ channel, ...changes }) =>
      emit({ channel: { channel: Object.assign(channelAt(channel), changes) } }),
    communities_delete_channel(at) {
      channels.delete(channelAt(at.channel).id);
      emit({ channel_deleted: at });
    },
    communities_get_members(at) {
      const ids = inCommunity(at) && at.member_ids.filter((id: string) => members.has(id));
      return { members: { members: ids.map(memberAt), users: ids.map((id: string) => users.get(id)) } };
    },
    communities_get_channel_members(at) {
      const listed = [...members.values()].map(({ id, nickname }) => ({ user: { user: users.get(id), nickname } }));
      return channelAt(at) && { member_list: { entries: [{ divider: {} }, ...listed] } };
    },
    communities_edit_member({ role_ids, ...at }) {
      for (const id of role_ids.role_ids) roleAt({ ...at, id });
      emit({ community_member: { ...at, member: Object.assign(memberAt(at.member_id), role_ids) } });
    },
    communities_remove_members({ community_id, member_ids, until }) {
      for (const member_id of member_ids) {
        members.delete(memberAt(member_id).id);
        if (until === '0') banned.add(member_id);
        emit({ community_member_deleted: { community_id, member_id } });
      }
    },
    communities_get_roles: (at) => inCommunity(at) && { community_roles: { roles: [...roles.values()] } },
    communities_create_role(fields) {
      const id = newId();
      roles.set(id, inCommunity(fields) && { ...fields, id });
    },
    communities_edit_role: (fields) => void roles.set(roleAt(fields).id, fields),
    communities_delete_role: (at) => void roles.delete(roleAt(at).id),
  };

  /** A request by a person, in the bridged channel unless it names another chat. */
  const act = (method: string, request: object = {}, user = PERSON) =>
    methods[method]({ chat_ref: HERE, ...request }, user);
  const say = (message: string, more: object = {}): string => post({ message, ...more }).message_id;
  return { methods, act, say, attach, emit, users, members, roles, relationships, files, messages, banned, history };
}
