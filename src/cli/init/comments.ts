import type { Draft } from './draft.js';

const GENERAL = {
  server:
    'Written by "roomspan init". docs/reference/settings.md has every key. The secrets are in .env, beside this file.',
  'server.token': 'Programs send it to the API as "Authorization: Bearer …".',
  'server.public_url': 'Where people and platforms reach this server, usually through a reverse proxy.',
  accounts: 'Each account is one connection to a platform.',
  bridges: 'The rooms of a bridge share one conversation. For another conversation, add another bridge.',
  'bridges.general.rooms': [
    '"roomspan rooms ACCOUNT" lists the rooms to choose from.',
    'For one direction only, write { room: ACCOUNT/CHANNEL, direction: in }, or out.',
  ].join('\n'),
};

/** The config's comments, by the path of their keys. */
export function commentsFor(drafts: Draft[]): Map<string, string> {
  const comments = new Map(Object.entries(GENERAL));
  for (const { name, platform } of drafts) {
    comments.set(`accounts.${name}`, platform.guide.title);
    for (const { key, label } of platform.guide.questions) comments.set(`accounts.${name}.${key}`, label);
  }
  return comments;
}
