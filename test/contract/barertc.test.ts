import { asDisplayed, BARERTC, startBareRtc } from '../stand-ins/barertc.js';
import { freePort } from '../support/ports.js';
import { adapterContract } from './contract.js';
import { lacking, namedInText, type Side } from './sides.js';

async function bareRtcSide(): Promise<Side> {
  const server = await startBareRtc();
  const alice = server.person('alice', { nick: 'Alice A' });
  return {
    accountName: 'barertc',
    account: server.account,
    room: 'lobby',
    login: BARERTC,
    relayPort: await freePort(),
    person: { name: 'Alice A', hasAvatar: false },
    say: async (text) => alice.say(text),
    edit: lacking,
    remove: async (id) => alice.takeBack(id),
    react: async (id, emoji) => alice.react(id, emoji),
    reactions: async (id) =>
      server.reactions
        .filter(({ msgID, username }) => String(msgID) === id && username !== 'alice')
        .map(({ message }) => message),
    seen: async () =>
      server.shown.map(({ msgID, username, message }) => {
        const { text: line, tags } = asDisplayed(message.replace(/^<div><b>(.*?)<\/b>/, '<div>$1'));
        const { name = username, text } = namedInText(line);
        const isFormatted = tags.some((tag) => !/^(div|p|br|a)$/.test(tag));
        return { id: String(msgID), name, text, isFormatted, avatar: async () => undefined };
      }),
    massPings: async () => [],
    files: async () =>
      server.shown
        .flatMap(({ message }) => /base64,([^"]+)/.exec(message)?.[1] ?? [])
        .map((data) => Buffer.from(data, 'base64')),
    sendFile: async (name, _type, bytes) => alice.share(name, bytes),
    drop: server.drop,
    loseNextAnswer() {
      server.state.losesNextEcho = true;
    },
  };
}

await adapterContract('barertc', 'its stand-in', bareRtcSide);
