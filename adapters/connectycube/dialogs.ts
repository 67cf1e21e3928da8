import {
  badPageToken,
  type Channel,
  ChannelType,
  type Guild,
  type Input,
  isRefusal,
  type List,
  PAGE_SIZE,
  type Place,
  Recent,
  Refused,
  type Rest,
  readable,
} from '../../src/kit/index.js';
import { Dialog, DialogType, Items, objectId, userId } from './objects.js';

export const dialogRoute = (id: string) => `/chat/Dialog/${objectId(id)}`;

const toGuild = ({ _id: id, name }: Dialog): Guild => ({ id, name: name ?? undefined });

/** A dialog that is not private is a guild with one channel, and has the id of both. */
export function placeOf(dialog: Dialog): Place {
  const guild = toGuild(dialog);
  if (dialog.type === DialogType.private) return { channel: { id: guild.id, type: ChannelType.direct } };
  return { channel: { ...guild, type: ChannelType.text }, guild };
}

/** A page of a list whose tokens are offsets. */
export async function skipping(rest: Rest, path: string, next = '0'): Promise<List<unknown>> {
  if (!/^\d{1,9}$/.test(next)) throw badPageToken();
  const { items } = await rest.call('GET', path, Items, { query: { skip: next, limit: String(PAGE_SIZE) } });
  return { data: items, next: items.length < PAGE_SIZE ? undefined : String(Number(next) + items.length) };
}

/** The account's dialogs. The server reports no change to one. */
export class Dialogs {
  readonly known = new Recent<Dialog>(10_000);

  constructor(private readonly rest: Rest) {}

  async get(id: string): Promise<Dialog> {
    return this.known.get(id) ?? this.fetch(id);
  }

  async fetch(id: string): Promise<Dialog> {
    const { items } = await this.rest.call('GET', '/chat/Dialog', Items, { query: { _id: objectId(id) } });
    const dialog = readable(Dialog, items).find(({ _id }) => _id === id);
    if (!dialog) throw new Refused('not_found', 'the user is in no such dialog');
    return this.remember(dialog);
  }

  async fetchGroup(id: string): Promise<Dialog> {
    const dialog = await this.fetch(id);
    if (dialog.type === DialogType.private) throw new Refused('not_found', 'a private dialog is no guild');
    return dialog;
  }

  /** A public dialog is listed only once the user has subscribed to it. */
  async enter(id: string): Promise<Dialog> {
    try {
      return await this.fetch(id).catch((error: unknown) => {
        if (!isRefusal(error, 'not_found')) throw error;
        return this.write('POST', `${dialogRoute(id)}/subscribe`, {});
      });
    } catch (error) {
      if (!isRefusal(error)) throw error;
      throw new Refused(error.reason, `check the dialog's id, and add the user to its occupants (${error.message})`);
    }
  }

  async guild(id: string): Promise<Guild> {
    return toGuild(await this.fetchGroup(id));
  }

  async guilds(token: string | undefined): Promise<List<Guild>> {
    const { data, next } = await skipping(this.rest, '/chat/Dialog', token);
    return { data: readable(Dialog, data).flatMap((dialog) => placeOf(dialog).guild ?? []), next };
  }

  /** A group for the people of the given one. */
  async create({ guild_id, data: { name } }: Input<'channel.create'>): Promise<Channel> {
    if (!name) throw new Refused('bad_request', 'data.name: a group needs a name');
    const occupants_ids = (await this.fetchGroup(guild_id)).occupants_ids.join(',');
    return placeOf(await this.write('POST', '/chat/Dialog', { type: DialogType.group, name, occupants_ids })).channel;
  }

  async openDirect(user: string): Promise<Channel> {
    const json = { type: DialogType.private, occupants_ids: userId(user) };
    return placeOf(await this.write('POST', '/chat/Dialog', json)).channel;
  }

  async update(id: string, change: object, below = ''): Promise<void> {
    await this.write('PUT', dialogRoute(id) + below, change);
  }

  /** Without `force` the user would only leave it. */
  async remove(id: string): Promise<void> {
    await this.rest.send('DELETE', dialogRoute(id), { query: { force: '1' } });
    this.known.delete(id);
  }

  private async write(method: string, path: string, json: object): Promise<Dialog> {
    return this.remember(await this.rest.call(method, path, Dialog, { json }));
  }

  private remember(dialog: Dialog): Dialog {
    this.known.set(dialog._id, dialog);
    return dialog;
  }
}
