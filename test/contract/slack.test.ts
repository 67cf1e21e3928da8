import { leavesOf } from '../stand-ins/slack/blocks.js';
import { POST_MESSAGE, SLACK, startSlack } from '../stand-ins/slack/index.js';
import { STANDARD_EMOJI } from '../stand-ins/slack/methods.js';
import { BOT, CHANNEL } from '../stand-ins/slack/world.js';
import { freePort } from '../support/ports.js';
import { adapterContract } from './contract.js';
import { bytesAt, type Seen, type Side } from './sides.js';

const nameOf = (emoji: string) => Object.entries(STANDARD_EMOJI).find(([, other]) => other === emoji)[0];

function see({ ts, username, user, icons, blocks, attachments }: any): Seen {
  const parts = blocks?.[0].elements ?? [];
  const linked = parts[0]?.type === 'rich_text_quote' && /\/p(\d{10})(\d{6})$/.exec(parts[0].elements[0].url);
  const own = linked ? parts.slice(1) : parts;
  return {
    id: ts,
    name: username ?? user,
    text: leavesOf(own)
      .map(({ text, url }) => text ?? url)
      .join(''),
    replyTo: linked ? `${linked[1]}.${linked[2]}` : attachments?.[0].ts,
    isFormatted:
      own.some(({ type }: any) => type !== 'rich_text_section') ||
      leavesOf(own).some(({ type, style, text }) => style || (type !== 'text' && (type !== 'link' || text))),
    avatar: () => bytesAt(icons?.image_48),
  };
}

async function slackSide(): Promise<Side> {
  const { world, faults, sockets, account } = await startSlack();
  return {
    accountName: 'slack',
    account,
    room: CHANNEL,
    login: SLACK,
    relayPort: await freePort(),
    person: { name: 'Slack User', hasAvatar: true },
    say: async (text, replyTo) => (replyTo ? world.forward(text, replyTo) : world.say(text)),
    edit: async (id, text) => world.edit(id, text),
    remove: async (id) => world.remove(id),
    react: async (id, emoji, active) => world.react(id, nameOf(emoji), active),
    reactions: async (id) =>
      (world.find(id).reactions ?? []).flatMap(({ name, users }: any) =>
        users.includes(BOT) ? STANDARD_EMOJI[name] : [],
      ),
    seen: async () => world.messages.map(see),
    massPings: async () => world.pings,
    files: async () =>
      world.messages.flatMap(({ files = [] }) => files.map(({ id }: any) => world.files.get(id).bytes)),
    sendFile: async (name, type, bytes) =>
      world.say('', { subtype: 'file_share', files: [world.store(name, type, bytes)] }),
    drop: sockets.drop,
    loseNextAnswer: () => faults.add({ on: POST_MESSAGE, reset: true, afterActing: true }),
  };
}

await adapterContract('slack', 'the stand-in', slackSide);
