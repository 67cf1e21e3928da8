import { call, load } from './api.js';
import { Composer } from './composer.js';
import { create, find, showError } from './dom.js';
import { askForName, currentName } from './identity.js';
import { Reactions } from './reactions.js';
import { renderMessage } from './render.js';
import { Timeline } from './timeline.js';
import { isRoomView, type MessageView } from './views.js';

const roomName = decodeURIComponent(location.pathname.split('/').at(-1) ?? '');
document.title = `${roomName} · Roomspan`;
find('title', HTMLElement).textContent = roomName;

function remove({ id }: MessageView): void {
  if (confirm('Delete this message, here and in every bridged room?'))
    call('DELETE', `messages/${id}`).catch(showError);
}

async function start(): Promise<void> {
  const { visitorId, rooms } = await load('room', isRoomView);
  const canWrite = rooms.some((room) => room.name === roomName && room.canWrite);
  for (const { name } of rooms) {
    const link = create(
      'a',
      { href: `./${encodeURIComponent(name)}`, ariaCurrent: name === roomName ? 'page' : null },
      name,
    );
    find('rooms', HTMLElement).append(link);
  }
  find('composer', HTMLElement).hidden = !canWrite;
  find('read-only', HTMLElement).hidden = canWrite;

  const composer = new Composer(() => timeline.scrollToEnd());
  const timeline: Timeline = new Timeline((message) => {
    const reactions = new Reactions(message, canWrite ? visitorId : undefined);
    const anyones = [
      { label: 'React', run: () => reactions.offer() },
      { label: 'Reply', run: () => composer.switchTo({ kind: 'reply', message }) },
    ];
    const own = [
      { label: 'Edit', run: () => composer.switchTo({ kind: 'edit', message }) },
      { label: 'Delete', run: () => remove(message) },
    ];
    return renderMessage(
      message,
      canWrite ? [...anyones, ...(message.userId === visitorId ? own : [])] : [],
      reactions.node,
    );
  });
  timeline.connect();
  if (canWrite && !currentName()) askForName();
}

start().catch(showError);
