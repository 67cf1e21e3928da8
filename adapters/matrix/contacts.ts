import { z } from 'zod';
import {
  type Channel,
  type Context,
  type Params,
  pageOf,
  Refused,
  type Result,
  type User,
  unlessRefused,
} from '../../src/kit/index.js';
import type { MediaAddress } from './content.js';
import type { Directory } from './directory.js';
import { type Homeserver, path } from './homeserver.js';
import { Member, toUser } from './inbound.js';
import type { Members } from './members.js';

const Invitation = z.object({ sender: z.string(), isDirect: z.boolean() });
const KEEP_INVITATION_MS = 90 * 24 * 3_600_000;

function checkUserId(userId: string): void {
  if (!/^@[^:\s]+:\S+$/.test(userId))
    throw new Refused('not_found', 'user_id: a Matrix user is named @name:example.org');
}

/** Invitations and direct rooms. Whoever has a direct room with the bot counts as its friend. */
export class Contacts {
  constructor(
    private readonly homeserver: Homeserver,
    private readonly directory: Directory,
    private readonly members: Members,
    private readonly context: Context,
    private readonly mediaAddress: MediaAddress,
  ) {}

  async user(id: string): Promise<User> {
    checkUserId(id);
    return toUser(id, await this.homeserver.call('GET', path`/v3/profile/${id}`, Member), this.mediaAddress);
  }

  invited(room: string, invitation: z.infer<typeof Invitation>): Promise<void> {
    return this.context.state.set(`invitation/${room}`, invitation, KEEP_INVITATION_MS);
  }

  async answer({ message_id: room, approve, comment }: Params<'guild.approve'>): Promise<void> {
    const invitation = await this.context.state.get(`invitation/${room}`, Invitation);
    if (!invitation) throw new Refused('not_found', 'message_id: there is no such request');
    if (approve && invitation.isDirect) await this.directory.setDirect(room, invitation.sender);
    await (approve ? this.homeserver.join(room) : this.homeserver.leave(room, comment));
    await this.context.state.delete(`invitation/${room}`);
    if (approve) await this.directory.require(room);
  }

  async openDirect(userId: string): Promise<Channel> {
    checkUserId(userId);
    for (const room of await this.roomsWith(userId)) {
      const membership = (await this.members.fetch(room, userId))?.membership;
      if (membership === 'join' || membership === 'invite') return this.directory.channel(room);
    }
    return this.directory.creating(async () => {
      const room = await this.homeserver.createRoom({
        preset: 'trusted_private_chat',
        is_direct: true,
        invite: [userId],
      });
      await this.directory.setDirect(room, userId);
      return this.directory.channel(room);
    });
  }

  async friends(next: string | undefined): Promise<Result<'friend.list'>> {
    await this.directory.loaded();
    const rooms = new Map(this.directory.partners().map(([room, userId]) => [userId, room]));
    const page = pageOf([...rooms], ([userId]) => userId, next);
    return {
      ...page,
      data: await Promise.all(
        page.data.map(async ([userId, room]) => ({ user: await this.members.user(room, userId) })),
      ),
    };
  }

  async unfriend(userId: string): Promise<void> {
    const rooms = await this.roomsWith(userId);
    if (rooms.length === 0) throw new Refused('not_found', 'the bot has no direct room with this user');
    for (const room of rooms) {
      await unlessRefused(this.homeserver.leave(room));
      await this.directory.forget(room);
    }
  }

  private async roomsWith(userId: string): Promise<string[]> {
    await this.directory.loaded();
    return this.directory.partners().flatMap(([room, partner]) => (partner === userId ? [room] : []));
  }
}
