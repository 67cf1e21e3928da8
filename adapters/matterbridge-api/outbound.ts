import { buffer } from 'node:stream/consumers';
import { type Attachment, type Context, type Draft, toPlainText } from '../../src/kit/index.js';

/** Clients drop a message without a name. This is matterbridge's own for its notices. */
const SYSTEM = 'system';

/** Every key is always there, and clients rely on that. */
const BLANK = {
  text: '',
  channel: '',
  username: '',
  userid: '',
  avatar: '',
  account: '',
  event: '',
  protocol: '',
  gateway: '',
  parent_id: '',
  timestamp: '',
  id: '',
};

export function wireMessage(fields: Partial<typeof BLANK> & { Extra?: object }): string {
  return JSON.stringify({ ...BLANK, ...fields, timestamp: new Date(), Extra: fields.Extra ?? null });
}

export const greeting = () => wireMessage({ event: 'api_connected' });

export function wireFile({
  name,
  data,
  comment,
  url = '',
}: {
  name: string;
  data: string;
  comment: string;
  url?: string;
}) {
  const size = Buffer.byteLength(data, 'base64');
  return { Name: name, Data: data, Comment: comment, URL: url, Size: size, Avatar: false, SHA: '', NativeID: '' };
}

async function toFile({ name, open }: Attachment, comment: string) {
  return wireFile({ name, comment, data: (await buffer(await open())).toString('base64') });
}

export async function toWire(draft: Draft, { account, platform, media }: Context): Promise<string> {
  const { channel, author, content, isAction, files, source } = draft;
  const text = toPlainText(content).trimEnd();
  const protocol = author?.platform ?? platform;
  return wireMessage({
    // A client that knows no files still has something to show.
    text: text || files[0]?.name || '',
    channel: source && protocol !== platform ? source.channel : 'api',
    username: author?.name ?? SYSTEM,
    userid: author?.id ?? '',
    avatar: (author?.avatar && media.publicLink(author.avatar)) ?? '',
    account: `${protocol}.${source?.account ?? account}`,
    event: isAction ? 'user_action' : '',
    protocol,
    gateway: channel,
    Extra: files.length > 0 ? { file: await Promise.all(files.map((file) => toFile(file, text))) } : undefined,
  });
}
