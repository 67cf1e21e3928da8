import { randomBytes, randomUUID } from 'node:crypto';
import { z } from 'zod';

// After the server's validations, operations and repositories, version 0.36.2.

export const ORGANIZATION = 'default';

export interface Session {
  user: any;
  device: string;
}

export function fail(status: number, message: string): never {
  throw { status, message };
}

let ids = 0;
const machine = randomBytes(5).toString('hex');
const objectId = () => Math.floor(Date.now() / 1000).toString(16) + machine + (++ids).toString(16).padStart(6, '0');
const stamped = () => {
  const now = new Date().toISOString();
  return { _id: objectId(), created_at: now, updated_at: now };
};
const text = z.string().min(1);
const strict = z.strictObject;
const Picture = strict({ file_id: text, file_name: text.optional() });
const Change = strict({ add: z.array(text).optional(), remove: z.array(text).optional() }).optional();
const Attachment = z.looseObject({
  file_name: text.max(255).optional(),
  file_content_type: text.max(255).optional(),
  file_size: z.number().max(104_857_601).optional(),
  file_width: z.number().max(10_000).optional(),
  file_height: z.number().max(10_000).optional(),
});
/** Counts UTF-16 units. */
const atMost = (units: number) => z.string().refine((value) => value.length <= units);

/** The validator's own complaints reach the client as bare texts. */
function checked(schema: z.ZodType, params: unknown): any {
  const { data, error } = schema.safeParse(params);
  if (error) throw `"${error.issues[0]?.path.join('.') || 'value'}" is not allowed`;
  return data;
}

type Deliver = (userIds: string[], packet: object, exceptDevice?: string) => void;

