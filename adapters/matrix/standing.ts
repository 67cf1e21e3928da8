import { z } from 'zod';
import {
  type Context,
  isRefusal,
  messageOf,
  Refused,
  sha256,
  Unavailable,
  unlessRefused,
} from '../../src/kit/index.js';
import { looseText } from './content.js';
import { type Homeserver, path } from './homeserver.js';
import type { MatrixEvent } from './inbound.js';
import { serverOf } from './settings.js';

const MOST_UPGRADES = 50;
const TOMBSTONE = 'm.room.tombstone';
const Tombstone = z.object({ replacement_room: looseText });
const Successor = z.object({ room: z.string(), server: z.string().optional() });
const Entry = z.object({ room_id: z.string(), servers: z.array(z.string()).optional() });
const ENCRYPTED =
  'This room is encrypted, so the bridge cannot read it: what is written here is not bridged to the other rooms. ' +
  'Encryption cannot be turned off again, so bridging needs a new room without it.';

/** Only a bridged room gives way to its successor. A program that names an old room means that one. */
export async function roomNamed(name: string, homeserver: Homeserver, context: Pick<Context, 'state' | 'isBridged'>) {
  const entry = name.startsWith('#')
    ? await homeserver.call('GET', path`/v3/directory/room/${name}`, Entry)
    : undefined;
  let found: z.infer<typeof Successor> = { room: entry?.room_id ?? name, server: entry?.servers?.[0] };
  for (let step = 0; step < MOST_UPGRADES && context.isBridged(name); step++) {
    const successor = await context.state.get(`successor/${found.room}`, Successor);
    if (!successor) break;
    found = successor;
  }
  return found;
}

/** Which room a name means today, and whether it can be bridged: rooms are upgraded, and encrypted. */
export class Standing {
  /** The servers that know a room, as its alias or its predecessor named them. */
  private readonly servers = new Map<string, string | undefined>();
  private readonly reported = new Set<string>();

  constructor(
    private readonly homeserver: Homeserver,
    private readonly context: Context,
  ) {}

  async resolve(name: string): Promise<string> {
    const { room, server } = await roomNamed(name, this.homeserver, this.context);
    if (server) this.servers.set(room, server);
    return room;
  }

  async join(room: string): Promise<void> {
    const { homeserver } = this;
    await homeserver.join(room, this.servers.get(room)).catch((error: unknown) => {
      if (!isRefusal(error, 'forbidden')) throw error;
      throw new Refused('forbidden', `the bot may not join; invite ${homeserver.botId} (${error.message})`);
    });
    await this.requireCurrent(room);
    const encryption = await homeserver
      .state(room, 'm.room.encryption', z.object({ algorithm: looseText }))
      .catch(() => {});
    if (encryption?.algorithm) await this.reportEncrypted(room);
  }

  /** Throws if a bridged room turns out to have been upgraded. What waits for it then goes to the new one. */
  async requireCurrent(room: string): Promise<void> {
    const tombstone = await this.homeserver.state(room, TOMBSTONE, Tombstone).catch(() => undefined);
    if (await this.follow(room, tombstone?.replacement_room, room)) throw new Unavailable('the room has been upgraded');
  }

  async observe(room: string, { type, state_key, sender, content }: MatrixEvent): Promise<void> {
    if (type === TOMBSTONE && state_key === '')
      await this.follow(room, Tombstone.parse(content).replacement_room, sender);
    const isEncrypted = type === 'm.room.encrypted' || (type === 'm.room.encryption' && state_key === '');
    if (isEncrypted) await this.reportEncrypted(room);
  }

  /** `knower` is an id on a server that knows the new room. */
  private async follow(room: string, successor: string | undefined, knower: string): Promise<boolean> {
    const { state, log, isBridged, roomLost, retryRooms } = this.context;
    if (!successor?.startsWith('!') || successor === room || !isBridged(room)) return false;
    if ((await state.get(`successor/${room}`, Successor))?.room !== successor) {
      await state.set(`successor/${room}`, { room: successor, server: serverOf(knower) });
      log.info(`${room} has been upgraded, and its bridges move to ${successor}`);
      retryRooms();
    }
    roomLost(room);
    return true;
  }

  /** The room is told once for good, and the log once after each start. */
  private async reportEncrypted(room: string): Promise<void> {
    const { state, log, isBridged } = this.context;
    if (!this.reported.has(room)) log.warn(`${room} is encrypted, so what is written there cannot be bridged`);
    this.reported.add(room);
    if (!isBridged(room) || (await state.get(`encrypted/${room}`, z.boolean()))) return;
    const endpoint = path`/v3/rooms/${room}/send/m.room.message/encrypted-${sha256(room).toString('hex', 0, 8)}`;
    const body = { msgtype: 'm.notice', body: ENCRYPTED, 'm.mentions': {} };
    try {
      // A bot that has not joined yet says it when it has.
      if (await unlessRefused(this.homeserver.call('PUT', endpoint, z.object({}), { body }))) {
        await state.set(`encrypted/${room}`, true);
      }
    } catch (error) {
      log.debug(`${room} could not be told that it is not bridged: ${messageOf(error)}`);
    }
  }
}
