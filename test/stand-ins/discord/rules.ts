import type { Response } from 'express';
import type { FormFile } from '../forms.js';
import { DiscordError, type World } from './world.js';

const length = (text: string) => [...text].length;

export function invalid(field: string, code: string, message: string): DiscordError {
  return new DiscordError(400, 50035, 'Invalid Form Body', { [field]: { _errors: [{ code, message }] } });
}

export function checkName(world: World, field: string, name: string): void {
  if (length(name.trim()) < 1 || length(name) > 80)
    throw invalid(field, 'BASE_TYPE_BAD_LENGTH', 'Must be 1 to 80 long.');
  if (/discord|clyde|^(everyone|here)$/i.test(name) || world.bannedNames.has(name)) {
    throw invalid(field, 'USERNAME_INVALID_CONTAINS', 'This name is not allowed.');
  }
}

export function checkAvatar(url: string): void {
  if (url.length > 2048 || !/^https?:\/\//.test(url)) throw invalid('avatar_url', 'URL_TYPE_INVALID_URL', 'Not a URL.');
}

/** Checks a send or an edit, notes whom it notifies, and gives the content as Discord stores it. */
export function acceptContent(world: World, body: any, defaultParse: string[], hasFiles = false): string {
  const content: string = (body.content ?? '').trim();
  if (length(content) > 2000) throw invalid('content', 'BASE_TYPE_MAX_LENGTH', 'Must be 2000 or fewer in length.');
  if (content === '' && !hasFiles) throw new DiscordError(400, 50006, 'Cannot send an empty message');
  const { parse = [], users = [], roles = [] } = body.allowed_mentions ?? { parse: defaultParse };
  const conflicts = (parse.includes('users') && users.length > 0) || (parse.includes('roles') && roles.length > 0);
  if (conflicts || users.length > 100 || roles.length > 100)
    throw invalid('allowed_mentions', 'INVALID', 'Not allowed.');
  for (const [mention, role, id] of content.matchAll(/@everyone|@here|<@(&)?!?(\d+)>/g)) {
    const [kind, listed] = id ? (role ? ['roles', roles] : ['users', users]) : ['everyone', []];
    if (parse.includes(kind) || listed.includes(id)) world.pings.push(mention);
  }
  return content;
}

export function acceptFiles(world: World, body: any, files: FormFile[]) {
  const sizes = files.map(({ bytes }) => bytes.length);
  if (files.length > 10) throw new DiscordError(400, 30015, 'Maximum number of attachments in a message reached (10)');
  if (sizes.some((size) => size > 10 * 1024 ** 2) || sizes.reduce((sum, size) => sum + size, 0) > 25 * 1024 ** 2) {
    throw new DiscordError(413, 40005, 'Request entity too large');
  }
  if (body.attachments?.some(({ id }: any) => !files.some(({ field }) => field === `files[${id}]`))) {
    throw invalid('attachments', 'ATTACHMENT_NOT_FOUND', 'Attachment data not found');
  }
  return files.map(({ name, type, bytes }) => world.attach(name, type, bytes));
}

/** Fixed windows with Discord's headers. The figures for routes are unpublished; these are the commonly seen ones. */
export class RateLimits {
  isOn = true;
  refusals = 0;
  private readonly windows = new Map<string, { endsAt: number; used: number }>();

  /** False if the request was answered with 429. */
  admit(response: Response, bucket: string, resource: string, limit: number, ms: number, scope = 'user'): boolean {
    if (!this.isOn) return true;
    const key = `${bucket} ${resource}`;
    const now = Date.now();
    const open = this.windows.get(key);
    const window = open && open.endsAt > now ? open : { endsAt: now + ms, used: 0 };
    this.windows.set(key, window);
    const isAdmitted = ++window.used <= limit;
    const resetAfter = (window.endsAt - now) / 1000;
    if (scope === 'user') {
      response.set({
        'x-ratelimit-limit': String(limit),
        'x-ratelimit-remaining': String(Math.max(0, limit - window.used)),
        'x-ratelimit-reset': String(window.endsAt / 1000),
        'x-ratelimit-reset-after': String(resetAfter),
        'x-ratelimit-bucket': bucket,
      });
    }
    if (isAdmitted) return true;
    this.refusals++;
    response.set({ 'retry-after': String(Math.ceil(resetAfter)), 'x-ratelimit-scope': scope });
    if (scope === 'global') response.set('x-ratelimit-global', 'true');
    const body = {
      code: 0,
      message: 'You are being rate limited.',
      retry_after: resetAfter,
      global: scope === 'global',
    };
    response.status(429).json(body);
    return false;
  }
}
