import { startTelegram, TELEGRAM } from '../stand-ins/telegram/index.js';
import { BOT, GROUP, type World } from '../stand-ins/telegram/world.js';
import { eventually } from './basics.js';
import { localAccount, startRelay } from './relay.js';

export const FROM_ANN = '<author id="7" name="Ann"/>';

interface Options {
  /** Changes the world before Roomspan starts. It may give the rooms to bridge. */
  before?(world: World): string[] | undefined;
  account?: object;
  rules?: object;
  ready?: boolean;
}

/** The first Telegram room is bridged to web/lobby, and a second one to web/other. */
export async function bridgeTelegram({ before, account, rules, ready }: Options = {}) {
  const telegram = await startTelegram();
  const { world } = telegram;
  const [first, second] = before?.(world) ?? [GROUP];
  const relay = await startRelay(
    {
      accounts: { telegram: { ...telegram.account, ...account }, web: localAccount('lobby', 'other') },
      bridges: {
        main: { rooms: [`telegram/${first}`, 'web/lobby'], ...rules },
        ...(second && { second: [`telegram/${second}`, 'web/other'] }),
      },
    },
    { ready },
  );
  // Until the first poll has asked for them, Telegram drops reactions and members' moves.
  if (ready !== false) await eventually(() => world.allowed);
  const { web } = relay;
  const inLobby = () => web.texts('lobby');
  return {
    ...telegram,
    relay,
    web,
    api: relay.as(TELEGRAM),
    inLobby,
    /** The lobby's messages, once there are that many. */
    arrived: async (count: number) => {
      await eventually(async () => (await web.list('lobby')).length >= count);
      return web.list('lobby');
    },
    /** Posts as Ann, and waits until it has crossed. */
    send: async (content: string) => {
      const id = await web.post('lobby', FROM_ANN + content);
      await relay.drained();
      return id;
    },
    copies: (chat = GROUP) => world.chat(chat).messages.filter(({ from }) => !from || from.id === BOT.id),
  };
}
