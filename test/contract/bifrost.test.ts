import { fromHtml } from '../../src/markup/html-in.js';
import { toPlainText } from '../../src/markup/plain.js';
import { startBifrost } from '../stand-ins/bifrost.js';
import { freePort } from '../support/ports.js';
import { adapterContract } from './contract.js';
import { lacking, type Seen, type Side } from './sides.js';

/** As the page shows it, which takes it for HTML. */
const rendered = (html: string) => toPlainText(fromHtml(html.replaceAll(' <br> ', '<br>')) ?? []);

async function bifrostSide(): Promise<Side> {
  const bifrost = await startBifrost();
  const see = ({ message_id, author_id, body }: any): Seen => {
    const user = bifrost.users.find(({ user_id }) => user_id === author_id);
    return {
      id: message_id,
      name: rendered(user.name),
      text: rendered(body),
      isFormatted: /<(?!br>)/.test(body),
      avatar: async () => bifrost.iconOf(user),
    };
  };
  return {
    accountName: 'bifrost',
    account: bifrost.account,
    room: bifrost.channel.channel_id,
    login: { platform: 'bifrost', userId: bifrost.bot.user_id },
    relayPort: await freePort(),
    person: { name: bifrost.person.name, hasAvatar: true },
    say: async (text) => bifrost.say(text).message_id,
    edit: lacking,
    remove: lacking,
    react: lacking,
    reactions: lacking,
    seen: async () => bifrost.messages.map(see),
    massPings: async () => [],
    drop: bifrost.drop,
    loseNextAnswer: bifrost.loseNextEcho,
  };
}

await adapterContract('bifrost', 'its stand-in', bifrostSide);
