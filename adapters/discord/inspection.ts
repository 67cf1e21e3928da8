import { z } from 'zod';
import {
  type Finding,
  finding,
  type Inspection,
  type RoomUse,
  requireVisible,
  retryRateLimit,
  type Visit,
} from '../../src/kit/index.js';
import { channelNamed, isChannelName, type NamedChannel } from './channel-names.js';
import { NO_CONTENT } from './gateway.js';
import { DiscordId } from './objects.js';
import { CONTENT_INTENT, inviteLink, MEMBERS_INTENT, PERMISSIONS, permissionsIn, VIEW_CHANNEL } from './permissions.js';
import { DiscordChannel, isForum, isThread } from './resources.js';
import { DiscordRest, route } from './rest.js';
import { botIdIn, type Settings } from './settings.js';

const GUILDS_A_PAGE = 200;
const [TEXT, CATEGORY, NEWS] = [0, 4, 5];
const NO_MEMBERS = 'joins needs the Server Members intent; turn it on in the developer portal under Bot';

const Named = z.object({ id: DiscordId, name: z.string() });
const Application = Named.extend({ flags: z.number(), bot: z.object({ id: DiscordId }).optional() });
const Guild = Named.extend({
  owner_id: z.string(),
  roles: z.array(z.object({ id: z.string(), permissions: z.string().regex(/^\d+$/) })),
});
const Member = z.object({ roles: z.array(z.string()) });

type Get = <T>(path: `/${string}`, answer: z.ZodType<T>, query?: Record<string, string | undefined>) => Promise<T>;

async function allChannels(get: Get): Promise<NamedChannel[]> {
  const guilds: z.infer<typeof Named>[] = [];
  for (let isFull = true; isFull; ) {
    const page = await get('/users/@me/guilds', z.array(Named), {
      limit: String(GUILDS_A_PAGE),
      after: guilds.at(-1)?.id,
    });
    guilds.push(...page);
    isFull = page.length === GUILDS_A_PAGE;
  }
  const found: NamedChannel[] = [];
  for (const guild of guilds) {
    const channels = await get(route`/guilds/${guild.id}/channels`, z.array(DiscordChannel));
    for (const { id, type, name, parent_id } of channels) {
      const category = channels.find((other) => other.id === parent_id)?.name ?? undefined;
      if (type === TEXT || type === NEWS || isForum(type)) found.push({ id, name: name ?? '', category, guild });
    }
  }
  return found;
}

function permissionFindings(granted: bigint, use: RoomUse): Finding[] {
  const needed = PERMISSIONS.filter((permission) => !permission.for || use[permission.for]);
  const has = needed.filter(({ bit }) => granted & bit).map(({ name }) => name);
  const isMute = use.isWritten && !has.includes('Send Messages') && !has.includes('Manage Webhooks');
  const lacks = needed
    .filter(({ name }) => !has.includes(name))
    .map(({ name, bit, without }) => {
      const isFatal = bit === VIEW_CHANNEL || (isMute && name === 'Send Messages');
      return finding[isFatal ? 'failed' : 'warning'](`the bot lacks ${name}, so ${without}; grant it in this channel`);
    });
  return granted & VIEW_CHANNEL ? [finding.ok(`the bot has ${has.join(', ')}`), ...lacks] : lacks;
}

/** Through REST alone, since Discord counts each login to the gateway. */
export async function inspect(settings: Settings, visit: Visit): Promise<Inspection> {
  const rest = new DiscordRest(settings, (badToken) => {
    throw badToken;
  });
  const get: Get = (path, answer, query) => retryRateLimit(() => rest.call('GET', path, answer, { query }));
  const application = await get('/applications/@me', Application);
  const botId = application.bot?.id ?? botIdIn(settings.token) ?? application.id;

  const room = async (name: string, use: RoomUse): Promise<Finding[]> => {
    const id = isChannelName(name) ? await channelNamed(name, await allChannels(get), visit) : name;
    const lookup = get(route`/channels/${id}`, DiscordChannel);
    await requireVisible(lookup);
    const channel = await lookup;
    if (channel.type === CATEGORY) return [finding.failed('this is a category; name one of its channels')];
    if (!channel.guild_id) return [finding.ok('this is a direct channel')];
    const guild = await get(route`/guilds/${channel.guild_id}`, Guild);
    const { roles } = await get(route`/guilds/${guild.id}/members/${botId}`, Member);
    // A thread has its channel's permissions.
    const hub = isThread(channel.type) && channel.parent_id;
    const { permission_overwrites } = hub ? await get(route`/channels/${hub}`, DiscordChannel) : channel;
    return [
      finding.ok(`this is ${guild.name}/#${channel.name}`),
      ...permissionFindings(permissionsIn(guild, { id: botId, roles }, permission_overwrites ?? []), use),
      ...(use.tellsJoins
        ? [
            application.flags & MEMBERS_INTENT
              ? finding.ok('the Server Members intent is on')
              : finding.warning(NO_MEMBERS),
          ]
        : []),
    ];
  };
  return {
    findings: [
      finding.ok(`the token is that of ${application.name}`),
      application.flags & CONTENT_INTENT ? finding.ok('the Message Content intent is on') : finding.failed(NO_CONTENT),
    ],
    invitation: `Add the bot to a server with ${inviteLink(application.id)}`,
    room,
    rooms: async () =>
      (await allChannels(get)).map(({ id, name, category, guild }) => ({
        id,
        name: [guild.name, category, `#${name}`].filter(Boolean).join('/'),
      })),
  };
}
