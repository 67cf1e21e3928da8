// What the compiler leaves undone: the pages' static files, and the command's executable bit.
import { chmodSync, cpSync } from 'node:fs';

const [CHAT, CONSOLE] = ['adapters/local/page', 'src/console'];
for (const page of [CHAT, CONSOLE]) {
  cpSync(page, `dist/${page}`, { recursive: true, filter: (path) => !/\.(ts|json)$/.test(path) });
}
cpSync(`${CHAT}/icon.svg`, `dist/${CONSOLE}/icon.svg`);
chmodSync('dist/src/cli/main.js', 0o755);
