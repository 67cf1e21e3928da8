import { roomspan } from '../support/command.js';
import { until } from './deployment.js';

/** `roomspan start` with one config, over all its restarts. */
export class Runner {
  private running: ReturnType<typeof roomspan> | undefined;
  private readonly lines: string[] = [];
  private logged = 0;

  constructor(private readonly file: string) {}

  /** What it has logged, with what was done to it in between. */
  get log(): string {
    this.collect();
    return this.lines.join('');
  }

  async start(): Promise<void> {
    this.collect();
    const running = roomspan(['start', '--config', this.file]);
    [this.running, this.logged] = [running, 0];
    let hasEnded = false;
    void running.ended.then(() => {
      hasEnded = true;
    });
    await until(() => hasEnded || running.output.stdout !== '');
    await running.listening();
  }

  note(what: string): void {
    this.collect();
    this.lines.push(`${what} at ${new Date().toISOString()}\n`);
  }

  signal(signal: NodeJS.Signals): void {
    this.note(signal);
    void this.running?.kill(signal);
  }

  async end(signal: 'SIGKILL' | 'SIGTERM'): Promise<void> {
    this.signal(signal);
    const { code, stderr } = (await this.running?.ended) ?? {};
    if (code !== (signal === 'SIGKILL' ? null : 0)) throw new Error(`Roomspan ended with ${code}:\n${stderr}`);
  }

  private collect(): void {
    const all = this.running?.output.stderr ?? '';
    this.lines.push(all.slice(this.logged));
    this.logged = all.length;
  }
}
