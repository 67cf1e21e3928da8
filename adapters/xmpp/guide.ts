import type { Guide } from '../../src/kit/index.js';

export const GUIDES: Guide[] = [
  {
    name: 'xmpp',
    title: 'XMPP',
    steps: ['Register an account for Roomspan alone.', 'Create the room, make it persistent, and turn on its archive.'],
    questions: [
      { key: 'jid', label: 'Account, such as bridge@example.org' },
      { key: 'service', label: 'Server, such as xmpp://host:5222, if DNS does not name it', isOptional: true },
      { key: 'password', label: 'Password', secret: 'typed' },
    ],
    roomLabel: 'Room, such as general@conference.example.org',
  },
];
