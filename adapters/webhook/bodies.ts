import type { Request, Response } from 'express';
import { ApiError, type Element, inlineFile, parseJson, readPost } from '../../src/kit/index.js';

const LARGEST_BODY = 256 * 1024;
const LARGEST_WITH_FILES = 25 * 1024 * 1024;
const MOST_FILES = 10;
/** Slack's and Discord's names for a form's field that holds JSON. */
const JSON_FIELDS = ['payload', 'payload_json'];
const TEXT_FIELDS = ['content', 'text'];

export type Submission = { text: string } | { fields: unknown; files: Element[] };

function decode(bytes: Buffer): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw new ApiError('bad_request', 'the body is not UTF-8 text; files go in a multipart/form-data body');
  }
}

function fieldsOf(form: ReadonlyMap<string, string>): unknown {
  const json = JSON_FIELDS.map((name) => form.get(name)).find(Boolean);
  return json ? parseJson(json) : Object.fromEntries(form);
}

async function readMultipart(bytes: Buffer, type: string): Promise<Submission> {
  const body = new globalThis.Response(new Uint8Array(bytes), { headers: { 'content-type': type } });
  const parts = await body.formData().catch(() => {
    throw new ApiError('bad_request', 'the multipart body is malformed, or its boundary is not the declared one');
  });
  const form = new Map<string, string>();
  const files: Element[] = [];
  for (const [name, value] of parts) {
    if (typeof value === 'string') form.set(name, value);
    else if (JSON_FIELDS.includes(name)) form.set(name, await value.text());
    else if (files.length === MOST_FILES) throw new ApiError('too_large', `a message has at most ${MOST_FILES} files`);
    else files.push(inlineFile(value.name, Buffer.from(await value.arrayBuffer()), value.type));
  }
  if (Buffer.byteLength([...form.values()].join('')) > LARGEST_BODY) {
    throw new ApiError('too_large', `the fields are larger than ${LARGEST_BODY} bytes`);
  }
  return { fields: fieldsOf(form), files };
}

/** `curl -d` calls everything a form, and many scripts declare no type, so the body itself decides then. */
export async function readSubmission(request: Request, response: Response): Promise<Submission> {
  const type = request.get('content-type') ?? '';
  if (/^multipart\//i.test(type)) return readMultipart(await readPost(request, response, LARGEST_WITH_FILES), type);
  const text = decode(await readPost(request, response, LARGEST_BODY));
  if (/^text\/plain/i.test(type) && request.path !== '/slack') return { text };
  if (/json/i.test(type) || text.trimStart().startsWith('{')) return { fields: parseJson(text), files: [] };
  const form = new Map(new URLSearchParams(text));
  const isForm = [...JSON_FIELDS, ...TEXT_FIELDS].some((name) => form.get(name));
  return isForm ? { fields: fieldsOf(form), files: [] } : { text };
}

/** GitHub sends a form unless it is told to send JSON. */
export function readGitHubBody(bytes: Buffer): unknown {
  const text = bytes.toString();
  return parseJson(text.startsWith('payload=') ? (new URLSearchParams(text).get('payload') ?? '') : text);
}
