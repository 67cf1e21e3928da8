import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { ADAPTERS, FORMER_NAMES } from '../../adapters/index.js';
import type { Adapter } from '../adapter/define.js';
import { messageOf } from '../base/errors.js';
import { nearest, suggest } from '../base/suggest.js';
import { singleLine } from '../markup/text.js';
import { Definition, faultsIn } from './outside/definition.js';
import { isPath, locateModule } from './outside/locate.js';
import { wrapDefinition } from './outside/wrap.js';

const WithDefault = z.object({ default: z.custom<object>((value) => typeof value === 'object' && value !== null) });

/** A module always gives the same adapter, as a built-in one's name does. */
const wrapped = new WeakMap<object, Adapter>();

function whyAbsent(specifier: string, folder: string): string {
  if (isPath(specifier)) return `there is no module at ${resolve(folder, specifier)}`;
  const known = [...ADAPTERS.keys()];
  const unknown = `unknown adapter "${specifier}"`;
  if (nearest(specifier, known)) return unknown + suggest(specifier, known);
  if (existsSync(resolve(folder, specifier))) return `${unknown}; a path starts with ./, as in "./${specifier}"`;
  return `${unknown}${suggest(specifier, known)}, or a package that is installed in ${resolve(folder)}`;
}

function adapterIn(module: unknown, specifier: string): Adapter | string {
  const outer = WithDefault.safeParse(module).data?.default;
  // What was compiled to CommonJS has its default export one level down.
  const exported = WithDefault.safeParse(outer).data?.default ?? outer;
  if (!exported) return `"${specifier}" is no adapter: its default export must be what defineAdapter gives`;
  const { data, error } = Definition.safeParse(exported);
  if (error) return `"${specifier}" is no valid adapter: ${faultsIn(error)}`;
  const adapter = wrapped.get(exported) ?? wrapDefinition(data);
  wrapped.set(exported, adapter);
  return adapter;
}

/** The adapter that is built in under this name, or else the module that `folder` has. Gives the cause if neither is. */
export async function findAdapter(specifier: string, folder: string): Promise<Adapter | string> {
  const builtIn = ADAPTERS.get(FORMER_NAMES.get(specifier) ?? specifier);
  if (builtIn) return builtIn();
  let found: Adapter | string;
  try {
    const file = locateModule(specifier, folder);
    if (!file) return whyAbsent(specifier, folder);
    found = adapterIn(await import(pathToFileURL(file).href), specifier);
  } catch (error) {
    found = `"${specifier}" cannot be loaded: ${singleLine(messageOf(error))}`;
  }
  // A misspelt name can be that of a package, as discord.js is.
  const guess = typeof found === 'string' && !isPath(specifier) && nearest(specifier, ADAPTERS.keys());
  return guess ? `unknown adapter "${specifier}"; did you mean "${guess}"? The package ${found}` : found;
}
