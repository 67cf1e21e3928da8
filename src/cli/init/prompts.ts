import * as clack from '@clack/prompts';
import type { Finding } from '../../adapter/inspection.js';
import { SetupError } from '../../base/errors.js';
import { singleLine } from '../../markup/text.js';

const LEVELS = { ok: 'success', warning: 'warn', failed: 'error', unchecked: 'info' } as const;

export const cancelled = () => new SetupError('Nothing was written.');

/** The reply, unless the user has pressed Ctrl-C or Escape. */
export async function replied<T>(prompt: Promise<T | typeof clack.CANCEL_SYMBOL>): Promise<T> {
  const reply = await prompt;
  if (clack.isCancel(reply)) throw cancelled();
  return reply;
}

interface Asking {
  isOptional?: boolean;
  isSecret?: boolean;
  initial?: string;
  faultOf(reply: string): string | undefined;
}

/** Empty only if that is allowed. */
export async function ask(label: string, { isOptional, isSecret, initial, faultOf }: Asking): Promise<string> {
  const cleaned = (reply = '') => (isSecret ? reply : reply.trim());
  const message = isOptional ? `${label} (Enter to skip)` : label;
  const validate = (reply?: string) => {
    if (cleaned(reply) !== '') return faultOf(cleaned(reply));
    return isOptional ? undefined : 'a value is needed here';
  };
  const prompt = isSecret
    ? clack.password({ message, validate, clearOnError: true })
    : clack.text({ message, validate, initialValue: initial });
  return cleaned(await replied(prompt));
}

export function choose<T extends string>(message: string, labels: [T, string][]): Promise<T> {
  const options = labels.map(([value, label]) => ({ value: { value }, label: singleLine(label) }));
  return replied(clack.select({ message, options, maxItems: 12 })).then(({ value }) => value);
}

export function show(findings: Finding[]): void {
  for (const { status, text } of findings)
    clack.log[LEVELS[status]](singleLine(status === 'unchecked' ? `Not checked: ${text}` : text));
}
