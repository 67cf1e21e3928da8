import { append, type Content, type Element, type Node } from './elements.js';

export function escapeText(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

export function escapeAttribute(text: string): string {
  return escapeText(text).replaceAll('"', '&quot;');
}

/** Readers drop line breaks at either end of a text, so those are written as elements. */
function serializeText(text: string): string {
  const start = text.length - text.trimStart().length;
  const end = Math.max(start, text.trimEnd().length);
  const edge = (space: string) => space.replaceAll('\n', '<br/>');
  return edge(text.slice(0, start)) + escapeText(text.slice(start, end)) + edge(text.slice(end));
}

function serializeElement({ type, attrs, children }: Element): string {
  let opening = type;
  for (const [name, value] of Object.entries(attrs)) {
    if (typeof value === 'string') opening += ` ${name}="${escapeAttribute(value)}"`;
    else if (value !== undefined) opening += value ? ` ${name}` : ` no-${name}`;
  }
  return children.length === 0 ? `<${opening}/>` : `<${opening}>${serializeContent(children)}</${type}>`;
}

export function serializeContent(content: Content): string {
  const joined: Node[] = [];
  for (const node of content) append(joined, node);
  return joined.map((node) => (typeof node === 'string' ? serializeText(node) : serializeElement(node))).join('');
}
