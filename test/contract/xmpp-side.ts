import { freePort } from '../support/ports.js';
import { breakableLine, ROOM, XMPP, type XmppServer, xmppAccount, xmppUser } from '../support/xmpp.js';
import { bytesAt, type Seen, type Side } from './sides.js';

const STYLING = /(^|\s)([*_~`])\S.*\2|^>/m;

function see({ id, nick, text: line, stanza }: any): Seen {
  const [, name = nick, text] = /^(?:<([^>]+)>(?: |$))?(.*)$/s.exec(line) ?? [];
  const isFormatted = !stanza.getChild('unstyled', 'urn:xmpp:styling:0') && STYLING.test(line);
  return { id, name, text, replyTo: stanza.getChild('reply')?.attrs.id, isFormatted, avatar: async () => undefined };
}

export async function xmppSide(server: XmppServer): Promise<Side> {
  const person = await xmppUser(server, 'alice', 'XMPP User');
  const { port, drop, loseAnswerTo } = await breakableLine(server.port);
  const reactionsTo = async (id: string) => (await person.shown()).find((message) => message.id === id).reactions;
  /** Clients show a file only if its address is the whole body. */
  const fileIn = ({ text, stanza }: any) =>
    stanza.getChild('x', 'jabber:x:oob')?.getChildText('url') === text ? [text] : [];
  return {
    accountName: 'xmpp',
    account: xmppAccount({ ...server, port }),
    room: ROOM,
    login: XMPP,
    relayPort: await freePort(),
    person: { name: 'XMPP User', hasAvatar: false },
    say: person.say,
    edit: person.edit,
    remove: person.retract,
    react: async (id, emoji, active = true) => {
      const others = ((await reactionsTo(id)).get('XMPP User') ?? []).filter((other: string) => other !== emoji);
      return person.react(id, ...others, ...(active ? [emoji] : []));
    },
    reactions: async (id) => (await reactionsTo(id)).get('bot') ?? [],
    seen: async () => (await person.shown()).map(see),
    files: async () => Promise.all((await person.shown()).flatMap(fileIn).map(bytesAt)),
    sendFile: person.sendFile,
    drop,
    loseNextAnswer: () => loseAnswerTo(/<body>/),
    // Only a reference of XEP-0372, or a call for attention of XEP-0224, could notify a group.
    massPings: async () =>
      person.heard.filter((stanza) => stanza.getChild('reference') ?? stanza.getChild('attention')),
  };
}
