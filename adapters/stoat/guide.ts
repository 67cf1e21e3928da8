import type { Guide } from '../../src/kit/index.js';

export const GUIDES: Guide[] = [
  {
    name: 'stoat',
    title: 'Stoat',
    steps: ["In Stoat's settings, under My Bots, create a bot."],
    questions: [
      { key: 'api_url', label: 'API address, such as https://HOST/api, if self-hosted', isOptional: true },
      { key: 'token', label: 'Bot token', secret: 'typed' },
    ],
    roomLabel: 'Channel id',
  },
];
