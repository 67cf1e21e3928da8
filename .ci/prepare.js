// npm runs this when it packs, installs from git, or installs in a clone.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const { npm_command, npm_config_global } = process.env;
// `npm ci --omit=dev` has no compiler, and leaves an earlier build as it is.
const isInstallInClone = ['ci', 'install'].includes(npm_command) && npm_config_global !== 'true';

if (existsSync('node_modules/typescript')) {
  execSync('npm run --silent build', { stdio: 'inherit' });
} else if (!isInstallInClone) {
  process.stderr.write(`Roomspan cannot be built, because its development dependencies are not installed.
In a clone, run "npm install" first. From a git URL, npm leaves them out of a global install:
run "npm pack URL", then "npm install --global ./roomspan-VERSION.tgz".
`);
  process.exitCode = 1;
}
