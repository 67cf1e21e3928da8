import type { NextFunction, Request, Response } from 'express';

export interface Fault {
  /** Tested against "METHOD path body". */
  on: RegExp;
  times?: number;
  /** Whether the platform acts before the fault strikes. */
  afterActing?: boolean;
  /** One of: an answer, a reset connection, or a delay that lasts until the promise settles. */
  answer?: { status: number; body?: object; headers?: Record<string, string> };
  reset?: boolean;
  until?: Promise<unknown>;
}

/** Lets a test break a stand-in's answers, and see what it was asked. */
export class Faults {
  readonly requests: { line: string; body: any; at: number }[] = [];
  private planned: Fault[] = [];

  /** Gives a function that lifts the fault. */
  add(fault: Fault): () => void {
    const entry = { times: 1, ...fault };
    this.planned.push(entry);
    return () => {
      entry.times = 0;
    };
  }

  /** Holds back one request, or with `afterActing` its answer, until the returned function is called. */
  hold(on: RegExp, afterActing = false): () => void {
    let release = () => {};
    const until = new Promise<void>((resolve) => {
      release = resolve;
    });
    this.add({ on, until, afterActing });
    return release;
  }

  seen(pattern: RegExp) {
    return this.requests.filter(({ line }) => pattern.test(line));
  }

  middleware = async (request: Request, response: Response, next: NextFunction) => {
    const line = `${request.method} ${decodeURIComponent(request.originalUrl)} ${JSON.stringify(request.body) ?? ''}`;
    this.requests.push({ line, body: request.body, at: performance.now() });
    const fault = this.planned.find(({ on, times }) => times && on.test(line));
    if (!fault) return next();
    fault.times = (fault.times ?? 0) - 1;
    response.locals.isFaulted = true;
    const json = response.json.bind(response);
    const strike = async (goOn: () => void) => {
      await fault.until;
      if (fault.reset) request.socket.resetAndDestroy();
      else if (!fault.answer) goOn();
      else {
        response.status(fault.answer.status).set(fault.answer.headers ?? {});
        json(fault.answer.body ?? {});
      }
    };
    if (!fault.afterActing) return strike(next);
    response.json = (body) => {
      void strike(() => json(body));
      return response;
    };
    // An answer without a body is held too.
    const end = response.end.bind(response);
    response.end = (...rest: any[]) => {
      if (response.statusCode !== 204) return end(...rest);
      void Promise.resolve(fault.until).then(() => end());
      return response;
    };
    next();
  };
}
