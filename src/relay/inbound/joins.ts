import type { Account } from '../../accounts/account.js';
import { element } from '../../protocol/elements.js';
import type { MemberMoved, Notice } from '../../protocol/events.js';
import { serializeContent } from '../../protocol/serialize.js';
import type { Store, Transaction } from '../../store/store.js';
import { authorOfUser } from '../authors.js';
import type { Link, Links } from '../routing/links.js';
import type { Router } from '../routing/router.js';

interface Dependencies {
  store: Store;
  links: Links;
  router: Router;
}

const showsJoins = ({ target }: Link) => target.showsJoins;

/** Whoever joins or leaves a guild does so in each of its rooms. Only those are given whose moves a room shows. */
export async function movesIn(links: Links, account: Account, { body }: Notice): Promise<MemberMoved[]> {
  const { type, user, guild } = body;
  const hasJoined = type === 'guild-member-added';
  if (!user || (!hasJoined && type !== 'guild-member-removed') || account.capabilities.roomMembership) return [];
  const moves: MemberMoved[] = [];
  for (const channel of account.rooms.bridged) {
    if (!links.from({ account: account.name, channel }).some(showsJoins)) continue;
    if ((await account.locate(channel)).guild?.id === guild?.id)
      moves.push({ type: 'member-moved', channel, user, hasJoined });
  }
  return moves;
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
