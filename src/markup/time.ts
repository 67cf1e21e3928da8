import { attribute, type Element, element } from '../protocol/elements.js';

// Discord and Stoat write a time as <t:seconds:style>, and each reader sees it in their own zone.

export function momentOf(node: Element): Date | undefined {
  const moment = new Date(attribute(node, 'datetime') ?? Number.NaN);
  return Number.isNaN(moment.getTime()) ? undefined : moment;
}

export function readTimeToken(token: string): Element | undefined {
  const [, seconds, format] = /^t:(-?\d{1,12})(?::([a-zA-Z]))?$/.exec(token) ?? [];
  return seconds ? element('time', { datetime: new Date(Number(seconds) * 1000).toISOString(), format }) : undefined;
}

export function writeTimeToken(node: Element): string | undefined {
  const moment = momentOf(node);
  const format = /^[tTdDfFsSR]$/.exec(attribute(node, 'format') ?? '')?.[0];
  return moment && `<t:${Math.floor(moment.getTime() / 1000)}${format ? `:${format}` : ''}>`;
}
