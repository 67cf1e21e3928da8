import { load, roomAddress } from './api.js';
import { find, showError } from './dom.js';
import { type Change, isChange, isPageView, isTyping, type MessageView } from './views.js';

const NEAR_END_PX = 80;
const RECONNECT_MS = 1500;
const TYPING_MS = 10_000;

/** The room's messages on screen, kept current. */
export class Timeline {
  private readonly scroller = find('scroller', HTMLElement);
  private readonly list = find('messages', HTMLElement);
  private readonly older = find('older', HTMLButtonElement);
  private readonly shown = new Map<string, { message: MessageView; node: HTMLElement }>();
  /** Changes that arrive while a page loads are applied after it, or the page would undo them. */
  private updates: Promise<unknown> = Promise.resolve();
  private followsEnd = true;
  private typingEnds: number | undefined;

  constructor(private readonly render: (message: MessageView) => HTMLElement) {
    this.older.addEventListener('click', () => this.update(() => this.loadOlder()));
    const { scroller } = this;
    scroller.addEventListener('scroll', () => {
      this.followsEnd = scroller.scrollHeight - scroller.scrollTop - scroller.clientHeight < NEAR_END_PX;
    });
    const observer = new ResizeObserver(() => this.followsEnd && this.scrollToEnd());
    observer.observe(this.list);
    observer.observe(scroller);
  }

  connect(): void {
    const status = find('status', HTMLElement);
    const events = new EventSource(roomAddress('events'));
    let isRetrying = false;
    // The browser's own retry gives up for good on a proxy's error page.
    const reconnect = () => {
      if (isRetrying) return;
      isRetrying = true;
      events.close();
      status.dataset.link = 'down';
      status.textContent = 'Reconnecting…';
      setTimeout(() => this.connect(), RECONNECT_MS);
    };
    events.addEventListener('error', reconnect);
    events.addEventListener('open', () =>
      this.update(() =>
        this.reload().then(() => {
          if (isRetrying) return;
          status.dataset.link = 'up';
          status.textContent = 'Connected';
        }, reconnect),
      ),
    );
    events.addEventListener('message', ({ data }) => {
      const change: unknown = JSON.parse(String(data));
      this.showTyping(isTyping(change) ? change.typing : undefined);
      if (isChange(change)) this.update(async () => this.apply(change));
    });
  }

  scrollToEnd(): void {
    this.followsEnd = true;
    this.scroller.scrollTop = this.scroller.scrollHeight;
  }

  /** The sign goes after a while, or with the next change. */
  private showTyping(name: string | undefined): void {
    clearTimeout(this.typingEnds);
    find('typing', HTMLElement).textContent = name === undefined ? '' : `${name} is typing…`;
    if (name !== undefined) this.typingEnds = setTimeout(() => this.showTyping(undefined), TYPING_MS);
  }

  private update(work: () => Promise<void>): void {
    this.updates = this.updates.then(work).catch(showError);
  }

  private async reload(): Promise<void> {
    const { messages, hasOlder } = await load('messages', isPageView);
    this.shown.clear();
    this.list.replaceChildren();
    for (const message of messages) this.show(message);
    this.older.hidden = !hasOlder;
  }

  private async loadOlder(): Promise<void> {
    const oldest = this.list.firstElementChild?.id.slice(1);
    const { messages, hasOlder } = await load(oldest ? `messages?before=${oldest}` : 'messages', isPageView);
    const fromEnd = this.scroller.scrollHeight - this.scroller.scrollTop;
    for (const message of messages) this.show(message);
    this.older.hidden = !hasOlder;
    this.scroller.scrollTop = this.scroller.scrollHeight - fromEnd;
  }

  private apply({ id, message }: Change): void {
    const oldest = this.list.firstElementChild?.id.slice(1);
    const isOnUnloadedPage = !this.older.hidden && oldest !== undefined && BigInt(id) < BigInt(oldest);
    if (message && !isOnUnloadedPage) {
      this.show(message);
    } else {
      this.shown.get(id)?.node.remove();
      this.shown.delete(id);
    }
    for (const { message: other } of this.shown.values()) {
      if (other.reply?.id === id)
        this.show({ ...other, reply: { id, name: message?.name, excerpt: message?.excerpt } });
    }
  }

  private show(message: MessageView): void {
    const node = this.render(message);
    const existing = this.shown.get(message.id)?.node;
    this.shown.set(message.id, { message, node });
    if (existing) {
      existing.replaceWith(node);
      return;
    }
    let before = this.list.lastElementChild;
    while (before && BigInt(before.id.slice(1)) > BigInt(message.id)) before = before.previousElementSibling;
    if (before) before.after(node);
    else this.list.prepend(node);
  }
}
