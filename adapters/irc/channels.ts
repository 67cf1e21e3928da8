import {
  type Channel,
  ChannelType,
  type Guild,
  type GuildMember,
  type List,
  type Place,
  pageOf,
  Refused,
} from '../../src/kit/index.js';
import type { Identity } from './identity.js';
import { DIRECT } from './settings.js';

/** The channels that the bot is in, and who else is. Each is a guild of its own, and its id is its folded name. */
export class Channels {
  /** Nicks by their folded form. */
  private readonly nicks = new Map<string, Map<string, string>>();

  constructor(private readonly identity: Identity) {}

  has(channel: string): boolean {
    return this.nicks.has(channel);
  }

  enter(channel: string): void {
    this.nicks.set(channel, new Map());
  }

  leave(channel: string): void {
    this.nicks.delete(channel);
  }

  clear(): void {
    this.nicks.clear();
  }

  add(channel: string, nick: string): void {
    this.nicks.get(channel)?.set(this.identity.fold(nick), nick);
  }

  remove(channel: string, nick: string): void {
    this.nicks.get(channel)?.delete(this.identity.fold(nick));
  }

  with(nick: string): string[] {
    const folded = this.identity.fold(nick);
    return [...this.nicks].flatMap(([channel, nicks]) => (nicks.has(folded) ? channel : []));
  }

  place(id: string): Place {
    if (id.startsWith(DIRECT)) return { channel: { id, type: ChannelType.direct, name: id.slice(DIRECT.length) } };
    return { channel: { id, type: ChannelType.text, name: id }, guild: { id, name: id } };
  }

  joined(name: string): { channel: Channel; guild: Guild; nicks: ReadonlyMap<string, string> } {
    const id = this.identity.fold(name);
    const nicks = this.nicks.get(id);
    const { channel, guild } = this.place(id);
    if (!nicks || !guild) throw new Refused('not_found', 'the bot is in no such channel');
    return { channel, guild, nicks };
  }

  guilds(): Guild[] {
    return [...this.nicks.keys()].map((id) => this.joined(id).guild);
  }

  member(channel: string, userId: string): GuildMember {
    const { identity } = this;
    const nick = userId === identity.user.id ? identity.nick : userId.replace(/!.*/, '');
    const found = this.joined(channel).nicks.get(identity.fold(nick));
    if (!found) throw new Refused('not_found', 'nobody in this channel has that nick');
    return { user: identity.userOf(found) };
  }

  members(channel: string, next: string | undefined): List<GuildMember> {
    const all = [...this.joined(channel).nicks.values()].map((nick) => ({ user: this.identity.userOf(nick) }));
    return pageOf(all, ({ user }) => user.id, next);
  }
}
