import { expect } from 'vitest';
import { CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { startIrc } from '../stand-ins/irc/index.js';
import { startStoat } from '../stand-ins/stoat/index.js';
import { CHANNEL as STOAT_CHANNEL } from '../stand-ins/stoat/world.js';
import { eventually } from '../support/basics.js';
import { ircAccount, ircUser, uniqueName } from '../support/irc.js';
import { type Homeserver, MODERATING_BOT, matrixUser, standInHomeserver } from '../support/matrix.js';
import { matrixAccount } from '../support/matrix-account.js';
import { localAccount, startRelay } from '../support/relay.js';

/** The servers that can be real. */
export interface Venue {
  homeserver(): Promise<Homeserver>;
  ircServer(): Promise<{ port: number }>;
}

export const STAND_INS: Venue = { homeserver: standInHomeserver, ircServer: startIrc };

interface Options {
  /** For the bridge, and for each room by its account. */
  rules?: { ignore?: { patterns: string[] }; [key: string]: unknown };
  rooms?: Record<string, object>;
  server?: object;
  media?: Record<string, unknown>;
  matrixRoom?: object;
  /** How the config names the Matrix room. */
  naming?: 'alias' | 'id';
}

/** Roomspan stores it, and copies it nowhere. */
const MARK = 'that is all';
const isMark = (text: unknown) => String(text).includes(MARK);

/** One bridge of a room each on Discord, Matrix, Stoat, IRC and the web, with a person on each platform. */
export async function openPlaza(
  venue: Venue,
  { rules, rooms = {}, server, media, matrixRoom, naming = 'alias' }: Options = {},
) {
  const [discordServer, stoatServer] = [await startDiscord(), await startStoat()];
  const [homeserver, { port }] = [await venue.homeserver(), await venue.ircServer()];
  discordServer.limits.isOn = false;
  stoatServer.limits.isOn = false;
  const [discord, stoat] = [discordServer.world, stoatServer.world];
  const mia = await matrixUser(homeserver.url, 'Mia');
  const matrix = await mia.createRoom(matrixRoom ?? MODERATING_BOT);
  const ivy = await ircUser(port, uniqueName('ivy'));
  const irc = await ivy.join();
  const botNick = uniqueName('bot');
  const channels = { discord: CHANNEL, matrix: matrix[naming], stoat: STOAT_CHANNEL, irc: irc.name, web: 'lobby' };
  const relay = await startRelay({
    server: { port: homeserver.relayPort, ...server },
    media,
    accounts: {
      discord: { ...discordServer.account, rate_limit: 'off' },
      matrix: matrixAccount(homeserver.url),
      stoat: { ...stoatServer.account, rate_limit: 'off' },
      irc: ircAccount(port, botNick),
      web: localAccount('lobby'),
    },
    bridges: {
      main: {
        ...rules,
        ignore: { patterns: [MARK, ...(rules?.ignore?.patterns ?? [])] },
        rooms: Object.entries(channels).map(([account, id]) => ({ room: `${account}/${id}`, ...rooms[account] })),
      },
    },
  });

  const on = {
    discord: () => discord.messages.filter(({ content }) => !isMark(content)),
    stoat: () => stoat.written().filter(({ content }) => !isMark(content)),
    matrix: async () => (await matrix.shown()).filter(({ current }) => !isMark(current.body)),
    irc: irc.heard,
    web: () => relay.web.texts('lobby'),
  };
  let marks = 0;
  /** Once a later message from each platform is stored, so is everything before it, and every echo. */
  const settle = async () => {
    for (const round of [1, 2]) {
      await relay.drained();
      const text = `${MARK} ${++marks}.${round}`;
      discord.post({ content: text });
      stoat.post({ content: text });
      await Promise.all([matrix.say(text), irc.say(text)]);
      const stored = () => relay.query(`SELECT account FROM messages WHERE content = '${text}' ORDER BY account`);
      await expect.poll(() => stored().map(({ account }) => account)).toEqual(['discord', 'irc', 'matrix', 'stoat']);
    }
    await relay.drained();
    await ivy.act('PING again');
    expect(relay.deadLetters()).toEqual([]);
  };
  const texts = async () => ({
    discord: on.discord().map(({ content }) => content),
    matrix: (await on.matrix()).map(({ current }) => current.body),
    stoat: on.stoat().map(({ content }) => content),
    irc: on.irc(),
  });
  const has = (text: string) => (content: string | undefined) => content?.includes(text);
  /** Waits for the message that holds this text. */
  const find = {
    discord: (text: string) => eventually(() => discord.messages.find(({ content }) => has(text)(content))),
    stoat: (text: string) => eventually(() => stoat.messages.find(({ content }) => has(text)(content))),
    matrix: (text: string) =>
      eventually(async () => (await matrix.shown()).find(({ current }) => has(text)(current.body))),
    irc: (text: string) => eventually(() => irc.heard().find(has(text))),
    web: (text: string) =>
      eventually(async () => (await relay.web.list('lobby')).find(({ content }) => has(text)(content))),
  };
  const people = { mia, ivy, botNick, homeserver, ircPort: port };
  return {
    discordServer,
    stoatServer,
    discord,
    stoat,
    matrix,
    irc,
    ...people,
    relay,
    web: relay.web,
    on,
    find,
    texts,
    settle,
  };
}

export const linkIn = (text: string) => /https?:\/\/[^\s>|\p{Cc}]+/u.exec(text)?.[0] ?? '';
