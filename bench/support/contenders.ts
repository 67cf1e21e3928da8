// Roomspan and matterbridge, each set up for the same bridges.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { scratchFolder } from '../../test/support/basics.js';
import { ircAccount } from '../../test/support/irc.js';
import { matrixUser } from '../../test/support/matrix.js';
import { matrixAccount } from '../../test/support/matrix-account.js';
import { options } from './rounds.js';
import { run, startRoomspan, until } from './servers.js';

/** From an IRC channel to a channel or a Matrix room. */
export interface Bridge {
  from: string;
  to: string;
}

export const isChannel = (room: string) => room.startsWith('#');

export interface Stage {
  ircPort: number;
  /** Only if a bridge leads to Matrix. */
  homeserver?: { url: string; relayPort: number };
  /** Those of the accounts `source` and `target`. */
  nicks: string[];
  bridges: Bridge[];
}

const accountOf = ({ to }: Bridge) => (isChannel(to) ? 'target' : 'matrix');

async function roomspan({ ircPort, homeserver, nicks: [source, target], bridges }: Stage) {
  const accounts = {
    source: ircAccount(ircPort, source),
    ...(bridges.some(({ to }) => isChannel(to)) && { target: ircAccount(ircPort, target) }),
    ...(homeserver && { matrix: matrixAccount(homeserver.url) }),
  };
  const rooms = bridges.map((bridge) => [`source/${bridge.from}`, `${accountOf(bridge)}/${bridge.to}`]);
  return startRoomspan({
    server: homeserver && { port: homeserver.relayPort },
    accounts,
    bridges: Object.fromEntries(rooms.map((pair, index) => [`b${index}`, { rooms: pair }])),
  });
}

async function matterbridge({ ircPort, homeserver, nicks: [source, target], bridges }: Stage) {
  // A delay of 0 would mean its default of 1.3 s. It drops what its queue cannot hold, and guesses at a charset not named.
  const irc = { Server: `127.0.0.1:${ircPort}`, MessageDelay: 1, MessageQueue: 10_000, Charset: 'utf-8' };
  const user = homeserver && (await matrixUser(homeserver.url));
  const config = {
    general: { RemoteNickFormat: '<{NICK}> ' },
    irc: { source: { ...irc, Nick: source }, target: { ...irc, Nick: target } },
    matrix: user && { matrix: { Server: homeserver.url, MxID: user.id, Token: user.token } },
    gateway: bridges.map((bridge, index) => ({
      name: `b${index}`,
      enable: true,
      inout: [
        { account: 'irc.source', channel: bridge.from },
        { account: `${isChannel(bridge.to) ? 'irc' : 'matrix'}.${accountOf(bridge)}`, channel: bridge.to },
      ],
    })),
  };
  const file = join(scratchFolder(), 'matterbridge.toml');
  writeFileSync(file, stringify(config));
  const running = run('matterbridge', [options.matterbridge, '-conf', file]);
  await until('matterbridge to start', () => {
    running.requireAlive();
    return running.output.stdout.includes('Now relaying messages');
  });
  return { ...running, drained: async () => {} };
}

export const CONTENDERS = options.matterbridge ? [roomspan, matterbridge] : [roomspan];
