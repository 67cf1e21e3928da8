import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { BOT as DISCORD_BOT, type World as Discord } from '../stand-ins/discord/world.js';
import { BOT as STOAT_BOT, type World as Stoat } from '../stand-ins/stoat/world.js';
import { satori } from '../support/api.js';
import type { ircUser } from '../support/irc.js';
import type { matrixUser } from '../support/matrix.js';
import { visitor } from '../support/visitor.js';
import type { Shown } from './checker.js';

/** One writer in one room, who uses only the platform's own interface. */
export interface Person {
  /** Starts the marks of what they write. */
  letter: string;
  post(text: string): unknown;
  edit?(id: string, text: string): unknown;
  remove?(id: string): unknown;
  react?(id: string, emoji: string, active: boolean): unknown;
  /** The room, oldest first. With `latest`, at most that many. */
  read(latest?: number): Shown[] | Promise<Shown[]>;
}

export function onDiscord(world: Discord, channel_id: string): Person {
  const show = ({ id, content, author }: any): Shown => ({
    id,
    text: content,
    writer: author.bot ? undefined : 'd',
    reactions: world.reactions
      .filter(({ message_id }) => message_id === id)
      .map(({ emoji, user }) => ({ emoji: emoji.name, byPerson: user.id !== DISCORD_BOT.id })),
  });
  return {
    letter: 'd',
    post: (content) => world.post({ channel_id, content }),
    edit: (id, text) => world.edit(id, text),
    remove: (id) => world.remove(id),
    react: (id, emoji, active) => world.messages.some((other) => other.id === id) && world.react(id, emoji, active),
    read: (latest = 0) =>
      world.messages
        .filter((message) => message.channel_id === channel_id)
        .slice(-latest)
        .map(show),
  };
}

export function onStoat(world: Stoat, channel: string): Person {
  const show = ({ _id, content, author, reactions = {} }: any): Shown => ({
    id: _id,
    text: content,
    writer: author === STOAT_BOT._id ? undefined : 's',
    reactions: Object.entries<string[]>(reactions).flatMap(([emoji, users]) =>
      users.map((user) => ({ emoji, byPerson: user !== STOAT_BOT._id })),
    ),
  });
  return {
    letter: 's',
    post: (content) => world.post({ channel, content }),
    edit: (id, text) => world.edit(id, text),
    remove: (id) => world.remove(id),
    react: (id, emoji, active) => world.messages.some(({ _id }) => _id === id) && world.react(id, emoji, active),
    read: (latest = 0) =>
      world.messages
        .filter((message) => message.channel === channel)
        .slice(-latest)
        .map(show),
  };
}

type MatrixUser = Awaited<ReturnType<typeof matrixUser>>;

export function onMatrix(user: MatrixUser, room: Awaited<ReturnType<MatrixUser['createRoom']>>): Person {
  const annotations = new Map<string, string>();
  const read = async (latest?: number) => {
    const events: any[] = [];
    for (let from = ''; ; ) {
      const address = `client/v3/rooms/${encodeURIComponent(room.id)}/messages?dir=b&limit=${latest ?? 1000}${from}`;
      const { chunk, end } = await user.call('GET', address);
      events.unshift(...chunk.reverse());
      if (latest || !end) break;
      from = `&from=${end}`;
    }
    const messages = new Map<string, Shown & { sender: string }>();
    for (const { event_id: id, type, sender, content } of events) {
      const { rel_type, event_id, key } = content['m.relates_to'] ?? {};
      const target = messages.get(event_id);
      const writer = sender === user.id ? 'm' : undefined;
      if (rel_type === 'm.annotation') target?.reactions.push({ emoji: key, byPerson: sender === user.id });
      else if (rel_type === 'm.replace')
        Object.assign(target?.sender === sender ? target : {}, { text: content['m.new_content'].body });
      else if (type === 'm.room.message' && content.body)
        messages.set(id, { id, sender, writer, text: content.body, reactions: [] });
    }
    return [...messages.values()];
  };
  const react = async (id: string, emoji: string, active: boolean) => {
    if (active) annotations.set(id + emoji, await room.react(id, emoji));
    else await room.redact(annotations.get(id + emoji) ?? '');
  };
  return { letter: 'm', post: room.say, edit: room.edit, remove: room.redact, react, read };
}

export function onIrc(
  room: Awaited<ReturnType<Awaited<ReturnType<typeof ircUser>>['join']>>,
  heard: () => string[],
): Person {
  // A copy starts with its author's name.
  const show = (text: string) => ({ id: '', text, writer: text.startsWith('<') ? undefined : 'i', reactions: [] });
  return { letter: 'i', post: room.say, read: () => heard().map(show) };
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

/** A visitor of a web room, and a program that posts there. */
export function onWeb(url: string, channel_id: string): Person[] {
  const [{ request }, api] = [visitor(url, channel_id), satori(url)];
  const name = 'Visitor';
  const show = ({ id, content, userId, name: author, reactions }: any): Shown => ({
    id,
    text: JSON.stringify(content).replaceAll('\\n', ' '),
    writer: userId === 'web' ? (author === 'web' ? 'a' : undefined) : 'w',
    reactions: reactions.flatMap(({ emoji, userIds }: any) =>
      userIds.map((user: string) => ({ emoji, byPerson: user !== 'web' })),
    ),
  });
  const read = async (latest = 0) => {
    const all: any[] = [];
    for (let more = true; more; ) {
      const page = await answered(() => request('GET', `messages${all[0] ? `?before=${all[0].id}` : ''}`));
      all.unshift(...page.messages);
      more = page.hasOlder && !latest;
    }
    return all.slice(-latest).map(show);
  };
  const visit = (method: string, path: string, body?: object) => answered(() => request(method, path, body));
  const call = (method: string, params: object) => {
    const headers = { 'idempotency-key': randomUUID() };
    return answered(() => api.request(method, { channel_id, ...params }, headers));
  };
  return [
    {
      letter: 'w',
      post: (text) => visit('POST', 'messages', { name, text, nonce: randomUUID() }),
      edit: (id, text) => visit('PUT', `messages/${id}`, { text }),
      remove: (id) => visit('DELETE', `messages/${id}`),
      react: (id, emoji, active) => visit('PUT', `messages/${id}/reaction`, { name, emoji, active }),
      read,
    },
    {
      letter: 'a',
      post: (content) => call('message.create', { content }),
      edit: (message_id, content) => call('message.update', { message_id, content }),
      remove: (message_id) => call('message.delete', { message_id }),
      read,
    },
  ];
}
