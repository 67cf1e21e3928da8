import type { RoomUse } from '../../src/kit/index.js';

/** The application's flags for an intent that is on: for a verified bot, and for any other. */
export const MEMBERS_INTENT = (1 << 14) | (1 << 15);
export const CONTENT_INTENT = (1 << 18) | (1 << 19);

const ADMINISTRATOR = 1n << 3n;
export const VIEW_CHANNEL = 1n << 10n;

interface Permission {
  name: string;
  bit: bigint;
  /** Which use of a channel needs it. Without this, any. */
  for?: keyof RoomUse;
  without: string;
}

export const PERMISSIONS: Permission[] = [
  { name: 'View Channel', bit: VIEW_CHANNEL, without: 'nothing crosses' },
  { name: 'Send Messages', bit: 1n << 11n, for: 'isWritten', without: 'what the bot posts itself is refused' },
  {
    name: 'Manage Webhooks',
    bit: 1n << 29n,
    for: 'isWritten',
    without: "copies lack their authors' names and avatars",
  },
  { name: 'Read Message History', bit: 1n << 16n, without: 'it cannot reply or catch up' },
  { name: 'Add Reactions', bit: 1n << 6n, for: 'isWritten', without: 'reactions become dead letters' },
  { name: 'Attach Files', bit: 1n << 15n, for: 'isWritten', without: 'files that it posts itself go as links' },
  { name: 'Create Public Threads', bit: 1n << 35n, for: 'isWritten', without: 'threads are only labelled' },
  { name: 'Send Messages in Threads', bit: 1n << 38n, for: 'isWritten', without: 'it cannot post in threads itself' },
  { name: 'Pin Messages', bit: 1n << 51n, for: 'isWritten', without: 'pins are told in words' },
  { name: 'Manage Messages', bit: 1n << 13n, for: 'losesOriginals', without: 'delete_original does not work' },
];

const ALL = PERMISSIONS.reduce((bits, { bit }) => bits | bit, 0n);

export const inviteLink = (application: string) =>
  `https://discord.com/oauth2/authorize?client_id=${application}&scope=bot&permissions=${ALL}`;

/** A member's permissions in a channel, in Discord's order: roles, then overwrites for everyone, roles and the member. */
export function permissionsIn(
  guild: { id: string; owner_id: string; roles: { id: string; permissions: string }[] },
  member: { id: string; roles: string[] },
  overwrites: { id: string; allow: string; deny: string }[],
): bigint {
  const union = (all: string[]) => all.reduce((bits, more) => bits | BigInt(more), 0n);
  const roles = guild.roles.filter(({ id }) => id === guild.id || member.roles.includes(id));
  const base = union(roles.map(({ permissions }) => permissions));
  if (guild.owner_id === member.id || base & ADMINISTRATOR) return ALL;
  return [[guild.id], member.roles, [member.id]].reduce((bits, ids) => {
    const own = overwrites.filter(({ id }) => ids.includes(id));
    return (bits & ~union(own.map(({ deny }) => deny))) | union(own.map(({ allow }) => allow));
  }, base);
}
