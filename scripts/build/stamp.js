/** Tells whether `dist` is what a build would make now. It goes by contents, as times miss a move or a deletion. */
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** The stamp is not in `dist`, which must be the same under any Node.js, as the run store hashes it. */
export const WORK_FOLDER = '.build';
const STAMP = join(WORK_FOLDER, 'stamp');

const INPUTS = [
  'src',
  'scripts/build',
  'bin',
  'tsconfig.json',
  'package.json',
  'package-lock.json',
  // npm's record of the versions that are installed.
  'node_modules/.package-lock.json',
];

/** An editor's lock file may be a link to nothing, which counts as no file. */
function filesAt(path) {
  const entry = statSync(path, { throwIfNoEntry: false });
  if (!entry?.isDirectory()) return entry ? [path] : [];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesAt(join(path, name)));
}

function hashOf(paths) {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(filesAt)) {
    const contents = readFileSync(file);
    hash.update(`${file}\0${contents.length}\0`).update(contents);
  }
  return hash.digest('hex');
}

const stampOf = (inputs) => `${inputs}\n${hashOf(['dist'])}\n`;

/**
 * Calls `build` unless neither its inputs nor `dist` have changed since it last returned true, which says that it
 * did all its work. `options` is anything else that its output depends on.
 */
export async function buildIfStale(options, build) {
  const readInputs = () => JSON.stringify([process.version, process.arch, options, hashOf(INPUTS)]);
  const inputs = readInputs();
  if (filesAt(STAMP).length > 0 && readFileSync(STAMP, 'utf8') === stampOf(inputs)) return;
  mkdirSync(WORK_FOLDER, { recursive: true });
  // If a file was saved meanwhile, the build may have read either version.
  if ((await build()) && readInputs() === inputs) writeFileSync(STAMP, stampOf(inputs));
}
