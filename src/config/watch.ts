import { type FSWatcher, lstatSync, readlinkSync, watch } from 'node:fs';
import { basename, dirname, isAbsolute, join, parse, resolve, sep } from 'node:path';
import { codeOf } from '../base/errors.js';

/** As many as Linux follows. */
const MOST_LINKS = 40;

/** The entries on which the path's content depends: each symlink on the way, and the file or the first missing part. */
function entriesBehind(file: string): string[] {
  const split = (path: string) => path.slice(parse(path).root.length).split(sep);
  const links: string[] = [];
  let at = parse(resolve(file)).root;
  const ahead = split(resolve(file));
  for (let name = ahead.shift(); name !== undefined && links.length < MOST_LINKS; name = ahead.shift()) {
    at = join(at, name);
    try {
      if (!lstatSync(at).isSymbolicLink()) continue;
      const target = readlinkSync(at);
      links.push(at);
      ahead.unshift(...split(target));
      at = isAbsolute(target) ? parse(target).root : dirname(at);
    } catch {
      break;
    }
  }
  return [...links, at];
}

/**
 * Tells when one of the files may have changed, without polling. It watches folders, since editors save by renaming and
 * deployments swap symlinks. What it watches is outdated by any change, so watch anew then. Gives a function that ends it.
 */
export function watchFiles(files: string[], onChange: () => void, onFailure: (error: unknown) => void): () => void {
  const watchers: FSWatcher[] = [];
  const add = (path: string, concerns: (name: string | null) => boolean) => {
    try {
      watchers.push(
        watch(path, { persistent: false }, (_, name) => concerns(name) && onChange()).on('error', onChange),
      );
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') onFailure(error);
    }
  };
  for (const entry of new Set(files.flatMap(entriesBehind))) {
    // A folder that is moved away reports its own name.
    add(dirname(entry), (name) => name === null || name === basename(entry) || name === basename(dirname(entry)));
  }
  // A file that is mounted into a container changes without a word from its folder.
  for (const file of files) add(file, () => true);
  return () => {
    for (const watcher of watchers) watcher.close();
  };
}
