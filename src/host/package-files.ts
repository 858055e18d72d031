import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';

/** Loads a module on the spot, so that the runs that never need it start sooner. */
export const requireLate = createRequire(import.meta.url);

/** A path within the installed package, or the checkout. */
export function packagePath(relative: string): string {
  return fileURLToPath(new URL(`../../${relative}`, import.meta.url));
}

/** Loads one of the package's ES modules, which stays out of the bundle with all that it imports. */
export function importLate(relative: string): Promise<unknown> {
  return requireLate(packagePath('bin/import.js'))(pathToFileURL(packagePath(relative)).href);
}

/** The names, without their extension, of a package folder's files of one type. */
export function packageNames(folder: string, extension: string): string[] {
  const files = readdirSync(packagePath(folder)).filter((file) => file.endsWith(extension));
  return files.map((file) => file.slice(0, -extension.length)).sort();
}

export function packageVersion(): string {
  return JSON.parse(readFileSync(packagePath('package.json'), 'utf8')).version;
}
