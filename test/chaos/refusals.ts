import type { ServerResponse } from 'node:http';

interface Rule {
  side: string;
  /** It applies to the requests that hold this. */
  text: string;
  refuse(response: ServerResponse): void;
}

/** The requests that the proxies refuse for what they carry, and not by chance. */
export class Refusals {
  private readonly rules = new Set<Rule>();

  /** With several nodes, a frozen one's request can still be open while the next owner prepares its own. */
  constructor(private readonly hasSeveralNodes: boolean) {}

  /** False if the request may go on. */
  refuse(side: string, request: string, response: ServerResponse): boolean {
    const rule = [...this.rules].find((rule) => rule.side === side && request.includes(rule.text));
    rule?.refuse(response);
    return rule !== undefined;
  }

  always(side: string, text: string): void {
    this.rules.add({ side, text, refuse: (response) => response.writeHead(500).end('Internal Server Error') });
  }

  /**
   * Leaves each request with this text unanswered until `release`, and then refuses it. A room sends one request at a
   * time, so if one is open at that moment, every later one was prepared afterwards, and is let through for the checker
   * to find. If none is open, one may be on its way, and so the next is refused too.
   */
  hold(side: string, text: string, status: 502 | 503) {
    const open = new Set<ServerResponse>();
    let isReleased = false;
    const refuse = (response: ServerResponse) => {
      if (isReleased) {
        this.rules.delete(rule);
        response.writeHead(status).end();
      } else if (!response.destroyed) {
        open.add(response.on('close', () => open.delete(response)));
      }
    };
    const rule = { side, text, refuse };
    this.rules.add(rule);
    return {
      isHolding: () => open.size > 0,
      release: () => {
        isReleased = true;
        if (open.size > 0 && !this.hasSeveralNodes) this.rules.delete(rule);
        for (const response of open) response.writeHead(status).end();
      },
    };
  }
}
