import {
  type Channel,
  ChannelType,
  type Client,
  type Context,
  type Draft,
  type GuildMember,
  type HistoryReader,
  type Limits,
  type List,
  type Params,
  type Place,
  type Posted,
  pagedReader,
  Refused,
  Unavailable,
  type User,
} from '../../src/kit/index.js';
import { Api } from './api.js';
import { Messages } from './messages.js';
import { PEER, partnerIn } from './objects.js';
import { Receiver } from './receiver.js';
import { GUILD, Roster, requireGuild } from './roster.js';
import { Sender } from './sender.js';
import { Session } from './session.js';
import type { Settings } from './settings.js';
import { Toggles } from './toggles.js';

export class BareRtcClient implements Client {
  readonly history: HistoryReader;
  readonly roster: Roster;
  readonly sender: Sender;
  private readonly api: Api;
  private readonly messages: Messages;
  private readonly receiver: Receiver;
  private session: Session | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    const toggles = new Toggles(context.state);
    const ask: Session['ask'] = (request) =>
      this.session?.ask(request) ?? Promise.reject(new Unavailable(`there is no connection to ${PEER}`));
    this.api = new Api(settings);
    this.roster = new Roster(this.api, settings.website_url);
    this.messages = new Messages(settings.username, context, this.api, this.roster);
    this.sender = new Sender(ask, this.api, this.messages, toggles, context);
    this.receiver = new Receiver(context, this.messages, this.roster, toggles);
    this.history = pagedReader(context, this.messages);
  }

  async connect(ended: AbortSignal): Promise<User> {
    const { receiver } = this;
    const jwt = await this.api.sign();
    this.session = new Session(this.settings, jwt, this.context, ended, (frame, isAnswer) =>
      receiver.receive(frame, isAnswer),
    );
    await this.session.ready;
    return this.messages.self();
  }

  async locate(id: string): Promise<Place> {
    const partner = partnerIn(id);
    if (partner) return { channel: { id, type: ChannelType.direct, name: partner } };
    return { channel: { id, type: ChannelType.text }, guild: GUILD };
  }

  limits(): Limits {
    return this.settings.photos ? {} : { fileBytes: 0 };
  }

  lacks(feature: string): boolean {
    return feature === 'guild.member.kick' && !this.settings.api_key;
  }

  findPosted(draft: Draft, since: number): Promise<Posted[]> {
    return this.sender.find(draft, since);
  }

  async openDirect(username: string): Promise<Channel> {
    return (await this.locate(`@${(await this.roster.find(username)).id}`)).channel;
  }

  async members({ guild_id, next }: Params<'guild.member.list'>): Promise<List<GuildMember>> {
    requireGuild(guild_id);
    return this.roster.members(next);
  }

  async member({ guild_id, user_id }: Params<'guild.member.get'>): Promise<GuildMember> {
    requireGuild(guild_id);
    return this.roster.member(user_id);
  }

  async kick({ guild_id, user_id, permanent }: Params<'guild.member.kick'>): Promise<void> {
    requireGuild(guild_id);
    if (permanent) throw new Refused('bad_request', `permanent: ${PEER} has no route for a ban`);
    await this.api.kick(user_id);
  }
}