export function samaWorld(deliver: Deliver, storageUrl: () => string) {
  const world = {
    users: [] as any[],
    conversations: [] as any[],
    messages: [] as any[],
    reactions: [] as { mid: string; user: string; emoji: string }[],
    files: new Map<string, { type?: string; bytes?: Buffer }>(),
    pageLength: 30,
    /** A conversation's script: what its bot answers to a text. */
    script: undefined as { bot: string; answer(body: string): string | undefined } | undefined,
  };
  const signed = (id: string) => `${storageUrl()}/samabucket/${id}?X-Amz-Signature=signed-${id}`;
  const shownUser = ({ password: _, ...user }: any) => ({
    ...user,
    avatar_url: user.avatar_object && signed(user.avatar_object.file_id),
  });
  const shown = ({ members: _, admins: __, ...conversation }: any) => conversation;
  const usersAmong = (wanted: string[]) => world.users.filter(({ _id }) => wanted.includes(_id)).map(shownUser);
  const conversationOf = (cid: string) =>
    world.conversations.find(({ _id }) => _id === cid) ?? fail(404, 'Conversation not found.');
  const joined = (cid: string, { user }: Session) =>
    conversationOf(cid).members.includes(user._id) ? conversationOf(cid) : fail(403, 'Forbidden.');
  const isAdmin = ({ owner_id, admins }: any, { user }: Session) => [owner_id, ...admins].includes(user._id);
  const messageOf = (id: string) => world.messages.find(({ _id }) => _id === id) ?? fail(422, 'Message ID not found.');
  const tell = (cid: string, { user, device }: Session, type: string, body: object) => {
    const { members, type: c_type } = conversationOf(cid);
    deliver(members, { [type]: { cid, c_type, from: user._id, ...body } }, device);
  };
  const store = (from: string, fields: object) => {
    const message: any = { ...stamped(), t: Math.ceil(Date.now() / 1000), ...fields, from };
    world.messages.push(message);
    return message;
  };
  const announce = (to: string[], event: string, conversation: any, { user }: Session, except?: string) => {
    const { _id } = conversation;
    deliver(to, { system_message: { _id, cid: _id, from: user._id, x: { [event]: shown(conversation) } } }, except);
  };

  function post(params: any, session: Session) {
    const { id, ...fields } = checked(
      strict({
        id: text.optional(),
        cid: text,
        body: z.string().optional(),
        x: z.looseObject({}).optional(),
        attachments: z.array(z.unknown()).optional(),
        replied_message_id: text.optional(),
      }),
      params,
    );
    const { cid, body, attachments, replied_message_id: parent } = fields;
    if (body?.length > 65_536 || !z.array(Attachment).min(1).optional().safeParse(attachments).success) {
      fail(422, 'Either message body or attachments required.');
    }
    // So a failure from here on is reported without it.
    delete params.id;
    const conversation = joined(cid, session);
    if (conversation.type === 'c' && !isAdmin(conversation, session)) fail(403, 'Forbidden.');
    if (parent && !world.messages.some((other) => other._id === parent && other.cid === cid)) {
      fail(422, 'Incorrect replied message ID.');
    }
    const message = store(session.user._id, fields);
    tell(cid, session, 'message', { x: {}, ...message });
    const answer = world.script?.answer(body);
    const bot_message = answer ? store(world.script.bot, { ...fields, body: answer }) : null;
    if (bot_message) tell(cid, session, 'message', { ...bot_message, created_at: undefined, updated_at: undefined });
    return { ask: { mid: id, server_mid: message._id, t: message.t, modified: null, bot_message } };
  }

  /** Those that stand outside `request`. */
  const packets: Record<string, (params: any, session: Session) => object | undefined> = {
    message: post,
    typing(params, session) {
      const { cid, status } = checked(strict({ cid: text, status: text.optional() }), params);
      if (joined(cid, session).type === 'c') fail(403, 'Forbidden.');
      tell(cid, session, 'typing', { status });
      return undefined;
    },
    system_message({ id, cid, x }, session) {
      joined(cid, session);
      tell(cid, session, 'system_message', { _id: id, x });
      return { ask: { mid: id } };
    },
  };

  const requests: Record<string, (params: any, session: Session) => object> = {
    user_create({ organization_id: _, ...fields }) {
      world.users.push({ ...stamped(), ...fields });
      return { user: shownUser(world.users.at(-1)) };
    },
    user_login(params, session) {
      const { organization_id, login, password, device_id } = checked(
        strict({ organization_id: text, login: text, password: text, device_id: text.max(255) }),
        params,
      );
      const user = world.users.find((other) => other.login === login && other.password === password);
      if (!user || organization_id !== ORGANIZATION) fail(401, 'Incorrect username or password.');
      Object.assign(session, { user, device: device_id });
      return { user: shownUser(user), token: randomUUID() };
    },
    user_edit(params, { user }) {
      const fields = strict({ first_name: text, last_name: text, avatar_object: Picture }).partial();
      return { user: shownUser(Object.assign(user, checked(fields, params))) };
    },
    get_users_by_ids: (params) => ({ users: usersAmong(checked(strict({ ids: z.array(text).min(1) }), params).ids) }),
    create_files(params) {
      const wanted = z.array(strict({ name: text.max(255), size: z.number(), content_type: text })).max(10);
      const files = checked(wanted, params).map((file: object) => {
        const object_id = randomUUID();
        world.files.set(object_id, {});
        return { ...stamped(), ...file, object_id, upload_url: signed(object_id) };
      });
      return { files };
    },
    get_file_urls({ file_ids }) {
      if (!file_ids.every((id: string) => world.files.has(id))) throw "Can't find file";
      return { file_urls: Object.fromEntries(file_ids.map((id: string) => [id, signed(id)])) };
    },
    message_list(params, session) {
      const filter = { ids: z.array(text).optional(), limit: z.number().optional(), updated_at: z.any().optional() };
      const {
        cid,
        ids,
        limit = Infinity,
        updated_at: { gt, lt } = {} as any,
      } = checked(strict({ cid: text, ...filter }), params);
      joined(cid, session);
      const matching = world.messages.filter(
        (message) =>
          message.cid === cid &&
          (!ids || ids.includes(message._id)) &&
          (!gt || new Date(message.updated_at) > new Date(gt)) &&
          (!lt || new Date(message.updated_at) < new Date(lt)),
      );
      return { messages: (gt ? matching : matching.reverse()).slice(0, Math.min(limit, world.pageLength)) };
    },
    message_edit(params, session) {
      const { id, body } = checked(strict({ id: text, body: z.string() }), params);
      if (!body || body.length > 65_536) fail(422, 'Either message body or attachments required.');
      const message = messageOf(id);
      if (message.from !== session.user._id) fail(403, 'Forbidden.');
      Object.assign(message, { body, updated_at: new Date().toISOString() });
      tell(message.cid, session, 'message_edit', { id, body });
      return { success: true };
    },
    /** It asks neither whose the messages are, nor whether they exist. */
    message_delete(params, session) {
      const { cid, ids } = checked(strict({ cid: text, ids: z.array(text).min(1), type: z.literal('all') }), params);
      joined(cid, session);
      world.messages = world.messages.filter(({ _id }) => !ids.includes(_id));
      tell(cid, session, 'message_delete', { ids, type: 'all' });
      return { success: true };
    },
    message_reactions_update(params, session) {
      const emoji = atMost(10).optional();
      const { mid, add, remove } = checked(strict({ mid: text, add: emoji, remove: emoji }), params);
      const { cid } = messageOf(mid);
      const user = session.user._id;
      const own = (wanted: string) =>
        world.reactions.find((other) => other.mid === mid && other.user === user && other.emoji === wanted);
      const change = { add: add && !own(add) ? add : undefined, remove: own(remove) ? remove : undefined };
      if (change.add) world.reactions.push({ mid, user, emoji: add });
      world.reactions = world.reactions.filter((other) => other !== own(remove));
      if ((change.add || change.remove) && conversationOf(cid).type !== 'c') {
        tell(cid, session, 'message_reactions_update', { mid, ...change });
      }
      return { success: true };
    },
    message_reactions_list({ mid }) {
      const { _id } = messageOf(mid);
      const reactions: Record<string, string[]> = {};
      for (const { user, emoji } of world.reactions.filter((other) => other.mid === _id)) {
        reactions[emoji] = [...(reactions[emoji] ?? []), user];
      }
      return { reactions };
    },
    conversation_list({ ids }, { user }) {
      const own = world.conversations.filter(
        ({ _id, members }) => members.includes(user._id) && (ids?.includes(_id) ?? true),
      );
      return { conversations: own.reverse().slice(0, 30).map(shown) };
    },
    conversation_create({ participants, ...fields }, session) {
      if (!participants?.length) fail(422, 'Please select at least one user.');
      const members = [...new Set([session.user._id, ...participants])];
      const isSame = (other: any) => other.type === 'u' && members.every((id) => other.members.includes(id));
      const existing = fields.type === 'u' && world.conversations.find(isSame);
      const conversation = existing || { ...stamped(), ...fields, owner_id: session.user._id, members, admins: [] };
      if (!existing) world.conversations.push(conversation);
      announce(members, 'conversation_created', conversation, session, session.device);
      return { conversation: shown(conversation) };
    },
    conversation_update(params, session) {
      const shape = strict({ id: text, name: text.max(255).optional(), participants: Change, admins: Change });
      const { id: cid, participants, admins, ...fields } = checked(shape, params);
      const conversation = conversationOf(cid);
      if (!isAdmin(conversation, session)) fail(403, 'Forbidden.');
      const changed = (list: string[], { add = [], remove = [] }: any = {}) =>
        [...new Set([...list, ...add])].filter((id) => !remove.includes(id));
      const before: string[] = conversation.members;
      const members = changed([...before, ...(admins?.add ?? [])], participants);
      Object.assign(conversation, fields, { members, admins: changed(conversation.admins, admins) });
      if (!participants && !admins?.add?.length) throw "Cannot read properties of undefined (reading 'length')";
      const added = members.filter((id) => !before.includes(id));
      const removed = before.filter((id) => !members.includes(id));
      announce(added, 'conversation_updated', conversation, session);
      for (const user of usersAmong([...added, ...removed])) {
        const type = added.includes(user._id) ? 'added_participant' : 'removed_participant';
        const message = store(session.user._id, { cid, body: `${user.login}: ${type}`, x: { type, user } });
        deliver(members, { message });
      }
      announce(removed, 'conversation_kicked', conversation, session);
      if (fields.name || participants) announce(members, 'conversation_updated', conversation, session, session.device);
      return { conversation: shown(conversation) };
    },
    get_participants_by_cids({ cids: [cid] }, { user }) {
      const { members } = conversationOf(cid);
      return { users: members.includes(user._id) ? usersAmong(members) : [] };
    },
    get_admins_by_cids({ cids: [cid] }, session) {
      const conversation = conversationOf(cid);
      return {
        users: isAdmin(conversation, session) ? usersAmong([conversation.owner_id, ...conversation.admins]) : [],
      };
    },
  };
  return { world, packets, requests };
}
