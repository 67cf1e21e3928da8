import type { Account } from '../../accounts/account.js';
import { element } from '../../protocol/elements.js';
import type { MemberMoved, Notice } from '../../protocol/events.js';
import { serializeContent } from '../../protocol/serialize.js';
import type { Store, Transaction } from '../../store/store.js';
import { authorOfUser } from '../authors.js';
import type { RoomContext } from '../room-context.js';
import type { Link, Links } from '../routing/links.js';
import type { Router } from '../routing/router.js';

interface Dependencies {
  store: Store;
  links: Links;
  router: Router;
}

const showsJoins = ({ target }: Link) => target.showsJoins;

/** Whoever joins or leaves a guild does so in each of its rooms. Gives the account's channels whose moves a room shows. */
export function channelsShowingMove(links: Links, account: Account, { body: { type, user } }: Notice): string[] {
  const isMove = user && (type === 'guild-member-added' || type === 'guild-member-removed');
  if (!isMove || account.capabilities.roomMembership) return [];
  return account.rooms.bridged.filter((channel) => links.from({ account: account.name, channel }).some(showsJoins));
}

/** What such a notice means for one of those channels. */
export function moveIn({ room, place }: RoomContext, { body: { type, user, guild } }: Notice): MemberMoved | undefined {
  if (!user || place.guild?.id !== guild?.id) return undefined;
  return { type: 'member-moved', channel: room.channel, user, hasJoined: type === 'guild-member-added' };
}

/** A move crosses as the person's own action, to the rooms that ask for it. */
export async function takeMove(
  { store, links, router }: Dependencies,
  account: Account,
  transaction: Transaction,
  move: MemberMoved,
) {
  const room = { account: account.name, channel: move.channel };
  if (move.user.id === account.user?.id || !links.from(room).some(showsJoins)) return;
  const content = serializeContent([element('i', { me: true }, [move.hasJoined ? 'joined' : 'left'])]);
  const message = { ...room, id: store.ids.next(), author: authorOfUser(account, move.user), content };
  await transaction.messages.add({ ...message, source: 'platform' }, false);
  await router.queueCopies(transaction, room, message.id, showsJoins);
}
