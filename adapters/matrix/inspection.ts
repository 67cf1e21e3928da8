import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import {
  type Finding,
  finding,
  type Inspection,
  type ListedRoom,
  Refused,
  unlessRefused,
  type Visit,
} from '../../src/kit/index.js';
import { looseText } from './content.js';
import { SPACE } from './directory.js';
import { Homeserver, path } from './homeserver.js';
import { TokenRejected } from './requests.js';
import { roomInspector } from './room-inspection.js';
import { ping, requireOwnToken, whyUnreachable } from './service-link.js';
import { isService, type Settings } from './settings.js';
import { UserLink } from './user-link.js';

const Described = z.object({ name: looseText, alias: looseText, type: looseText });
const Invited = z.object({
  invite_state: z.object({ events: z.array(z.object({ type: z.string(), content: Described })) }).catch({ events: [] }),
});
const Invitations = z.object({ rooms: z.object({ invite: z.record(z.string(), Invited) }).catch({ invite: {} }) });
const NOTHING = { types: [] };
const LITTLE = JSON.stringify({
  presence: NOTHING,
  account_data: NOTHING,
  room: { state: NOTHING, timeline: { limit: 1 } },
});

type StateReader = (type: string) => Promise<z.infer<typeof Described> | undefined>;

async function describe(id: string, read: StateReader): Promise<ListedRoom[]> {
  const [created, named, aliased] = await Promise.all(
    ['m.room.create', 'm.room.name', 'm.room.canonical_alias'].map(read),
  );
  return created?.type === SPACE
    ? []
    : [{ id, name: [named?.name, aliased?.alias].filter(Boolean).join(' ') || undefined }];
}

/** By id, since a room can claim any alias. */
async function listRooms(homeserver: Homeserver, maySync: boolean): Promise<ListedRoom[]> {
  const found: ListedRoom[] = [];
  const { joined_rooms } = await homeserver.call(
    'GET',
    path`/v3/joined_rooms`,
    z.object({ joined_rooms: z.array(z.string()) }),
  );
  for (const id of joined_rooms)
    found.push(...(await describe(id, (type) => unlessRefused(homeserver.state(id, type, Described)))));
  if (!maySync) return found;
  // Only a sync tells of invitations. Without `since`, it acknowledges nothing.
  const query = { filter: LITTLE, set_presence: 'offline', timeout: '0' };
  const { rooms } = await homeserver.call('GET', path`/v3/sync`, Invitations, { query });
  for (const [id, { invite_state }] of Object.entries(rooms.invite)) {
    found.push(
      ...(await describe(id, async (type) => invite_state.events.find((event) => event.type === type)?.content)),
    );
  }
  return found;
}

/** Nothing but the relay may answer the homeserver, so this needs it running. */
async function reach(homeserver: Homeserver, { account, isRunning }: Visit): Promise<Finding> {
  const open = (why: string) => finding.unchecked(`whether the homeserver reaches Roomspan: ${why}`);
  if (!isRunning) return open('start Roomspan, and run doctor again');
  try {
    if (!(await ping(homeserver, account))) return open('it has no ping, or knows the registration by another id');
  } catch (error) {
    const cause = whyUnreachable(error);
    if (cause) return finding.failed(cause);
  }
  return finding.ok('the homeserver reaches Roomspan');
}

export async function inspect(settings: Settings, visit: Visit): Promise<Inspection> {
  const homeserver = new Homeserver(settings);
  // A login for the relay's own device could end its session, so this one is for another.
  const user = isService(settings)
    ? undefined
    : new UserLink(settings, { ...visit, relay: randomUUID(), stableName: visit.account }, homeserver);
  const close = async () => {
    if (user?.hasLoggedIn) await homeserver.call('POST', path`/v3/logout`, z.unknown(), { body: {} }).catch(() => {});
  };
  await (user?.signIn() ?? requireOwnToken(homeserver)).catch(async (error: unknown) => {
    await close();
    throw error instanceof TokenRejected ? new Refused('forbidden', error.message) : error;
  });
  return {
    findings: [finding.ok(`signed in as ${homeserver.botId}`), ...(user ? [] : [await reach(homeserver, visit)])],
    invitation: `Invite ${homeserver.botId} to the room, unless it is public`,
    room: roomInspector(homeserver, visit, !user),
    rooms: () => listRooms(homeserver, user !== undefined),
    close,
  };
}
