/** Where `make suite` puts the Debian suite. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startSha256 } from '../../base/sha256.js';
import { cacheFolder } from '../../host/cache-folder.js';
import { packagePath } from '../../host/package-files.js';

export const DEBIAN_SUITE = 'debian';
/** The original, which `make suite` copies to where its paths hold. */
export const DEBIAN_ORIGINAL = packagePath('suites/debian/suite.toml');

/** Changes with anything that the inputs are made from, so that stale ones are never measured. */
function recipeDigest(): string {
  const within = (folder: string): string[] =>
    readdirSync(packagePath(folder))
      .filter((file) => !file.startsWith('.'))
      .sort()
      .map((file) => `${folder}/${file}`);
  const sources = [
    'suites/debian/suite.toml',
    ...within('suites/debian/inputs'),
    ...within('suites/debian/generators'),
    'programs/objectdb.c',
    'programs/runtime/runtime.h',
  ];
  const hash = startSha256();
  for (const source of sources) hash.update(source).update(readFileSync(packagePath(source)));
  return hash.digest('hex').slice(0, 10);
}

export function debianPaths(): { home: string; sysroot: string; inputs: string; suiteFile: string } {
  const home = join(cacheFolder(), DEBIAN_SUITE);
  const inputs = join(home, `inputs-${recipeDigest()}`);
  return { home, sysroot: join(home, 'sysroot'), inputs, suiteFile: join(inputs, 'suite.toml') };
}
