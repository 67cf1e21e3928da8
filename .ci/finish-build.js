// What the compiler leaves undone: the chat page's static files, and the command's executable bit.
import { chmodSync, cpSync } from 'node:fs';

const PAGE = 'adapters/local/page';
cpSync(PAGE, `dist/${PAGE}`, { recursive: true, filter: (path) => !/\.(ts|json)$/.test(path) });
chmodSync('dist/src/cli/main.js', 0o755);
