import { BOT, READ_MESSAGES, ROOM, ROOMSERVER, SEND_MESSAGE, startRoomServer } from '../stand-ins/roomserver.js';
import { adapterContract } from './contract.js';
import { seenAsText, textOnlySide } from './text-only.js';

await adapterContract('roomserver', 'the stand-in', async () => {
  const { account, messages, faults, post } = await startRoomServer();
  return {
    ...(await textOnlySide('aziza')),
    accountName: 'rooms',
    account,
    room: ROOM,
    login: ROOMSERVER,
    say: async (text) => post(text),
    seen: async () =>
      messages.map(({ id, text, user }) => seenAsText(`${id}`, text, user === BOT ? undefined : user.login)),
    drop: () => faults.add({ on: READ_MESSAGES, reset: true }),
    loseNextAnswer: () => faults.add({ on: SEND_MESSAGE, reset: true, afterActing: true }),
  };
});
