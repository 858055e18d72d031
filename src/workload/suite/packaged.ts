/** The suites that are made from Debian's packages, and where `make suite` puts them. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SpeculaError } from '../../base/errors.js';
import { startSha256 } from '../../base/sha256.js';
import { cacheFolder } from '../../host/cache-folder.js';
import { packagePath } from '../../host/package-files.js';

interface Recipe {
  /** The suites that it takes members from. */
  readonly needs: readonly string[];
  /** What its generators read or import from outside its own folder. */
  readonly uses: readonly string[];
}

const RECIPES: Record<string, Recipe> = {
  debian: { needs: [], uses: ['programs/objectdb.c', 'programs/runtime/runtime.h'] },
  wide: {
    needs: ['debian'],
    uses: ['suites/debian/generators/prose.js', 'suites/debian/generators/random.js'],
  },
};

export const PACKAGED_SUITES = Object.keys(RECIPES);

/** The original, which `make suite` copies to where its paths hold. */
export const originalOf = (suite: string): string => packagePath(`suites/${suite}/suite.toml`);

/** What must be set up for the suite to run, in order. */
export const partsOf = (suite: string): string[] => [...RECIPES[suite].needs, suite];

export const packagesOf = (suite: string): string[] =>
  readFileSync(packagePath(`suites/${suite}/packages.txt`), 'utf8').match(/^[^#\s]+/gm) ?? [];

/** Changes with anything that the inputs are made from, so that stale ones are never measured. */
function recipeDigest(suite: string): string {
  const within = (folder: string): string[] =>
    readdirSync(packagePath(folder))
      .filter((file) => !file.startsWith('.'))
      .sort()
      .map((file) => `${folder}/${file}`);
  const sources = [
    `suites/${suite}/suite.toml`,
    ...within(`suites/${suite}/inputs`),
    ...within(`suites/${suite}/generators`),
    ...RECIPES[suite].uses,
  ];
  const hash = startSha256();
  for (const source of sources) hash.update(source).update(readFileSync(packagePath(source)));
  return hash.digest('hex').slice(0, 10);
}

export function pathsOf(suite: string): { home: string; sysroot: string; inputs: string; suiteFile: string } {
  const home = join(cacheFolder(), suite);
  const inputs = join(home, `inputs-${recipeDigest(suite)}`);
  return { home, sysroot: join(home, 'sysroot'), inputs, suiteFile: join(inputs, 'suite.toml') };
}

/** The suite's packages that a sysroot has no record of. */
export function missingPackages(suite: string, sysroot: string): string[] {
  const record = join(sysroot, 'versions.txt');
  const unpacked: string[] = (existsSync(record) && readFileSync(record, 'utf8').match(/^\S+/gm)) || [];
  return packagesOf(suite).filter((name) => !unpacked.includes(name));
}

export const isSetUp = (suite: string): boolean =>
  partsOf(suite).every((part) => {
    const { sysroot, suiteFile } = pathsOf(part);
    return existsSync(suiteFile) && missingPackages(part, sysroot).length === 0;
  });

/** The suite's file among its inputs. It refuses a suite that is not set up. */
export function installedFileOf(suite: string): string {
  const { home, suiteFile } = pathsOf(suite);
  if (isSetUp(suite)) return suiteFile;
  throw new SpeculaError(
    `suite:${suite} is not set up in ${home} for this version of Specula. ` +
      `Run "make suite SUITES=${suite}" in a checkout, or: node "${packagePath(`suites/${suite}/setup.js`)}"`,
  );
}
