import { z } from 'zod';
import { type Context, Echoes, notice, type PlatformEvent, type TreeMessage, within } from '../../src/kit/index.js';
import type { Guilds } from './guilds.js';
import { mentionedIn, toMessage } from './inbound.js';
import { AyakaChannel, AyakaGuild, AyakaMember, AyakaMessage, Snowflake } from './objects.js';
import { PEER } from './rest.js';

const LOOKUP_MS = 3000;
const InGuild = z.object({ guild_id: Snowflake });
const Joined = InGuild.extend({ member: AyakaMember });

/** Turns the gateway's events into Roomspan's. Others are not passed on as they are, since some hold session ids. */
export class Receiver {
  readonly echoes = new Echoes(PEER);
  selfId = '';

  constructor(
    private readonly context: Context,
    private readonly guilds: Guilds,
  ) {}

  /** Throws if the event is not as the server writes it. */
  receive(type: string, data: unknown): Promise<void> | undefined {
    const { guilds } = this;
    const tell = (event: PlatformEvent) => this.context.receive('', event);
    switch (type) {
      case 'MESSAGE_CREATE':
        return this.created(AyakaMessage.parse(data));
      case 'MESSAGE_DELETE': {
        const { _id: messageId, channel_id: channel, author } = AyakaMessage.parse(data);
        return this.context.receive(channel, { type: 'message-deleted', channel, messageId, user: author.user });
      }
      case 'GUILD_INIT':
      case 'GUILD_CREATE':
      case 'GUILD_JOIN': {
        const guild = AyakaGuild.parse(data);
        guilds.joined.set(guild.id, guild);
        return type === 'GUILD_INIT' ? undefined : tell(notice('guild-added', { guild }));
      }
      case 'GUILD_UPDATE':
      case 'GUILD_DELETE':
        return this.compareGuilds();
      case 'CHANNEL_CREATE': {
        // It goes to every connection, whatever its guilds.
        const guild = guilds.joined.get(InGuild.parse(data).guild_id);
        if (guild) guilds.forget(guild.id);
        return guild && tell(notice('channel-added', { guild, channel: AyakaChannel.parse(data) }));
      }
      case 'MEMBER_JOIN': {
        const { guild_id: id, member } = Joined.parse(data);
        guilds.remember(member);
        return tell(
          notice('guild-member-added', { guild: guilds.joined.get(id) ?? { id }, member, user: member.user }),
        );
      }
      default:
        return undefined;
    }
  }

  /** No message is held up for want of a name. */
  async convert(message: AyakaMessage): Promise<TreeMessage> {
    const { guilds } = this;
    guilds.remember(message.author);
    if (mentionedIn(message.content).some((id) => !guilds.names.has(id))) {
      const lookup = guilds.locate(message.channel_id).then((place) => place?.guild && guilds.members(place.guild.id));
      await within(LOOKUP_MS, lookup).catch(() => undefined);
    }
    return toMessage(message, (id) => guilds.names.get(id));
  }

  private created(message: AyakaMessage): Promise<void> | undefined {
    const { _id: id, channel_id: channel, content: mark, created_at: createdAt } = message;
    if (message.author.user.id === this.selfId) return void this.echoes.heard({ id, channel, mark, createdAt });
    return this.context.receive(channel, async () => ({
      type: 'message-created',
      channel,
      message: await this.convert(message),
    }));
  }

  /** The events do not say which guild they mean. */
  private async compareGuilds(): Promise<void> {
    const { guilds } = this;
    const compare = ({ id, name }: { id: string; name?: string }) =>
      this.context.receive('', async () => {
        const now = (await guilds.current(id))?.guild;
        if (now) return now.name === name ? undefined : notice('guild-updated', { guild: now });
        return guilds.joined.delete(id) ? notice('guild-removed', { guild: { id, name } }) : undefined;
      });
    guilds.forget();
    await Promise.all([...guilds.joined.values()].map(compare));
  }
}
