import { z } from 'zod';
import { finding, type Inspection, requireVisible, Socket, Unavailable, within } from '../../src/kit/index.js';
import { Snapshot } from './directory.js';
import { StoatChannel, StoatUser } from './objects.js';
import { PEER, route, StoatRest, socketLogin } from './rest.js';
import type { Settings } from './settings.js';

const READY_MS = 15_000;
const Ready = Snapshot.extend({ type: z.literal('Ready') });

/** Only the socket lists a bot's servers. Each of a bot's sockets gets every event, so a second one takes none. */
async function snapshotFrom(address: string, settings: Settings): Promise<z.infer<typeof Ready>> {
  let socket: Socket | undefined;
  const ready = new Promise<z.infer<typeof Ready>>((resolve, reject) => {
    const receive = (frame: Buffer) => {
      const { data } = Ready.safeParse(JSON.parse(String(frame)));
      if (data) resolve(data);
    };
    socket = new Socket({
      until: undefined,
      ...socketLogin(address, settings),
      receive,
      closed: reject,
      unreadable: () => {},
    });
  });
  const snapshot = await within(READY_MS, ready).finally(() => socket?.close());
  if (!snapshot) throw new Unavailable(`${PEER} did not list the bot's channels`);
  return snapshot;
}

export async function inspect(settings: Settings): Promise<Inspection> {
  const rest = new StoatRest(settings, (badToken) => {
    throw badToken;
  });
  const { ws } = await rest.discover();
  const { username } = await rest.call('GET', '/users/@me', StoatUser);
  return {
    findings: [finding.ok(`the token is that of ${username}`)],
    invitation: 'Invite the bot to your server, under My Bots',
    async room(id) {
      const lookup = rest.call('GET', route`/channels/${id}`, StoatChannel);
      await requireVisible(lookup);
      return [
        finding.ok(`the bot sees #${(await lookup).name ?? id}`),
        finding.unchecked('its other permissions: compare them with docs/platforms/stoat.md'),
      ];
    },
    async rooms() {
      const { servers, channels } = await snapshotFrom(ws, settings);
      return servers.flatMap((server) =>
        channels
          .filter((channel) => channel.server === server._id && channel.channel_type === 'TextChannel')
          .map(({ _id, name }) => ({ id: _id, name: `${server.name}/#${name}` })),
      );
    },
  };
}
