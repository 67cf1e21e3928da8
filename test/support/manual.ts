import { readFileSync } from 'node:fs';

export const blocksIn = (page: string, language: string) =>
  [...readFileSync(page, 'utf8').matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 'gs'))].map(([, text]) => text);

/** The arguments of each `npx roomspan` in a page's shell blocks. */
export function commandsIn(page: string): string[][] {
  const lines = blocksIn(page, 'sh').flatMap((block) => block.replaceAll('\\\n', ' ').split('\n'));
  return lines
    .filter((line) => line.startsWith('npx roomspan '))
    .map((line) =>
      [...line.replace(/\s#.*/, '').matchAll(/"([^"]*)"|'([^']*)'|(\S+)/g)].map(([, a, b, c]) => a ?? b ?? c).slice(2),
    );
}
