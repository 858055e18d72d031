import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { startSha256 } from '../../base/sha256.js';
import { packagePath } from '../../host/package-files.js';

/** Types, and what only presents results, have no part in them. The compiler's front end counts by its output. */
const IRRELEVANT = /^(cli|report|compile[/\\]describe)[/\\]|\.d\.ts$/;

let known: string | undefined;

function filesBelow(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    return entry.isDirectory() ? filesBelow(path) : path;
  });
}

/** A hash of the simulator as it is on disk. A version number would miss the user's own changes to it. */
function readBuildId(): string {
  const dist = packagePath('dist');
  const hash = startSha256();
  const names = filesBelow(dist).map((path) => relative(dist, path));
  for (const name of names.filter((each) => !IRRELEVANT.test(each)).sort())
    hash.update(name).update(readFileSync(join(dist, name)));
  return hash.digest('hex');
}

/** As it was when this process first asked. */
export function buildId(): string {
  known ??= readBuildId();
  return known;
}
