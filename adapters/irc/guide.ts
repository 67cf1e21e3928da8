import type { Guide } from '../../src/kit/index.js';

export const GUIDES: Guide[] = [
  {
    name: 'irc',
    title: 'IRC',
    steps: ['Most networks want the nick registered, and then take its password through SASL.'],
    questions: [
      { key: 'host', label: 'Server, such as irc.example.org' },
      { key: 'port', label: 'Port, if not 6697 with TLS', isOptional: true },
      { key: 'nick', label: "The bot's nick" },
      { key: 'sasl.password', label: 'SASL password, if it has one', secret: 'typed', isOptional: true },
    ],
    roomLabel: 'Channel, such as #general',
  },
];
