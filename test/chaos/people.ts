import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import * as discord from '../stand-ins/discord/world.js';
import * as stoat from '../stand-ins/stoat/world.js';
import { satori } from '../support/api.js';
import type { ircUser } from '../support/irc.js';
import type { matrixUser } from '../support/matrix.js';
import { visitor } from '../support/visitor.js';
import type { Shown } from './checker.js';
import { download, FILE_TYPE, type File } from './files.js';
import { SECRET } from './marks.js';

/** Where a message goes, by the platform's ids. A thread has the id of its root. */
export interface Placement {
  parent?: string;
  thread?: string;
  /** For a thread that may not exist yet. */
  threadName?: string;
}

/** A message whose pin and files have not been looked up. */
export type Listed = Omit<Shown, 'files' | 'isPinned'> & {
  uploads?: { name: string; bytes(): Buffer | Promise<Buffer> }[];
};

/** One writer in one room, who uses only the platform's own interface. */
export interface Person {
  /** Starts the marks of what they write. */
  letter: string;
  hasThreads?: boolean;
  /** In one message. */
  mostFiles?: number;
  /** Gives the message's id. */
  post(text: string, more: Placement & { files: File[] }): string | Promise<string>;
  /** Keeps the message's files. */
  edit?(id: string, text: string): unknown;
  remove?(id: string): unknown;
  react?(id: string, emoji: string, active: boolean): unknown;
  pin?(id: string, active: boolean): unknown;
  pinned(): string[] | Promise<string[]>;
  /** The room with its threads, oldest first. With `latest`, at most that many. */
  read(latest?: number): Listed[] | Promise<Listed[]>;
}

// Each name holds what `replace_names` must hide. An IRC nick does not, since it is also the user's id.
const DANA = discord.user('900000000000000014', 'dana', { global_name: `Dana ${SECRET}d` });
const SAM = { ...stoat.NEWCOMER, _id: '01JSAM'.padEnd(26, '0'), username: 'sam', display_name: `Sam ${SECRET}s` };
export const MATRIX_NAME = `Mia ${SECRET}m`;
const VISITOR_NAME = `Wim ${SECRET}w`;

export function onDiscord(world: discord.World, channel: string): Person {
  if (!world.members.some(({ user }) => user === DANA)) world.members.push(discord.member(DANA));
  const inRoom = () => {
    const channels = [channel, ...world.threads.flatMap(({ id, parent_id }) => (parent_id === channel ? id : []))];
    return world.messages.filter(({ channel_id }) => channels.includes(channel_id));
  };
  const find = (id: string) => world.messages.find((message) => message.id === id);
  const show = ({ id, channel_id, content, author, message_reference, attachments }: any): Listed => ({
    id,
    text: content,
    writer: author.bot ? undefined : 'd',
    parent: message_reference?.message_id ?? /discord\.com\/channels\/\d+\/\d+\/(\d+)/.exec(content)?.[1],
    thread: channel_id === channel ? undefined : channel_id,
    uploads: attachments.map(({ id, filename }: any) => ({ name: filename, bytes: () => world.files.get(id)?.bytes })),
    reactions: world.reactions
      .filter(({ message_id }) => message_id === id)
      .map(({ emoji, user }) => ({ emoji: emoji.name, byPerson: user.id !== discord.BOT.id })),
  });
  return {
    letter: 'd',
    hasThreads: true,
    mostFiles: 2,
    post(content, { parent, thread, threadName = '', files }) {
      if (thread && !world.threads.some(({ id }) => id === thread))
        world.openThread(threadName, { id: thread, parent_id: channel });
      const attachments = files.map(({ name, bytes }) => world.attach(name, FILE_TYPE, bytes));
      return world.post({ channel_id: thread ?? channel, author: DANA, content, attachments, replyTo: parent }).id;
    },
    edit: (id, text) => world.edit(id, text),
    remove: (id) => world.remove(id),
    react: (id, emoji, active) => find(id) && world.react(id, emoji, active, DANA),
    pin: (id, active) => find(id) && world.pin(id, active),
    pinned: () => inRoom().flatMap(({ id, pinned }) => (pinned ? id : [])),
    read: (latest = 0) => inRoom().slice(-latest).map(show),
  };
}

