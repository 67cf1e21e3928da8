import { log } from '@clack/prompts';
import type { Inspection, ListedRoom } from '../../adapter/inspection.js';
import { singleLine } from '../../markup/text.js';
import { asFailure, BOTH_WAYS, hasFailed, inspectRoom } from '../inspect.js';
import type { Draft } from './draft.js';
import { ask, choose, show } from './prompts.js';

/** Beyond that, typing is quicker than scrolling. */
const MOST_LISTED = 300;

async function typeRoom(draft: Draft): Promise<string> {
  const { adapter, guide } = draft.platform;
  const { hosting, roomLabel } = guide;
  const { configured } = await draft.read();
  const faultOf = (room: string) =>
    hosting
      ? adapter.settings.safeParse(hosting.settings([room])).error?.issues[0]?.message
      : configured.checkRoom(room);
  return ask(roomLabel, { faultOf, initial: hosting?.usualRoom });
}

async function pickRoom(draft: Draft, inspection: Inspection | undefined): Promise<string> {
  while (inspection?.rooms) {
    const rooms = await inspection.rooms().catch((error: unknown): ListedRoom[] => {
      show(asFailure(error));
      return [];
    });
    if (rooms.length > MOST_LISTED) break;
    const choice = await choose(rooms.length > 0 ? 'Which room?' : 'The account sees no room yet', [
      ...rooms.map(({ id, name }, index): [string, string] => [String(index), name ?? id]),
      ['again', 'List the rooms again'],
      ['type', "Type a room's name"],
    ]);
    if (choice === 'type') break;
    const picked = rooms[Number(choice)];
    if (picked) return picked.id;
  }
  return typeRoom(draft);
}

export async function chooseRoom(draft: Draft, inspection: Inspection | undefined): Promise<string> {
  if (inspection?.invitation) log.info(singleLine(inspection.invitation));
  for (let room = await pickRoom(draft, inspection); ; ) {
    const findings = inspection ? await inspectRoom(inspection, room, BOTH_WAYS) : [];
    show(findings);
    if (!hasFailed(findings)) return room;
    const choice = await choose('This room does not work yet', [
      ['again', 'I have mended it: check again'],
      ['other', 'Choose another room'],
      ['keep', 'Keep it, and mend it later'],
    ]);
    if (choice === 'keep') return room;
    if (choice === 'other') room = await pickRoom(draft, inspection);
  }
}
