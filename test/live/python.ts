import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** A virtual environment in .cache with these packages from PyPI. Gives its interpreter. */
export function installPython(name: string, packages: string[]): string {
  const environment = resolve('.cache', name);
  const python = join(environment, 'bin', 'python');
  const record = join(environment, 'installed');
  if (existsSync(record) && readFileSync(record, 'utf8') === packages.join(' ')) return python;
  execFileSync(process.env.PYTHON ?? 'python3', ['-m', 'venv', '--clear', environment], { stdio: 'inherit' });
  execFileSync(python, ['-m', 'pip', 'install', '--quiet', ...packages], { stdio: 'inherit' });
  writeFileSync(record, packages.join(' '));
  return python;
}
