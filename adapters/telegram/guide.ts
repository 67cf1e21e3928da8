import type { Guide } from '../../src/kit/index.js';

export const GUIDES: Guide[] = [
  {
    name: 'telegram',
    title: 'Telegram',
    steps: ['Send /newbot to https://t.me/BotFather for a token.'],
    questions: [
      { key: 'api_url', label: "Bot API address, if not Telegram's own", isOptional: true },
      { key: 'token', label: 'Bot token', secret: 'typed' },
    ],
    roomLabel: 'Chat id, such as -1001234567890',
  },
];
