import { onTestFinished } from 'vitest';
import { startSynapse } from '../../test/live/synapse.js';
import { matrixUser } from '../../test/support/matrix.js';

/** A Synapse for the length of one row, with a person who makes its rooms and reads them. */
export async function startMatrix(settings?: object) {
  const synapse = await startSynapse(settings);
  onTestFinished(synapse.stop);
  const person = await matrixUser(synapse.url);
  return { ...synapse, person, createRoom: () => person.createRoom({ preset: 'public_chat', invite: [] }) };
}

export type Matrix = Awaited<ReturnType<typeof startMatrix>>;

/** Follows `/sync`, as the person's client would. */
export async function followMatrix({ person }: Matrix, onMessage: (room: string, text: string) => void): Promise<void> {
  const nothing = { not_types: ['*'] };
  const room = { timeline: { types: ['m.room.message'], limit: 100 }, state: nothing, ephemeral: nothing };
  const path = `client/v3/sync?set_presence=offline&filter=${encodeURIComponent(JSON.stringify({ room, presence: nothing }))}`;
  let since = (await person.call('GET', path)).next_batch;
  const follow = async () => {
    for (;;) {
      const { next_batch, rooms } = await person.call('GET', `${path}&timeout=30000&since=${since}`);
      since = next_batch;
      for (const id of Object.keys(rooms?.join ?? {})) {
        for (const { content } of rooms.join[id].timeline.events) onMessage(id, content.body);
      }
    }
  };
  // It ends with the server. If it ends sooner, the row fails for the messages that it missed.
  follow().catch(() => {});
}
