import { z } from 'zod';
import {
  type Finding,
  finding,
  isRefusal,
  type RoomUse,
  unlessRefused,
  type Visit,
  withCure,
} from '../../src/kit/index.js';
import { looseText } from './content.js';
import { type Homeserver, path } from './homeserver.js';
import { Levels, levelToWrite } from './power.js';
import { MatrixRefusal } from './requests.js';
import { roomNamed } from './standing.js';

const ENCRYPTED = finding.failed(
  'the room is encrypted, so what is written there cannot be bridged; that cannot be turned off, so make a new room without it',
);

const Summary = z.object({ join_rule: looseText, membership: looseText, encryption: looseText });
const Rights = Levels.extend({ invite: z.coerce.number().catch(0) });

/** Joining would show in the room, so one that the bot is not in is judged by its summary. */
async function fromOutside(homeserver: Homeserver, room: string, use: RoomUse, server?: string): Promise<Finding[]> {
  const cure = `invite ${homeserver.botId}`;
  const query = server ? { via: server } : undefined;
  try {
    const { join_rule, membership, encryption } = await homeserver.call(
      'GET',
      path`/v1/room_summary/${room}`,
      Summary,
      { query },
    );
    const mayJoin = membership === 'invite' || (join_rule === 'public' && membership !== 'ban');
    return [
      mayJoin
        ? finding.ok('the bot may join the room, and does so when Roomspan runs')
        : finding.failed(`the bot is not in the room; ${membership === 'ban' ? 'lift its ban and ' : ''}${cure}`),
      ...(encryption && use.isRead ? [ENCRYPTED] : []),
    ];
  } catch (error) {
    if (!isRefusal(error)) throw error;
    const hasNoSummaries = error instanceof MatrixRefusal && error.errcode === 'M_UNRECOGNIZED';
    return hasNoSummaries
      ? [finding.warning(`the bot is not in the room yet; unless the room is public, ${cure}`)]
      : [finding.failed(`the bot is not in the room; ${cure}`)];
  }
}

async function fromInside(homeserver: Homeserver, room: string, use: RoomUse, hasGhosts: boolean): Promise<Finding[]> {
  const { botId } = homeserver;
  const found = [finding.ok('the bot is in the room')];
  const encryption = await homeserver.state(room, 'm.room.encryption', z.object({ algorithm: looseText }));
  if (encryption?.algorithm && use.isRead) found.push(ENCRYPTED);
  const levels = use.isWritten && (await homeserver.state(room, 'm.room.power_levels', Rights));
  if (!levels) return found;
  const [own, needed] = [levels.users[botId] ?? levels.users_default, levelToWrite(levels)];
  if (own < needed) found.push(finding.failed(`the bot may not write; give ${botId} power level ${needed}`));
  if (!hasGhosts) return found;
  if (levels.users_default < needed) {
    found.push(finding.warning(`ghosts may not write; let members write with power level ${levels.users_default}`));
  }
  const rules = await homeserver.state(room, 'm.room.join_rules', Summary);
  if (rules?.join_rule !== 'public' && own < levels.invite) {
    const cure = `give ${botId} power level ${levels.invite}`;
    found.push(finding.warning(`the bot may not invite ghosts, so it posts every copy itself; ${cure}`));
  }
  return found;
}

export function roomInspector(homeserver: Homeserver, visit: Visit, hasGhosts: boolean) {
  return async (name: string, use: RoomUse): Promise<Finding[]> => {
    const { room, server } = await roomNamed(name, homeserver, visit).catch(
      withCure("check the room's address in its settings", 'not_found'),
    );
    const endpoint = path`/v3/rooms/${room}/state/m.room.member/${homeserver.botId}`;
    const own = await unlessRefused(homeserver.call('GET', endpoint, Summary));
    return own?.membership === 'join'
      ? fromInside(homeserver, room, use, hasGhosts)
      : fromOutside(homeserver, room, use, server);
  };
}
