import { freePort } from '../support/ports.js';
import { lacking, namedInText, type Seen } from './side.js';

/** The start of a side whose platform has plain text, and little else. */
export async function textOnlySide(personName: string) {
  return {
    relayPort: await freePort(),
    person: { name: personName, hasAvatar: false },
    say: lacking,
    edit: lacking,
    remove: lacking,
    react: lacking,
    reactions: lacking,
    massPings: async () => [],
  };
}

/** `name` is given for a person's message. A copy has it in its text. */
export function seenAsText(id: string, text: string, name?: string): Seen {
  const shown = name ? { name, text } : namedInText(text);
  return { id, name: shown.name ?? '', text: shown.text, isFormatted: false, avatar: async () => undefined };
}
