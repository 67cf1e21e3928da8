import { isBlank } from '../../markup/plain.js';
import { attribute, type Content, type Element, rewrite } from '../../protocol/elements.js';

const MOST_BUTTONS = 25;

/** Takes out the buttons that can be pressed. They also stay as text if the message has nothing else. */
export function liftButtons(content: Content): { body: Content; buttons: Element[] } {
  const buttons: Element[] = [];
  const body = rewrite(content, (node) => {
    const canBePressed = node.attrs.type !== 'input' && (attribute(node, 'id') ?? attribute(node, 'href'));
    if (node.type !== 'button' || !canBePressed || buttons.length >= MOST_BUTTONS) return undefined;
    buttons.push(node);
    return [];
  });
  return { body: isBlank(body) ? content : body, buttons };
}
