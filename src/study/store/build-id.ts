import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { startSha256 } from '../../base/sha256.js';
import { packagePath } from '../../host/package-files.js';

/** Types, and what only presents results, have no part in them. The compiler's front end counts by its output. */
const IRRELEVANT = /^(cli|report|compile[/\\]describe)[/\\]|\.d\.ts$/;

/** Nor has any of these a part in what the emulator does. */
const OF_TIMING = /^(core|predict|compile|plugins|config)[/\\]|^[^/\\]+$/;
/** The build numbers the functions of all files in one series, so a change to one file shows in the rest. */
const FUNCTION_NUMBER = /, \d+, \(\) =>/g;

const known: { whole?: string; emulator?: string } = {};

function filesBelow(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    return entry.isDirectory() ? filesBelow(path) : path;
  });
}

function hashOf(isWanted: (name: string) => boolean, read: (path: string) => string | Buffer): string {
  const dist = packagePath('dist');
  const hash = startSha256();
  const names = filesBelow(dist).map((path) => relative(dist, path));
  for (const name of names.filter((each) => !IRRELEVANT.test(each) && isWanted(each)).sort())
    hash.update(name).update(read(join(dist, name)));
  return hash.digest('hex');
}

/** A hash of the simulator as it was on disk when first asked. A version number would miss the user's own changes to it. */
export function buildId(): string {
  known.whole ??= hashOf(() => true, readFileSync);
  return known.whole;
}

/** The same, but it outlasts changes to the core and the predictors. */
export function emulatorBuildId(): string {
  known.emulator ??= hashOf(
    (name) => !OF_TIMING.test(name),
    (path) => readFileSync(path, 'utf8').replace(FUNCTION_NUMBER, ''),
  );
  return known.emulator;
}
