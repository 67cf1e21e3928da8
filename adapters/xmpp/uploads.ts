import { Agent } from 'undici';
import {
  type Attachment,
  attributeOf,
  type Context,
  conditionOf,
  httpRequest,
  LARGEST_FILE,
  messageOf,
  OutcomeUnknown,
  Refused,
  type Xmpp,
} from '../../src/kit/index.js';
import { describe, servicesOf } from './discovery.js';
import { NS } from './namespaces.js';
import type { Settings } from './settings.js';

const PEER = "the XMPP server's file host";
const ALLOWED_HEADERS = /^(authorization|cookie|expires)$/i;

interface Service {
  address: string;
  maxBytes: number;
}

/** HTTP upload, XEP-0363. */
export class Uploads {
  /** 0 if the server takes no files, and undefined until that is known. */
  maxBytes: number | undefined;
  private service: Promise<Service | undefined> = Promise.resolve(undefined);
  private readonly dispatcher: Agent | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly xmpp: () => Xmpp,
    private readonly context: Context,
  ) {
    this.dispatcher = settings.tls_verify ? undefined : new Agent({ connect: { rejectUnauthorized: false } });
  }

  /** Never fails. A service that does not answer holds up none that does. */
  async discover(xmpp: Xmpp): Promise<void> {
    const { domain } = this.settings;
    const check = async (address: string) => {
      const { features, field } = await describe(xmpp, address);
      if (!features.has(NS.upload)) throw new Refused('not_found', 'it takes no files');
      return { address, maxBytes: Math.min(LARGEST_FILE, Number(field('max-file-size')) || Infinity) };
    };
    this.service = servicesOf(xmpp, domain)
      .then((others) => Promise.any([domain, ...others].map(check)))
      .catch(() => undefined);
    const found = await this.service;
    if (!xmpp.ended.aborted) this.maxBytes = found?.maxBytes ?? 0;
  }

  /** Gives the address at which people fetch it. */
  upload(key: string, file: Attachment): Promise<string> {
    return this.context.upload(key, async () => {
      const { url, headers, address } = await this.slotFor(file);
      const request = { peer: PEER, url, method: 'PUT', headers, body: await file.open(), dispatcher: this.dispatcher };
      // Whatever is wrong with the file host, the message is to go on with a link before long.
      const { status, discard } = await httpRequest(request).catch((error: unknown) => {
        request.body.destroy();
        throw new OutcomeUnknown(messageOf(error));
      });
      discard();
      if (status < 300) return address;
      const cause = `${PEER} answered ${status}`;
      throw status >= 500 || status === 429 ? new OutcomeUnknown(cause) : new Refused('bad_request', cause);
    });
  }

  private async slotFor({ name, size, contentType }: Attachment) {
    const service = await this.service;
    const xmpp = this.xmpp();
    if (!service) throw new Refused('forbidden', 'the XMPP server offers no HTTP upload');
    const asked = { xmlns: NS.upload, filename: name, size: String(size), 'content-type': contentType };
    const answer = await xmpp.iq('get', xmpp.xml('request', asked), service.address).catch((error: unknown) => {
      // A spent quota can last a day, which the room is not to wait for.
      throw conditionOf(error) ? new Refused('forbidden', messageOf(error)) : error;
    });
    const slot = answer.getChild('slot', NS.upload);
    const [url, address] = ['put', 'get'].map((verb) => attributeOf(slot?.getChild(verb), 'url'));
    if (!url || !address || !this.isSafe(url) || !/^https?:\/\/\S+$/.test(address)) {
      throw new Refused('forbidden', 'the XMPP server named no https:// address for the file; see upload_url');
    }
    const headers: Record<string, string> = { 'content-type': contentType, 'content-length': String(size) };
    for (const header of slot?.getChild('put')?.getChildren('header') ?? []) {
      const key = attributeOf(header, 'name') ?? '';
      if (ALLOWED_HEADERS.test(key)) headers[key.toLowerCase()] = header.text().replace(/[\r\n]/g, '');
    }
    return { url, headers, address };
  }

  /** Encrypted, unless the operator has named the place. */
  private isSafe(url: string): boolean {
    if (!URL.canParse(url)) return false;
    const { href, protocol } = new URL(url);
    const { upload_url: base } = this.settings;
    return (base !== undefined && href.startsWith(`${base}/`)) || protocol === 'https:';
  }
}