export function onStoat(world: stoat.World, channel: string): Person {
  if (!world.users.includes(SAM)) {
    world.users.push(SAM);
    world.members.push(stoat.member(SAM));
  }
  const inRoom = () => world.written().filter((message) => message.channel === channel);
  const find = (id: string) => world.messages.find(({ _id }) => _id === id);
  const show = ({ _id, content = '', author, replies, attachments = [], reactions = {} }: any): Listed => ({
    id: _id,
    text: content,
    writer: author === stoat.BOT._id ? undefined : 's',
    parent: replies?.[0],
    uploads: attachments.map(({ _id, filename }: any) => ({
      name: filename,
      bytes: () => world.files.get(_id)?.bytes,
    })),
    reactions: Object.entries<string[]>(reactions).flatMap(([emoji, users]) =>
      users.map((user) => ({ emoji, byPerson: user !== stoat.BOT._id })),
    ),
  });
  return {
    letter: 's',
    mostFiles: 2,
    post(content, { parent, files }) {
      const attachments = files.map(({ name, bytes }) => world.upload(name, FILE_TYPE, bytes));
      const more = { ...(parent && { replies: [parent] }), ...(files.length > 0 && { attachments }) };
      return world.post({ channel, author: SAM._id, content, ...more })._id;
    },
    edit: (id, text) => world.edit(id, text),
    remove: (id) => world.remove(id),
    react: (id, emoji, active) => find(id) && world.react(id, emoji, active, SAM._id),
    pin: (id, active) => find(id) && world.pin(id, active, SAM),
    pinned: () => inRoom().flatMap(({ _id, pinned }) => (pinned ? _id : [])),
    read: (latest = 0) => inRoom().slice(-latest).map(show),
  };
}

type MatrixUser = Awaited<ReturnType<typeof matrixUser>>;
const PINS = 'm.room.pinned_events';

export function onMatrix(user: MatrixUser, room: Awaited<ReturnType<MatrixUser['createRoom']>>): Person {
  const annotations = new Map<string, string>();
  /** The edit of a caption has to repeat the file. */
  const contents = new Map<string, object>();
  const show = ({ event_id: id, sender, content }: any): Listed & { sender: string } => {
    const { rel_type, event_id, is_falling_back, 'm.in_reply_to': parent } = content['m.relates_to'] ?? {};
    return {
      id,
      sender,
      writer: sender === user.id ? 'm' : undefined,
      parent: is_falling_back ? undefined : parent?.event_id,
      thread: rel_type === 'm.thread' ? event_id : undefined,
      reactions: [],
      ...bodyOf(content),
    };
  };
  const bodyOf = ({ body, url, filename }: any) => ({
    text: body,
    uploads: url ? [{ name: filename, bytes: () => user.download(url) }] : [],
  });
  const read = async (latest?: number) => {
    const events: any[] = [];
    for (let from = ''; ; ) {
      const address = `client/v3/rooms/${encodeURIComponent(room.id)}/messages?dir=b&limit=${latest ?? 1000}${from}`;
      const { chunk, end } = await user.call('GET', address);
      events.unshift(...chunk.reverse());
      if (latest || !end) break;
      from = `&from=${end}`;
    }
    const messages = new Map<string, ReturnType<typeof show>>();
    for (const event of events) {
      const { type, sender, content } = event;
      const { rel_type, event_id, key } = content['m.relates_to'] ?? {};
      const target = messages.get(event_id);
      if (rel_type === 'm.annotation') target?.reactions.push({ emoji: key, byPerson: sender === user.id });
      else if (rel_type === 'm.replace')
        Object.assign(target?.sender === sender ? target : {}, bodyOf(content['m.new_content']));
      else if (type === 'm.room.message' && content.body) messages.set(event.event_id, show(event));
    }
    return [...messages.values()];
  };
  const pinned = async (): Promise<string[]> => (await room.state(PINS)).pinned;
  return {
    letter: 'm',
    hasThreads: true,
    mostFiles: 1,
    async post(body, { parent, thread, files: [file] }) {
      const content = file
        ? { msgtype: 'm.file', filename: file.name, url: await user.upload(file.bytes, FILE_TYPE) }
        : { msgtype: 'm.text' };
      const inThread = thread && { rel_type: 'm.thread', event_id: thread, is_falling_back: !parent };
      const relation = (parent ?? thread) && { ...inThread, 'm.in_reply_to': { event_id: parent ?? thread } };
      const id = await room.send({ ...content, body, 'm.relates_to': relation });
      contents.set(id, content);
      return id;
    },
    edit(event_id, body) {
      const content = { ...contents.get(event_id), body };
      const relation = { rel_type: 'm.replace', event_id };
      return room.send({ ...content, body: `* ${body}`, 'm.new_content': content, 'm.relates_to': relation });
    },
    remove: room.redact,
    async react(id, emoji, active) {
      if (active) annotations.set(id + emoji, await room.react(id, emoji));
      else await room.redact(annotations.get(id + emoji) ?? '');
    },
    async pin(id, active) {
      const others = (await pinned()).filter((other) => other !== id);
      await room.setState(PINS, { pinned: active ? [...others, id] : others });
    },
    pinned,
    read,
  };
}

