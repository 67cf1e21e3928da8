import { call } from './api.js';
import { create, showError } from './dom.js';
import { askForName, currentName } from './identity.js';
import type { MessageView } from './views.js';

const OFFERED = ['👍', '❤️', '😄', '🎉', '😮', '😢'];

/** The reactions under a message. Without a visitor they can only be read. */
export class Reactions {
  readonly node = create('div', { className: 'reactions' });
  private readonly shown: Map<string, string[]>;

  constructor(
    private readonly message: MessageView,
    private readonly visitorId: string | undefined,
  ) {
    this.shown = new Map(message.reactions.map(({ emoji, userIds }) => [emoji, userIds]));
    this.draw();
  }

  /** Adds the usual emoji to choose from. */
  offer(): void {
    for (const emoji of OFFERED) this.shown.set(emoji, this.shown.get(emoji) ?? []);
    this.draw();
    this.node.querySelector('button')?.focus();
  }

  private draw(): void {
    const buttons = [...this.shown].map(([emoji, userIds]) => {
      const isOwn = userIds.some((id) => id === this.visitorId);
      const state = { ariaPressed: String(isOwn), disabled: this.visitorId === undefined };
      const label = userIds.length > 0 ? `${emoji} ${userIds.length}` : emoji;
      return create(
        'button',
        { ...state, type: 'button', className: 'reaction', onclick: () => this.set(emoji, !isOwn) },
        label,
      );
    });
    this.node.replaceChildren(...buttons);
  }

  private set(emoji: string, active: boolean): void {
    const name = currentName();
    if (name)
      call('PUT', `messages/${this.message.id}/reaction`, { name, emoji, active }).then(
        () => showError(undefined),
        showError,
      );
    else askForName();
  }
}
