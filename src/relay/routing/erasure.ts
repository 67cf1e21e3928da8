import { z } from 'zod';
import { type Outcomes, readOutcome } from '../../outbox/outcomes.js';
import { rewrite } from '../../protocol/elements.js';
import { type Room, roomName } from '../../protocol/ids.js';
import { parseStored } from '../../protocol/parse.js';
import { serializeContent } from '../../protocol/serialize.js';
import type { Transaction } from '../../store/store.js';
import { isWrite, readTask } from '../tasks.js';

const WithMessage = z.looseObject({ message: z.looseObject({ content: z.string() }) });

const withContent = (change: (content: string) => string) => (body: string) => {
  const event = WithMessage.parse(JSON.parse(body));
  return JSON.stringify({ ...event, message: { ...event.message, content: change(event.message.content) } });
};

const withoutQuotedText = (content: string) =>
  serializeContent(
    rewrite(parseStored(content), (node) => (node.type === 'quote' ? [{ ...node, children: [] }] : undefined)),
  );

function withoutTexts(stored: string): string {
  const outcome = readOutcome(stored);
  if (!('messages' in outcome)) return stored;
  return JSON.stringify({ messages: outcome.messages.map((message) => ({ ...message, content: '' })) });
}

/**
 * Takes a deleted message's text out of the queue, the id map, the events and the kept answers. A send in doubt needs
 * its text to be found, so this is done again for each `room` when the deletion has reached it. Gives those sends.
 */
export async function eraseText(transaction: Transaction, outcomes: Outcomes, messageId: bigint, room?: Room) {
  const { deliveries, receipts, parts, events, requests } = transaction;
  const writes = (await deliveries.of(messageId)).filter(({ task }) => isWrite(readTask(task)));
  const inDoubt = writes.filter(({ inDoubtSince, deadAt, sent }) =>
    deadAt === undefined ? inDoubtSince !== undefined : sent !== undefined && !room,
  );
  for (const delivery of writes.filter((write) => !inDoubt.includes(write))) {
    const isDead = delivery.deadAt !== undefined;
    await deliveries.finish(delivery.id, isDead ? 'dropped' : 'skipped', delivery);
    if (!isDead) await outcomes.skip(transaction, delivery.id);
  }
  await parts.eraseFiles(messageId);
  for (const part of await parts.everywhere(messageId)) {
    if (room && roomName(part) !== roomName(room)) continue;
    for (const type of ['message-created', 'message-updated']) {
      const keyStart = `${JSON.stringify([type, part.channel, part.platformId]).slice(0, -1)},`;
      await events.changeWithKey(
        part.account,
        keyStart,
        withContent(() => ''),
      );
    }
  }
  await events.changeQuoting(messageId, withContent(withoutQuotedText));
  await requests.changeOutcomes(messageId, withoutTexts);
  // A platform's error can quote the text.
  await receipts.eraseCauses(messageId);
  transaction.scrub();
  return inDoubt;
}
