// Bytes are held as Latin-1 text here, until it is known which charset a piece is in.

export interface Part {
  /** By name in lower case. */
  headers: Map<string, string>;
  text: string;
}

const ENCODED_WORD = /=\?([\w-]+)\?([bq])\?([^?\s]*)\?=(?:\s+(?==\?))?/gi;

export function mediaTypeOf(contentType: string | undefined): string {
  return (contentType?.split(';')[0] ?? '').trim().toLowerCase();
}

function parameterOf(contentType: string, name: string): string | undefined {
  const all = [...contentType.matchAll(/;\s*([\w-]+)=(?:"([^"]*)"|([^\s;]*))/g)];
  const [, , quoted, bare] = all.find(([, key]) => key?.toLowerCase() === name) ?? [];
  return quoted ?? bare;
}

function decode(bytes: string, charset = 'utf-8'): string {
  const buffer = Buffer.from(bytes, 'latin1');
  try {
    return new TextDecoder(charset).decode(buffer);
  } catch {
    return buffer.toString();
  }
}

function unwrap(bytes: string, transferEncoding = ''): string {
  if (/^base64$/i.test(transferEncoding)) return Buffer.from(bytes, 'base64').toString('latin1');
  if (!/^quoted-printable$/i.test(transferEncoding)) return bytes;
  return bytes.replace(/=(?:\r?\n|([\da-f]{2}))/gi, (_, hex = '') => Buffer.from(hex, 'hex').toString('latin1'));
}

/** Reads `Display Name <id>`, whose name may be quoted or encoded as in mail. */
export function readMailbox(header: string): { id: string; name: string | undefined } {
  const start = header.endsWith('>') ? header.lastIndexOf('<') : -1;
  if (start < 0) return { id: header, name: undefined };
  const written = header.slice(0, start).trim();
  const name = (/^"(.*)"$/s.exec(written)?.[1]?.replace(/\\(.)/g, '$1') ?? written).replace(
    ENCODED_WORD,
    (_, charset, kind, word) =>
      decode(/b/i.test(kind) ? unwrap(word, 'base64') : unwrap(word.replaceAll('_', ' '), 'quoted-printable'), charset),
  );
  return { id: header.slice(start + 1, -1), name: name || undefined };
}

/** `piece` begins with the line break that ends its delimiter. */
function readPart(piece: string): Part {
  const blank = /\r?\n\r?\n/.exec(piece);
  const lines = decode(piece.slice(0, blank?.index))
    .replace(/\r?\n(?=[ \t])/g, '')
    .split('\n');
  const headers = new Map<string, string>();
  for (const [, name, value = ''] of lines.map((line) => /^([\w-]+):(.*)$/s.exec(line) ?? [])) {
    if (name) headers.set(name.toLowerCase(), value.trim());
  }
  const body = unwrap(
    blank ? piece.slice(blank.index + blank[0].length) : '',
    headers.get('content-transfer-encoding'),
  );
  return { headers, text: decode(body, parameterOf(headers.get('content-type') ?? '', 'charset')) };
}

/** Undefined without the closing delimiter, since the last part may then be cut short. */
export function readMultipart(contentType: string, body: Buffer): Part[] | undefined {
  const boundary = parameterOf(contentType, 'boundary');
  if (!boundary) return undefined;
  if (body.length === 0) return [];
  const delimiter = `\\r?\\n--${boundary.replace(/\W/g, '\\$&')}`;
  const [open = '', epilogue] = `\n${body.toString('latin1')}\n`.split(new RegExp(`${delimiter}--[ \\t]*\\r?\\n`), 2);
  if (epilogue === undefined) return undefined;
  const [, ...pieces] = open.split(new RegExp(`${delimiter}[ \\t]*(?=\\r?\\n)`));
  return pieces.map(readPart);
}
