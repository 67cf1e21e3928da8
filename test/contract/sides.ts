import { textOf } from '../../adapters/local/page/views.js';
import { fromStoatText } from '../../adapters/stoat/inbound.js';
import { fromMarkdown } from '../../src/markup/markdown-in.js';
import { rawText } from '../../src/markup/simplify.js';
import { CHANNEL, DISCORD, EXECUTE_WEBHOOK, startDiscord } from '../stand-ins/discord/index.js';
import { SEND_MESSAGE, STOAT, startStoat } from '../stand-ins/stoat/index.js';
import { CHANNEL as STOAT_CHANNEL } from '../stand-ins/stoat/world.js';
import { satori } from '../support/api.js';
import { ircAccount, ircUser, uniqueName } from '../support/irc.js';
import { type Homeserver, MATRIX, MODERATING_BOT, matrixUser } from '../support/matrix.js';
import { matrixAccount } from '../support/matrix-account.js';
import { freePort } from '../support/ports.js';
import { localAccount, satoriAccount, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';
import { bytesAt, lacking, namedInText, type Seen, type Side } from './side.js';

export * from './side.js';

export async function discordSide(): Promise<Side & { discord: Awaited<ReturnType<typeof startDiscord>> }> {
  const discord = await startDiscord();
  const { world } = discord;
  const see = (message: any): Seen => {
    const [line = '', linked] = /^> \[Reply to [^\n]*?\/(\d+)>\)[^\n]*\n/.exec(message.content) ?? [];
    const content = fromMarkdown(message.content.slice(line.length));
    return {
      id: message.id,
      name: (message.author.global_name ?? message.author.username).replace('·', ''),
      text: rawText(content),
      replyTo: message.message_reference?.message_id ?? linked,
      isFormatted: content.some((node) => typeof node !== 'string'),
      avatar: () => bytesAt(message.avatarUrl),
    };
  };
  return {
    discord,
    accountName: 'discord',
    account: discord.account,
    room: CHANNEL,
    login: DISCORD,
    relayPort: await freePort(),
    person: { name: 'Discord User', hasAvatar: true },
    say: async (content, replyTo) => world.post({ content, replyTo }).id,
    edit: async (id, text) => world.edit(id, text),
    remove: async (id) => world.remove(id),
    react: async (id, emoji, active) => world.react(id, emoji, active),
    reactions: async (id) =>
      world.reactions.filter(({ message_id, user }) => message_id === id && user.bot).map(({ emoji }) => emoji.name),
    seen: async () => world.messages.map(see),
    files: async () => [...world.files.values()].map(({ bytes }) => bytes),
    sendFile: async (name, type, bytes) => world.post({ attachments: [world.attach(name, type, bytes)] }),
    drop: () => discord.gateway.forget(),
    loseNextAnswer: () => discord.faults.add({ on: EXECUTE_WEBHOOK, reset: true, afterActing: true }),
    massPings: async () => world.pings,
  };
}

export async function matrixSide({ url, relayPort }: Homeserver, asUser = false): Promise<Side> {
  const person = await matrixUser(url);
  const bot = asUser ? await matrixUser(url, 'Bridge') : undefined;
  const userId = bot?.id ?? MATRIX.userId;
  const room = await person.createRoom({ ...MODERATING_BOT, invite: [userId] });
  const see = async ({ event_id, sender, content, current }: any): Promise<Seen> => {
    const { displayname, avatar_url } = await room.member(sender);
    const { name, text } = sender === bot?.id ? namedInText(current.body) : { name: undefined, text: current.body };
    const html = current.formatted_body;
    return {
      id: event_id,
      name: name ?? displayname,
      text,
      replyTo: content['m.relates_to']?.['m.in_reply_to']?.event_id,
      isFormatted: name ? /<(?!br|a |\/a>)/.test(html.slice(html.indexOf(': '))) : html !== undefined,
      avatar: async () => (avatar_url && !name ? person.download(avatar_url) : undefined),
    };
  };
  const annotations = async (id: string) =>
    (await room.events()).filter(
      ({ type, content }) => type === 'm.reaction' && content['m.relates_to']?.event_id === id,
    );
  const pingsRoom = (content: any) =>
    content['m.mentions'] ? content['m.mentions'].room : content.body?.includes('@room');
  return {
    accountName: 'matrix',
    account: bot ? { adapter: 'matrix', homeserver: url, token: bot.token } : matrixAccount(url),
    room: room.alias,
    login: { ...MATRIX, userId },
    relayPort,
    person: { name: 'Matrix User', hasAvatar: true },
    say: room.say,
    edit: room.edit,
    remove: room.redact,
    react: async (id, key, active = true) => {
      if (active) return room.react(id, key);
      const own = (await annotations(id)).find(
        ({ sender, content }) => sender === person.id && content['m.relates_to'].key === key,
      );
      return room.redact(own.event_id);
    },
    reactions: async (id) =>
      (await annotations(id))
        .filter(({ sender }) => sender !== person.id)
        .map(({ content }) => content['m.relates_to'].key),
    seen: async () => Promise.all((await room.shown()).map(see)),
    files: async () =>
      Promise.all((await room.shown()).flatMap(({ content }) => (content.url ? person.download(content.url) : []))),
    sendFile: async (body, type, bytes) =>
      room.send({ msgtype: 'm.image', body, url: await person.upload(bytes, type) }),
    massPings: async () =>
      (await room.events()).filter(
        ({ sender, content }) =>
          sender !== person.id && (pingsRoom(content) || pingsRoom(content['m.new_content'] ?? {})),
      ),
  };
}

export async function stoatSide(): Promise<Side> {
  const { world, limits, faults, drop, account } = await startStoat();
  limits.isOn = false;
  const see = ({ _id, content, masquerade, author, replies }: any): Seen => {
    const { display_name, username } = world.users.find((user) => user._id === author);
    return {
      id: _id,
      name: masquerade?.name ?? display_name ?? username,
      text: rawText(fromStoatText(content)),
      replyTo: replies?.[0],
      isFormatted: fromStoatText(content).some((node) => typeof node !== 'string'),
      avatar: () => bytesAt(masquerade?.avatar),
    };
  };
  return {
    accountName: 'stoat',
    account: { ...account, rate_limit: 'off' },
    room: STOAT_CHANNEL,
    login: STOAT,
    relayPort: await freePort(),
    person: { name: 'Stoat User', hasAvatar: true },
    say: async (content, replyTo) => world.post({ content, replies: replyTo ? [replyTo] : undefined })._id,
    edit: async (id, text) => world.edit(id, text),
    remove: async (id) => world.remove(id),
    react: async (id, emoji, active) => world.react(id, emoji, active),
    reactions: async (id) =>
      Object.entries<any>(world.message(id).reactions ?? {}).flatMap(([emoji, users]) =>
        users.includes(STOAT.userId) ? emoji : [],
      ),
    seen: async () => world.written().map(see),
    files: async () => [...world.files.values()].map(({ bytes }) => bytes),
    sendFile: async (name, type, bytes) => world.post({ attachments: [world.upload(name, type, bytes)] }),
    drop,
    loseNextAnswer: () => faults.add({ on: SEND_MESSAGE, reset: true, afterActing: true }),
    massPings: async () => world.pings,
  };
}

/** IRC has no ids, edits or reactions, and a name stands before the text. */
export async function ircSide({ port }: { port: number }): Promise<Side> {
  const [nick, person] = [uniqueName('bot'), await ircUser(port, uniqueName('person'))];
  const channel = await person.join();
  const see = (line: string): Seen => {
    const [, name = nick, text] = /^(?:<([^>]+)> )?(.*)$/s.exec(line) ?? [];
    return { id: '', name, text, isFormatted: /\p{Cc}/u.test(text), avatar: async () => undefined };
  };
  return {
    accountName: 'irc',
    account: ircAccount(port, nick),
    room: channel.name,
    login: { platform: 'irc', userId: nick },
    relayPort: await freePort(),
    person: { name: person.nick, hasAvatar: false },
    say: (text) => channel.say(text).then(() => ''),
    edit: lacking,
    remove: lacking,
    react: lacking,
    reactions: lacking,
    seen: async () => channel.heard().map(see),
    massPings: async () => [],
  };
}

export async function localSide(port?: number): Promise<Side> {
  const relayPort = port ?? (await freePort());
  const url = `http://127.0.0.1:${relayPort}`;
  const person = visitor(url, 'hall', { account: 'site' });
  const see = (message: any): Seen => ({
    id: message.id,
    name: message.name,
    text: textOf(message.content),
    replyTo: message.reply?.id,
    isFormatted: message.content.some((node: any) => node.type && textOf(node.children) !== node.href),
    avatar: () => bytesAt(message.avatar && url + message.avatar),
  });
  return {
    accountName: 'site',
    account: localAccount('hall'),
    room: 'hall',
    login: { platform: 'local', userId: 'site' },
    relayPort,
    person: { name: 'Web Visitor', hasAvatar: false },
    say: person.say,
    edit: person.edit,
    remove: person.remove,
    react: person.react,
    reactions: async (id) =>
      (await person.messages())
        .find((message) => message.id === id)
        .reactions.flatMap(({ emoji, userIds }: any) => (userIds.includes('site') ? emoji : [])),
    seen: async () => (await person.messages()).map(see),
    // The page draws a mention element in bold.
    massPings: async () => (await person.messages()).map(see).filter(({ isFormatted }) => isFormatted),
  };
}

/** A web room of another Roomspan. */
export async function satoriSide(): Promise<Side> {
  const side = await localSide();
  const { url } = await startRelay({ server: { port: side.relayPort }, accounts: { site: side.account } });
  // It would not fetch an avatar from a loopback host that is not its own, so the test does.
  const avatarOf = async (id: string) => {
    const { content } = await satori(url, side.login).call('message.get', { channel_id: side.room, message_id: id });
    return bytesAt(/avatar="([^"]+)"/.exec(content)?.[1]);
  };
  return {
    ...side,
    accountName: 'upstream',
    account: satoriAccount(url, 'site'),
    relayPort: await freePort(),
    seen: async () => (await side.seen()).map((seen) => ({ ...seen, avatar: () => avatarOf(seen.id) })),
  };
}