/** Options for a room that `onMatrix` can use. */
export const WITHOUT_PINS = { initial_state: [{ type: PINS, content: { pinned: [] } }] };

export function onIrc(
  room: Awaited<ReturnType<Awaited<ReturnType<typeof ircUser>>['join']>>,
  heard: () => string[],
): Person {
  // A copy starts with its author's name, and a note with a star.
  const show = (text: string) => ({ id: '', text, writer: text.startsWith('i') ? 'i' : undefined, reactions: [] });
  return {
    letter: 'i',
    post: (text) => room.say(text).then(() => ''),
    pinned: () => [],
    read: () => heard().map(show),
  };
}

/** Roomspan is the platform here, so a call is repeated until it has answered. */
async function answered(call: () => Promise<{ status: number; body: any }>) {
  for (;;) {
    const answer = await call().catch(() => undefined);
    // A repeated deletion finds nothing, and a reaction can cross one.
    if (answer?.status === 200 || answer?.status === 404) return answer.body;
    if (answer && answer.status < 500 && answer.status !== 429) throw new Error(JSON.stringify(answer.body));
    await setTimeout(200);
  }
}

/** The text of what the page draws. */
function textOf(nodes: any[]): string {
  const isInline = ({ type }: any) => ['a', 'b', 'time'].includes(type);
  return nodes
    .map((node) => (typeof node === 'string' ? node : textOf(node.children) + (isInline(node) ? '' : '\n')))
    .join('');
}

/** A visitor of a web room, and a program that posts there. */
export function onWeb(url: string, channel_id: string): Person[] {
  const [{ request }, api] = [visitor(url, channel_id), satori(url)];
  const name = VISITOR_NAME;
  const show = ({ id, content, userId, name: author, reply, files, reactions }: any): Listed => ({
    id,
    text: textOf(content),
    writer: userId === 'web' ? (author === 'web' ? 'a' : undefined) : 'w',
    parent: reply?.id,
    uploads: files.map(({ title, path }: any) => ({ name: title, bytes: () => download(url + path) })),
    reactions: reactions.flatMap(({ emoji, userIds }: any) =>
      userIds.map((user: string) => ({ emoji, byPerson: user !== 'web' })),
    ),
  });
  const visit = (method: string, path: string, body?: object) => answered(() => request(method, path, body));
  const list = async (latest = 0) => {
    const all: any[] = [];
    for (let more = true; more; ) {
      const page = await visit('GET', `messages${all[0] ? `?before=${all[0].id}` : ''}`);
      all.unshift(...page.messages);
      more = page.hasOlder && !latest;
    }
    return all.slice(-latest);
  };
  const read = async (latest?: number) => (await list(latest)).map(show);
  const pinned = async () => (await list()).flatMap(({ id, isPinned }) => (isPinned ? id : []));
  const call = (method: string, params: object) => {
    const headers = { 'idempotency-key': randomUUID() };
    return answered(() => api.request(method, { channel_id, ...params }, headers));
  };
  /** An update replaces the whole content, so it has to repeat the files. */
  const fileElements = new Map<string, string>();
  const elementOf = ({ name, bytes }: File) =>
    `<file title="${name}" src="data:${FILE_TYPE};base64,${bytes.toString('base64')}"/>`;
  return [
    {
      letter: 'w',
      post: async (text, { parent: reply_to }) =>
        (await visit('POST', 'messages', { name, text, reply_to, nonce: randomUUID() })).id,
      edit: (id, text) => visit('PUT', `messages/${id}`, { text }),
      remove: (id) => visit('DELETE', `messages/${id}`),
      react: (id, emoji, active) => visit('PUT', `messages/${id}/reaction`, { name, emoji, active }),
      pinned,
      read,
    },
    {
      letter: 'a',
      mostFiles: 2,
      async post(text, { parent, files }) {
        const elements = files.map(elementOf).join('');
        const content = `${parent ? `<quote id="${parent}"/>` : ''}${text}${elements}`;
        const [{ id }] = await call('message.create', { content });
        fileElements.set(id, elements);
        return id;
      },
      edit: (message_id, text) => call('message.update', { message_id, content: text + fileElements.get(message_id) }),
      remove: (message_id) => call('message.delete', { message_id }),
      pin: (message_id, active) => call(active ? 'pin.create' : 'pin.delete', { message_id }),
      pinned,
      read,
    },
  ];
}
