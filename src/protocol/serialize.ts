import { append, type Content, type Element, type Node } from './elements.js';

export function escapeText(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

export function escapeAttribute(text: string): string {
  return escapeText(text).replaceAll('"', '&quot;');
}

// The usual parsers take cubic time in a run of line breaks, and quadratic time in one of other white space.
const LONG_RUN = /\s{17,}/g;
const MOST_LINE_BREAKS = 16;
const BLANKS = /\s{128}/g;

const breakLines = (space: string) => space.replaceAll('\n', '<br/>');

function partRun(run: string): string {
  const parted = run.replace(BLANKS, '$&<!---->');
  return parted !== run || run.split('\n').length > MOST_LINE_BREAKS + 1 ? breakLines(parted) : run;
}

/** Readers drop line breaks at either end of a text, so those are written as elements. */
function serializeText(text: string): string {
  const start = text.length - text.trimStart().length;
  const end = Math.max(start, text.trimEnd().length);
  const edge = (space: string) => space && breakLines(partRun(space));
  return (
    edge(text.slice(0, start)) + escapeText(text.slice(start, end)).replace(LONG_RUN, partRun) + edge(text.slice(end))
  );
}

function serializeValue(value: string): string {
  return escapeAttribute(value).replace(LONG_RUN, (run) => run.replace(/\s/g, (blank) => `&#${blank.charCodeAt(0)};`));
}

function serializeElement({ type, attrs, children }: Element): string {
  let opening = type;
  for (const [name, value] of Object.entries(attrs)) {
    if (typeof value === 'string') opening += ` ${name}="${serializeValue(value)}"`;
    else if (value !== undefined) opening += value ? ` ${name}` : ` no-${name}`;
  }
  return children.length === 0 ? `<${opening}/>` : `<${opening}>${serializeContent(children)}</${type}>`;
}

export function serializeContent(content: Content): string {
  const joined: Node[] = [];
  for (const node of content) append(joined, node);
  return joined.map((node) => (typeof node === 'string' ? serializeText(node) : serializeElement(node))).join('');
}
