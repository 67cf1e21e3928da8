import { textOf } from '../../adapters/local/page/views.js';
import { fromMarkdown } from '../../src/markup/markdown-in.js';
import { rawText } from '../../src/markup/simplify.js';
import { CHANNEL, DISCORD, startDiscord } from '../stand-ins/discord/index.js';
import type { LoginName } from '../support/api.js';
import { eventually } from '../support/basics.js';
import { type Homeserver, MATRIX, matrixUser } from '../support/matrix.js';
import { matrixAccount } from '../support/matrix-account.js';
import { freePort } from '../support/ports.js';
import { localAccount } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

/** A message as a person in the room sees it. */
export interface Seen {
  id: string;
  name: string;
  text: string;
  replyTo?: string;
  isFormatted: boolean;
  avatar(): Promise<Buffer | undefined>;
}

/** One room on one platform, worked through that platform's own interface and never through Roomspan's. */
export interface Side {
  accountName: string;
  account: Record<string, unknown>;
  /** The room as the config names it. */
  room: string;
  login: LoginName;
  relayPort: number;
  person: { name: string; hasAvatar: boolean };
  say(text: string, replyTo?: string): Promise<string>;
  edit(id: string, text: string): Promise<unknown>;
  remove(id: string): Promise<unknown>;
  seen(): Promise<Seen[]>;
  /** Whatever Roomspan posted that notified a group. */
  massPings(): Promise<unknown[]>;
}

export const bytesAt = async (url: string | undefined) =>
  url ? Buffer.from(await (await fetch(url)).arrayBuffer()) : undefined;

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
    seen: async () => world.messages.map(see),
    massPings: async () => world.pings,
  };
}

export async function matrixSide({ url, relayPort }: Homeserver): Promise<Side> {
  const person = await matrixUser(url);
  const room = await person.createRoom();
  const see = async ({ event_id, sender, content, current }: any): Promise<Seen> => {
    const { displayname, avatar_url } = await room.member(sender);
    return {
      id: event_id,
      name: displayname,
      text: current.body,
      replyTo: content['m.relates_to']?.['m.in_reply_to']?.event_id,
      isFormatted: current.formatted_body !== undefined,
      avatar: async () => (avatar_url ? person.download(avatar_url) : undefined),
    };
  };
  const pingsRoom = (content: any) =>
    content['m.mentions'] ? content['m.mentions'].room : content.body?.includes('@room');
  return {
    accountName: 'matrix',
    account: matrixAccount(url),
    room: room.alias,
    login: MATRIX,
    relayPort,
    person: { name: 'Matrix User', hasAvatar: true },
    say: room.say,
    edit: room.edit,
    remove: room.redact,
    seen: async () => Promise.all((await room.shown()).map(see)),
    massPings: async () =>
      (await room.events()).filter(
        ({ sender, content }) =>
          sender !== person.id && (pingsRoom(content) || pingsRoom(content['m.new_content'] ?? {})),
      ),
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
    seen: async () => (await person.messages()).map(see),
    // The page draws a mention element in bold.
    massPings: async () => (await person.messages()).map(see).filter(({ isFormatted }) => isFormatted),
  };
}

export const textsOn = async (side: Pick<Side, 'seen'>) => (await side.seen()).map(({ text }) => text);

export const shownOn = (side: Side, text: string) =>
  eventually(async () => (await side.seen()).find((seen) => seen.text === text));
