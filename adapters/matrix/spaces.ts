import { z } from 'zod';
import { type Channel, ChannelType, type Guild, type List, type Params, pageOf, Refused } from '../../src/kit/index.js';
import { looseText } from './content.js';
import { type Directory, SPACE } from './directory.js';
import { type Homeserver, path } from './homeserver.js';
import { serverOf } from './settings.js';

const Hierarchy = z.object({
  rooms: z.array(z.object({ room_id: z.string(), name: looseText, room_type: looseText })),
  next_batch: z.string().optional(),
});

function refuseParent({ parent_id }: Params<'channel.update'>['data']): void {
  if (parent_id)
    throw new Refused('bad_request', 'data.parent_id: a Matrix room has no parent but its space, the guild');
}

/** The `guild.*` and `channel.*` methods that concern rooms and not people. */
export class Spaces {
  constructor(
    private readonly homeserver: Homeserver,
    private readonly directory: Directory,
  ) {}

  async guild(id: string): Promise<Guild> {
    await this.directory.require(id);
    return this.directory.guild(id);
  }

  async guilds(next: string | undefined): Promise<List<Guild>> {
    await this.directory.loaded();
    return pageOf(this.directory.guilds(), ({ id }) => id, next);
  }

  async channel(id: string): Promise<Channel> {
    await this.directory.require(id);
    return this.directory.channel(id);
  }

  async channels({ guild_id, next }: Params<'channel.list'>): Promise<List<Channel>> {
    if (!(await this.directory.require(guild_id)).isSpace) return { data: [this.directory.channel(guild_id)] };
    const query = { max_depth: '1', ...(next && { from: next }) };
    const { rooms, next_batch } = await this.homeserver.call('GET', path`/v1/rooms/${guild_id}/hierarchy`, Hierarchy, {
      query,
    });
    const data = rooms
      .filter(({ room_id }) => room_id !== guild_id)
      .map(({ room_id: id, name, room_type }) => ({
        id,
        name,
        type: room_type === SPACE ? ChannelType.category : ChannelType.text,
      }));
    return { data, next: next_batch };
  }

  /** The space's members can join the new room by themselves. */
  create(params: Params<'channel.create'>): Promise<Channel> {
    return this.directory.creating(() => this.createInSpace(params));
  }

  private async createInSpace({ guild_id: space, data }: Params<'channel.create'>): Promise<Channel> {
    const { name, type = ChannelType.text } = data;
    refuseParent(data);
    if (type !== ChannelType.text && type !== ChannelType.category)
      throw new Refused('bad_request', 'data.type: must be 0 (a room) or 2 (a space)');
    const { isSpace, children } = await this.directory.require(space);
    if (!isSpace) throw new Refused('bad_request', 'guild_id: only a space can have further channels');
    const via = [serverOf(this.homeserver.botId)];
    const joinRule = { join_rule: 'restricted', allow: [{ type: 'm.room_membership', room_id: space }] };
    const room = await this.homeserver.createRoom({
      name,
      creation_content: type === ChannelType.category ? { type: SPACE } : {},
      initial_state: [
        { type: 'm.space.parent', state_key: space, content: { via, canonical: true } },
        { type: 'm.room.join_rules', state_key: '', content: joinRule },
      ],
    });
    await this.homeserver.setState(space, 'm.space.child', { via }, room).catch(async (error: unknown) => {
      // Nobody could find the room, and the call may be repeated.
      await this.homeserver.leave(room).catch(() => {});
      throw error;
    });
    children.add(room);
    return this.channel(room);
  }

  async rename({ channel_id, data }: Params<'channel.update'>): Promise<void> {
    refuseParent(data);
    const facts = await this.directory.require(channel_id);
    if (data.name === undefined) return;
    await this.homeserver.setState(channel_id, 'm.room.name', { name: data.name });
    facts.name = data.name || undefined;
  }

  /** Nobody can delete a Matrix room. It is taken out of its space, and the bot leaves it. */
  async remove(room: string): Promise<void> {
    await this.directory.require(room);
    const space = this.directory.place(room).guild?.id;
    if (space && space !== room) {
      await this.homeserver.setState(space, 'm.space.child', {}, room);
      (await this.directory.require(space)).children.delete(room);
      // Or its leaving would be taken for that of a guild.
      await this.directory.forget(room);
    }
    await this.homeserver.leave(room);
  }
}
