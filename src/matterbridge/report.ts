import { singleLine } from '../markup/text.js';

const HEADINGS = {
  todo: 'To do',
  lost: 'Not carried over',
  changed: 'Carried over with a change',
  needless: 'Not needed, since Roomspan does this by itself or has no use for it',
};

/** All that a conversion has to tell. It names keys, and never their values, which may be secrets. */
export class Report {
  private readonly entries = new Map(Object.keys(HEADINGS).map((kind) => [kind, new Set<string>()]));

  add(kind: keyof typeof HEADINGS, where: string, text: string): void {
    this.entries.get(kind)?.add(singleLine(`${where}: ${text}`));
  }

  lines(): string[] {
    return Object.entries(HEADINGS).flatMap(([kind, heading]) => {
      const entries = [...(this.entries.get(kind) ?? [])];
      return entries.length > 0 ? ['', `${heading}:`, ...entries.map((entry) => `- ${entry}`)] : [];
    });
  }
}
