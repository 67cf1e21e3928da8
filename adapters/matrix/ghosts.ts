import { z } from 'zod';
import { type Author, type Context, isRefusal, messageOf, Refused, Serial, sha256 } from '../../src/kit/index.js';
import { type Homeserver, path } from './homeserver.js';
import { bridge } from './library.js';
import type { Members } from './members.js';
import type { ServiceSettings } from './settings.js';
import type { Uploads } from './uploads.js';

/** What the homeserver has been told. `avatar` is the address that it was copied from. */
const Profile = z.object({ name: z.string(), avatar: z.string().optional() });

/** One Matrix user for each remote person, registered, named and brought into a room when they first speak. */
export class Ghosts {
  private readonly memberships = new bridge.MembershipCache();
  private readonly profileUpdates = new Serial();

  constructor(
    private readonly homeserver: Homeserver,
    private readonly members: Members,
    private readonly uploads: Uploads,
    private readonly settings: ServiceSettings,
    private readonly context: Context,
  ) {}

  /** A hash, since remote ids can be long and hold any character. */
  idOf(author: Author): string {
    const platform = author.platform.toLowerCase().slice(0, 20);
    return `@${this.settings.ghost_prefix}${platform}_${sha256(author.key).toString('hex', 0, 10)}:${this.settings.domain}`;
  }

  updateProfile(ghost: string, author: Author): Promise<void> {
    return this.profileUpdates.run(ghost, async () => {
      const key = `ghost/${ghost}`;
      const known = await this.context.state.get(key, Profile);
      const { name } = author;
      if (!known) await this.homeserver.register(ghost);
      if (known?.name !== name) await this.rename(ghost, name);
      const hasNewAvatar = known?.avatar !== author.avatar && (await this.changeAvatar(ghost, author.avatar));
      if (known?.name === name && !hasNewAvatar) return;
      await this.context.state.set(key, { name, avatar: hasNewAvatar ? author.avatar : known?.avatar });
    });
  }

  /** False if the room is closed to ghosts. One that a moderator has banned is refused instead. */
  async enter(ghost: string, room: string): Promise<boolean> {
    if (this.isIn(ghost, room)) return true;
    const join = () => this.homeserver.call('POST', path`/v3/join/${room}`, z.unknown(), { as: ghost, body: {} });
    try {
      await join().catch(async (error: unknown) => {
        if (!isRefusal(error, 'forbidden')) throw error;
        // The homeserver may have been reset since the ghost was registered.
        await this.homeserver.register(ghost);
        await this.homeserver.intent().invite(room, ghost);
        await join();
      });
    } catch (error) {
      if (!isRefusal(error, 'forbidden')) throw error;
      if ((await this.members.fetch(room, ghost))?.membership !== 'ban') return false;
      throw new Refused('forbidden', `${ghost} is banned from the room`);
    }
    this.memberships.setMemberEntry(room, ghost, 'join', {});
    return true;
  }

  isIn(ghost: string, room: string): boolean {
    return this.memberships.getMemberEntry(room, ghost) === 'join';
  }

  markAbsent(ghost: string, room: string): void {
    this.memberships.setMemberEntry(room, ghost, 'leave', {});
  }

  private async rename(ghost: string, name: string): Promise<void> {
    try {
      await this.homeserver.intent(ghost).setDisplayName(name);
    } catch (error) {
      // A homeserver can forbid profile changes, which is no reason to lose the message.
      if (!isRefusal(error)) throw error;
      this.context.log.warn(`${ghost} cannot be named: ${error.message}`);
    }
  }

  /** An avatar that cannot be had never costs the message. */
  private async changeAvatar(ghost: string, source: string | undefined): Promise<boolean> {
    const image = source ? await this.uploads.picture(source, `${ghost} did not get its avatar`) : '';
    if (image === undefined) return false;
    try {
      await this.homeserver.intent(ghost).setAvatarUrl(image);
      return true;
    } catch (error) {
      this.context.log.warn(`${ghost} did not get its avatar: ${messageOf(error)}`);
      return isRefusal(error);
    }
  }
}
