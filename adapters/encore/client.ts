import { z } from 'zod';
import {
  type Channel,
  ChannelType,
  type Client,
  type Context,
  type Draft,
  escapedPath,
  type GuildMember,
  type Input,
  msUntilReset,
  People,
  type Place,
  type Posted,
  Recent,
  Refused,
  type Removal,
  Rest,
  type TreeMessage,
  toPlainText,
  Unavailable,
  type User,
  withCure,
} from '../../src/kit/index.js';
import { EncoreChannel, EncoreMessage, EncoreUser, Hub, Snowflake, timeOf } from './objects.js';
import type { Settings } from './settings.js';
import { claimsOf, NOT_A_TOKEN, RENEW, tokenWarning } from './token.js';

const BAD_TOKEN = `Encore does not accept the token, which has expired or been revoked; ${RENEW}`;
const TEXT_CHANNEL = 1;

function nameIn({ name, type, parent_id }: Input<'channel.update'>['data']): string {
  if (parent_id !== undefined || (type ?? ChannelType.text) !== ChannelType.text)
    throw new Refused('bad_request', 'data: Encore has only text channels, and no categories');
  if (name && /^[\w-]{1,255}$/.test(name)) return name;
  throw new Refused('bad_request', 'data.name: must be 1 to 255 ASCII letters, digits, "_" or "-"');
}

export class EncoreClient implements Client {
  private readonly rest: Rest;
  readonly people = new People((id) => this.rest.call('GET', escapedPath`/users/${id}`, EncoreUser));
  private readonly channels = new Recent<Channel>(10_000);
  private lastWarning: string | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    // That of the start is the config's to give.
    this.lastWarning = tokenWarning(settings.token);
    this.rest = new Rest({
      peer: 'Encore',
      base: `${settings.api_url}/api/v1`,
      headers: () => ({ authorization: `Encore ${settings.token}`, 'encore-id-type': 'string' }),
      secrets: () => [settings.token],
      limit: (header) => ({
        remaining: header('ratelimit-remaining'),
        resetAfterMs: msUntilReset(header('ratelimit-reset'), header),
      }),
      unauthorized: () => context.lost(new Refused('forbidden', BAD_TOKEN)),
      failure: ({ status }) => (status === 401 ? new Unavailable(BAD_TOKEN) : undefined),
    });
  }

  async connect(): Promise<User> {
    const claims = claimsOf(this.settings.token);
    if (!claims) throw new Refused('forbidden', NOT_A_TOKEN);
    return this.people.fetch(claims.u).catch(withCure('check api_url and token'));
  }

  /** `DELETE /auth` would revoke the operator's token. */
  async join(channel: string): Promise<void> {
    await this.channel(channel).catch(withCure('check the id, and that the user is a member of its hub'));
  }

  /** A channel does not name its hub. */
  async locate(channel: string): Promise<Place> {
    return { channel: this.channels.get(channel) ?? (await this.channel(channel)) };
  }

  async post({ channel, content }: Draft): Promise<Posted> {
    this.warnOfExpiry();
    const json = { text: toPlainText(content) };
    const path = escapedPath`/channels/${channel}/messages`;
    const { id } = await this.rest.call('POST', path, z.object({ id: Snowflake }), { json });
    return { id, createdAt: timeOf(id) };
  }

  edit({ channel, messageId, content }: Input<'message.update'>): Promise<unknown> {
    return this.onMessage('PATCH', channel, messageId, z.unknown(), { text: toPlainText(content) });
  }

  remove({ channel, messageId }: Removal): Promise<unknown> {
    return this.onMessage('DELETE', channel, messageId, z.unknown());
  }

  async message(channel: string, messageId: string): Promise<TreeMessage> {
    const { id, author_id, text } = await this.onMessage('GET', channel, messageId, EncoreMessage);
    return { id, user: await this.people.get(author_id), content: [text], createdAt: timeOf(id) };
  }

  async channel(id: string): Promise<Channel> {
    const channel = await this.rest.call('GET', escapedPath`/channels/${id}`, EncoreChannel);
    this.channels.set(id, channel);
    return channel;
  }

  async createChannel({ guild_id, data }: Input<'channel.create'>): Promise<Channel> {
    const json = { type: TEXT_CHANNEL, name: nameIn(data) };
    return this.rest.call('POST', escapedPath`/hubs/${guild_id}/channels`, EncoreChannel, { json });
  }

  async renameChannel({ channel_id, data }: Input<'channel.update'>): Promise<void> {
    await this.rest.send('PATCH', escapedPath`/channels/${channel_id}`, { json: { name: nameIn(data) } });
    this.channels.delete(channel_id);
  }

  async removeChannel(id: string): Promise<void> {
    await this.rest.send('DELETE', escapedPath`/channels/${id}`);
    this.channels.delete(id);
  }

  async hub(id: string): Promise<Hub> {
    return this.rest.call('GET', escapedPath`/hubs/${id}`, Hub);
  }

  async member({ guild_id, user_id }: Input<'guild.member.get'>): Promise<GuildMember> {
    const member = (await this.hub(guild_id)).members.find(({ user }) => user.id === user_id);
    if (!member) throw new Refused('not_found', 'the hub has no such member');
    return member;
  }

  private async onMessage<T>(method: string, channel: string, id: string, schema: z.ZodType<T>, json?: object) {
    const path = escapedPath`/channels/${channel}/messages/${id}`;
    return this.rest.call(method, path, schema, { json, bucket: `${method} message in ${channel}` });
  }

  private warnOfExpiry(): void {
    const warning = tokenWarning(this.settings.token);
    if (warning && warning !== this.lastWarning) this.context.log.warn(warning);
    this.lastWarning = warning;
  }
}
