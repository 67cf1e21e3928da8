import type { Guide } from '../../src/kit/index.js';

const homeserver = { key: 'homeserver', label: 'Homeserver address, such as https://matrix.example.org' };
const roomLabel = 'Room, such as #general:example.org';

export const GUIDES: Guide[] = [
  {
    name: 'matrix',
    title: 'Matrix, as an ordinary user on any homeserver',
    steps: [
      'Register a user for Roomspan alone, since nothing that it writes crosses.',
      'Invite it to a room that is not encrypted.',
    ],
    questions: [
      homeserver,
      { key: 'user', label: 'User id, such as @bridge:example.org' },
      {
        key: 'password',
        label: 'Password, unless you use an access token',
        secret: 'typed',
        isOptional: true,
        when: ({ token }) => !token,
      },
      { key: 'token', label: 'Access token', secret: 'typed', when: ({ password }) => !password },
    ],
    roomLabel,
  },
  {
    name: 'matrix-appservice',
    account: 'matrix',
    title: 'Matrix, as an application service on your own homeserver',
    steps: [
      'Each remote person gets a Matrix user of their own.',
      'For that you add a file to the homeserver, and restart it.',
      'The room must not be encrypted. If it is private, invite @roomspan.',
    ],
    questions: [
      homeserver,
      { key: 'domain', label: 'Domain, as after the colon in its user ids' },
      { key: 'as_token', label: 'What Roomspan shows the homeserver', secret: 'generated' },
      { key: 'hs_token', label: 'What the homeserver shows Roomspan', secret: 'generated' },
    ],
    roomLabel,
  },
];
