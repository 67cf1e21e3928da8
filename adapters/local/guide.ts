import type { Guide } from '../../src/kit/index.js';

export const GUIDES: Guide[] = [
  {
    name: 'web',
    title: 'A web room, which Roomspan hosts',
    steps: ['Whoever can reach Roomspan can read and write in the room, on its chat page.'],
    questions: [],
    roomLabel: 'Name of the web room',
    hosting: { usualRoom: 'lobby', settings: (rooms) => ({ rooms, visitors: rooms }) },
  },
];
