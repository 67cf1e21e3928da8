import { randomInt } from 'node:crypto';
import { type Finding, finding, type Inspection, Unavailable, type Visit, within } from '../../src/kit/index.js';
import { JOIN_CURES } from './client.js';
import { Connection, PEER } from './connection.js';
import { Identity } from './identity.js';
import { DIRECT, isChannel, type Settings } from './settings.js';

const LOGIN_MS = 30_000;

async function signIn(settings: Settings, identity: Identity): Promise<Connection> {
  let connection: Connection | undefined;
  const welcomed = new Promise<boolean>((resolve, reject) => {
    connection = new Connection(settings, {
      receive: (line) => {
        try {
          const otherNick = identity.learn(line);
          if (otherNick) connection?.send('NICK', otherNick);
          if (line.command === '001') resolve(true);
        } catch (error) {
          reject(error);
        }
      },
      unreadable: () => {},
      closed: reject,
    });
  });
  try {
    if ((await within(LOGIN_MS, welcomed)) && connection) return connection;
    throw new Unavailable(`${PEER} did not finish the login; check port and tls`);
  } catch (error) {
    await connection?.quit();
    throw error;
  }
}

/**
 * Under a nick of its own, so that a relay that starts meanwhile gets the bot's. Beside a running one it stays away,
 * since a bouncer, or a server that goes by the account, would join the two sessions.
 */
export async function inspect(settings: Settings, { isRunning }: Visit): Promise<Inspection | undefined> {
  if (isRunning) return undefined;
  const { nick, username = nick, sasl, channel_keys } = settings;
  const guest = {
    ...settings,
    nick: `span${randomInt(10_000, 100_000)}`,
    username,
    sasl: sasl && { ...sasl, username: sasl.username ?? nick },
  };
  const identity = new Identity(guest);
  const connection = await signIn(guest, identity);
  // The server's rules follow its welcome.
  await connection.ask();
  const isTaken = (await connection.ask('ISON', nick)).some(
    ({ command, params }) => command === '303' && params[1]?.trim(),
  );

  const room = async (name: string): Promise<Finding[]> => {
    const replies = name.startsWith(DIRECT) ? [] : await connection.ask('MODE', name);
    if (replies.some(({ command }) => command === '401' || command === '403')) {
      return [finding.warning('nobody is in this channel, so the bot would found it; check its name')];
    }
    const modes = replies.find(({ command }) => command === '324')?.params[2];
    if (modes === undefined)
      return [finding.unchecked('whether the bot may join: start Roomspan, and run doctor again')];
    const hasKey = Object.keys(channel_keys).some((other) => identity.isSame(other, name));
    return [
      finding.ok('the channel exists'),
      ...(modes.includes('k') && !hasKey ? [finding.failed(`it has a key; ${JOIN_CURES['475']}`)] : []),
      ...(modes.includes('i') ? [finding.warning(`it is for the invited only; ${JOIN_CURES['473']}`)] : []),
      ...(modes.includes('m') ? [finding.warning('it is moderated; give the bot a voice')] : []),
    ];
  };
  return {
    findings: [
      finding.ok(`${PEER} takes the ${sasl ? 'login' : 'connection'}`),
      ...(isTaken
        ? [finding.warning(`${nick} is in use, so the bot would take a nick like it; choose another in nick`)]
        : []),
    ],
    room,
    rooms: async () =>
      (await connection.ask('LIST')).flatMap(({ command, params: [, id = ''] }) =>
        command === '322' && isChannel(id) ? { id } : [],
      ),
    close: () => connection.quit(),
  };
}
