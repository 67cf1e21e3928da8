import { serverAddress } from './api.js';
import { create } from './dom.js';
import { type FileView, type MessageView, textOf, type ViewNode } from './views.js';

export interface Action {
  label: string;
  run(): void;
}

const STYLE_TAGS = ['b', 'i', 'u', 's', 'sup', 'sub', 'code', 'blockquote', 'h1', 'h2', 'h3'] as const;
const EXTERNAL = { target: '_blank', rel: 'noopener noreferrer nofollow' };

function renderSpoiler(children: (Node | string)[]): HTMLElement {
  const hidden = create('span', { inert: true }, ...children);
  const spoiler = create(
    'span',
    { className: 'spoiler', tabIndex: 0, role: 'button', ariaLabel: 'Show spoiler' },
    hidden,
  );
  const reveal = () => spoiler.replaceWith(create('span', { className: 'revealed' }, ...hidden.childNodes));
  spoiler.addEventListener('click', reveal);
  spoiler.addEventListener('keydown', ({ key }) => (key === 'Enter' || key === ' ') && reveal());
  return spoiler;
}

function renderNode(node: ViewNode): Node | string {
  if (typeof node === 'string') return node;
  const children = node.children.map(renderNode);
  if (node.type === 'spl') return renderSpoiler(children);
  if (node.type === 'code-block') return create('pre', {}, ...children);
  if (node.type === 'li')
    return create('div', { className: 'item' }, create('span', {}, node.value), create('div', {}, ...children));
  if (node.type === 'time' && node.value) return renderTime(Date.parse(node.value), 'medium');
  if (node.type === 'emoji' && node.href) {
    const name = textOf(node.children);
    const image = create('img', { className: 'emoji', src: serverAddress(node.href), alt: name, title: name });
    image.addEventListener('error', () => image.replaceWith(name));
    return image;
  }
  if (node.href && /^(https?|mailto):/i.test(node.href)) {
    return create('a', { ...EXTERNAL, href: node.href, title: node.href }, ...children);
  }
  return create(STYLE_TAGS.find((tag) => tag === node.type) ?? 'span', {}, ...children);
}

function renderFile({ path, title, isImage, player }: FileView): HTMLElement {
  const link = create('a', { ...EXTERNAL, className: 'file', href: serverAddress(path) });
  if (!isImage) link.download = title;
  link.append(
    isImage ? create('img', { src: link.href, alt: title, onerror: () => link.replaceChildren(title) }) : title,
  );
  if (!player) return link;
  return create(
    'div',
    { className: 'player' },
    create(player, { src: link.href, controls: true, preload: 'none' }),
    link,
  );
}

function renderAvatar({ name, avatar }: MessageView): HTMLElement {
  const letters = [...name];
  const badge = create('div', { className: 'avatar', ariaHidden: 'true' }, letters[0]?.toUpperCase());
  const hue = letters.reduce((sum, letter) => (sum * 31 + (letter.codePointAt(0) ?? 0)) % 360, 0);
  badge.style.setProperty('--hue', String(hue));
  if (!avatar) return badge;
  const image = create('img', { src: serverAddress(avatar), alt: '', onerror: () => image.remove() });
  badge.append(image);
  return badge;
}

function renderTime(createdAt: number, todayStyle?: 'medium'): HTMLElement {
  const date = new Date(createdAt);
  const isToday = date.toDateString() === new Date().toDateString();
  const text = date.toLocaleString(undefined, { timeStyle: 'short', dateStyle: isToday ? todayStyle : 'medium' });
  return create('time', { dateTime: date.toISOString(), title: date.toLocaleString() }, text);
}

function renderReply({ id, name, excerpt }: NonNullable<MessageView['reply']>): HTMLElement {
  if (name === undefined) return create('span', { className: 'reply' }, 'Reply to a message that is gone');
  return create('a', { className: 'reply', href: `#m${id}` }, create('b', {}, name), ' ', excerpt);
}

export function renderMessage(message: MessageView, actions: Action[], reactions: HTMLElement): HTMLElement {
  const heading = create(
    'div',
    { className: 'heading' },
    create('bdi', { className: 'name' }, message.name),
    message.platform && create('span', { className: 'platform' }, message.platform),
    renderTime(message.createdAt),
    message.isEdited && create('span', { className: 'edited' }, 'edited'),
    message.isPinned && create('span', { className: 'pinned' }, 'pinned'),
  );
  const text = create('div', { className: 'text', dir: 'auto' });
  for (const node of message.content) text.append(renderNode(node));
  const buttons = actions.map(({ label, run }) => create('button', { type: 'button', onclick: run }, label));
  return create(
    'li',
    // Focusable, so that a tap shows the actions on a screen without a pointer.
    { className: 'message', id: `m${message.id}`, tabIndex: -1 },
    renderAvatar(message),
    create(
      'div',
      { className: 'body' },
      heading,
      message.reply && renderReply(message.reply),
      text,
      ...message.files.map(renderFile),
      reactions,
    ),
    buttons.length > 0 && create('div', { className: 'actions' }, ...buttons),
  );
}
