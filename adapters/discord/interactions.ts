import { z } from 'zod';
import { type Notice, notice, shorten } from '../../src/kit/index.js';
import { toUser } from './inbound.js';
import { nativeNotice } from './notices.js';
import { DiscordId, DiscordUser } from './objects.js';
import type { Places } from './places.js';
import { FullMember, toFullMember } from './resources.js';
import { type DiscordRest, route } from './rest.js';

const [COMMAND, COMPONENT] = [2, 3];
const [SUBCOMMAND, SUBCOMMAND_GROUP] = [1, 2];
const [ANSWER_WITH_MESSAGE, ANSWER_LATER] = [4, 6];
const ONLY_FOR_THE_USER = 1 << 6;

const Option = z.object({
  name: z.string(),
  type: z.number(),
  value: z.unknown().optional(),
  get options() {
    return z.array(Option).optional();
  },
});

export const Interaction = z.looseObject({
  id: DiscordId,
  token: z.string().regex(/^[\w-][\w.=-]*$/),
  type: z.number(),
  channel_id: DiscordId,
  guild_id: DiscordId.optional(),
  member: FullMember.optional(),
  user: DiscordUser.optional(),
  message: z.object({ id: DiscordId }).optional(),
  data: z
    .looseObject({ name: z.string().optional(), custom_id: z.string().optional(), options: Option.shape.options })
    .optional(),
});
type Interaction = z.infer<typeof Interaction>;

/** Subcommands join the name with dots, as Koishi writes them. */
function toArgv(name: string, options: z.infer<typeof Option>[] = []): Notice['body']['argv'] {
  const inner = options.find(({ type }) => type === SUBCOMMAND || type === SUBCOMMAND_GROUP);
  if (inner) return toArgv(`${name}.${inner.name}`, inner.options);
  return { name, arguments: [], options: Object.fromEntries(options.map((option) => [option.name, option.value])) };
}

export async function toInteractionEvent(
  { token: _secret, ...interaction }: Interaction,
  places: Places,
): Promise<Notice> {
  const { id, type, data, guild_id } = interaction;
  const inGuild = interaction.member && guild_id ? toFullMember(interaction.member, guild_id, places) : undefined;
  const { user = interaction.user && toUser(interaction.user, places.cdn), ...member } = inGuild ?? {};
  const shared = {
    ...(await places.locate(interaction.channel_id)),
    user,
    member,
    _type: 'discord',
    _data: interaction,
  };
  if (type === COMMAND && data?.name) {
    return notice('interaction/command', {
      ...shared,
      argv: toArgv(data.name, data.options),
      message: { id, content: '' },
    });
  }
  if (type !== COMPONENT || data?.custom_id === undefined) return nativeNotice('INTERACTION_CREATE', interaction);
  const message = { id: interaction.message?.id ?? id, content: '' };
  return notice('interaction/button', { ...shared, button: { id: data.custom_id }, message });
}

/** Without an answer within three seconds, Discord tells the user that it failed. */
export async function acknowledge({ id, token, type, data }: Interaction, rest: DiscordRest): Promise<void> {
  if (type !== COMMAND && type !== COMPONENT) return;
  const echo = { content: shorten(`/${data?.name}`, 100), flags: ONLY_FOR_THE_USER, allowed_mentions: { parse: [] } };
  const body = type === COMMAND ? { type: ANSWER_WITH_MESSAGE, data: echo } : { type: ANSWER_LATER };
  await rest.act('POST', `${route`/interactions/${id}`}/${token}/callback`, body);
}
