import { Recent, type User, unlessRefused, within } from '../../src/kit/index.js';
import type { MediaAddress } from './content.js';
import { type Homeserver, path } from './homeserver.js';
import { Member, toUser } from './inbound.js';

const LOOKUP_MS = 3000;

/** People's names and avatars, which Matrix keeps per room and does not send with their messages. */
export class Members {
  private readonly known = new Recent<Member>(10_000);

  constructor(
    private readonly homeserver: Homeserver,
    private readonly mediaAddress: MediaAddress,
  ) {}

  remember(room: string, userId: string, member: Member): void {
    this.known.set(`${room} ${userId}`, member);
  }

  async fetch(room: string, userId: string): Promise<Member | undefined> {
    const endpoint = path`/v3/rooms/${room}/state/m.room.member/${userId}`;
    const member = await unlessRefused(this.homeserver.call('GET', endpoint, Member));
    if (member) this.remember(room, userId, member);
    return member;
  }

  /** If the homeserver does not tell in time, the message goes on under the user id's local part. */
  async user(room: string, userId: string): Promise<User> {
    const member =
      this.known.get(`${room} ${userId}`) ?? (await within(LOOKUP_MS, this.fetch(room, userId)).catch(() => undefined));
    return toUser(userId, member, this.mediaAddress);
  }
}
