/** Where a large guest's starts wait for their intervals. It is in the cache, since the folder for temporary files may be memory. */
import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../../host/cache-folder.js';

/** Nothing has been added to a folder of this age, or taken from it, so its run was killed. */
const ABANDONED_MILLISECONDS = 24 * 60 * 60 * 1000;

const home = (): string => join(cacheFolder(), 'scratch');

/** It makes nothing yet. */
export const newScratchPath = (): string => join(home(), Math.random().toString(36).slice(2, 12));

/** A file that stays costs only space, so no run fails for it. */
export function discard(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch {}
}

export function sweepScratch(): void {
  try {
    for (const path of readdirSync(home()).map((name) => join(home(), name)))
      if (Date.now() - statSync(path).mtimeMs > ABANDONED_MILLISECONDS) discard(path);
  } catch {}
}
