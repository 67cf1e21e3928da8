import type { Guide } from '../../src/kit/index.js';

export const GUIDES: Guide[] = [
  {
    name: 'discord',
    title: 'Discord',
    steps: [
      'Create an application at https://discord.com/developers/applications',
      'Under Bot, turn on the Message Content intent, and reset the token.',
    ],
    questions: [
      { key: 'api_url', label: "API address, if not Discord's own", isOptional: true },
      {
        key: 'cdn_url',
        label: "CDN address, if not Discord's own",
        isOptional: true,
        when: ({ api_url }) => Boolean(api_url),
      },
      { key: 'token', label: 'Bot token', secret: 'typed' },
    ],
    roomLabel: 'Channel id, or a name like My Server/#general',
  },
];
