/** Turns a plug-in's file, with all that it imports, into one script in memory. */
import { accessSync, constants, readFileSync, realpathSync, statSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, join, relative, resolve } from 'node:path';
import type { BuildFailure, BuildOptions, BuildResult, Message } from 'esbuild';
import { fileProblem, SpeculaError } from '../../base/errors.js';
import { checkBytes, MOST_BYTES } from '../../base/limits.js';
import { printable } from '../../base/printable.js';
import { sha256Of } from '../../base/sha256.js';
import { requireLate } from '../../host/package-files.js';
import { checkIsUtf8 } from '../../host/text/text-file.js';
import { guardLoops } from './loop-guard.js';
import { API_MODULE, type Bundle } from './source.js';

function remedyFor({ text }: Message): string {
  const missing = /^Could not resolve "(.*)"$/.exec(text)?.[1];
  if (text.startsWith('Top-level await')) return 'a plug-in cannot await';
  if (missing === undefined) return text;
  if (isBuiltin(missing)) {
    return `a plug-in cannot import ${missing}, since a result must follow from its source alone. Import data as a .json file, and print with console.log`;
  }
  return `cannot find "${missing}". ${/^[./]/.test(missing) ? 'Check the path' : 'Install that package beside the plug-in'}`;
}

function describe(message: Message, folder: string): string {
  const { location } = message;
  if (!location) return `: ${remedyFor(message)}`;
  // esbuild counts a column in bytes.
  const column = Buffer.from(location.lineText).subarray(0, location.column).toString().length + 1;
  return `, at ${join(folder, location.file)}:${location.line}:${column}: ${remedyFor(message)}`;
}

function readableFile(name: string, file: string): string {
  try {
    accessSync(file, constants.R_OK);
    const stats = statSync(file);
    if (!stats.isFile()) throw new Error('it is not a file');
    checkBytes(stats.size, MOST_BYTES.plugin);
    return realpathSync(file);
  } catch (error) {
    throw new SpeculaError(
      printable(
        `cannot read the plug-in ${name} (${file}): ${fileProblem(error)}. Check the path, or start one with "specula new".`,
      ),
    );
  }
}

function build(name: string, folder: string, options: BuildOptions): BuildResult {
  try {
    return (requireLate('esbuild') as typeof import('esbuild')).buildSync({
      ...options,
      absWorkingDir: folder,
      write: false,
      bundle: true,
      external: [API_MODULE],
      format: 'cjs',
      platform: 'neutral',
      mainFields: ['module', 'main'],
      logLevel: 'silent',
    });
  } catch (error) {
    const [first] = (error as Partial<BuildFailure>).errors ?? [];
    const reason = first ? describe(first, relative('.', folder)) : `: ${(error as Error).message}`;
    throw new SpeculaError(printable(`the plug-in ${name} cannot be built${reason}.`));
  }
}

/** The file that `import` would give a module in `folder`. */
export function locatePackage(name: string, specifier: string, folder: string): string {
  const real = realpathSync(folder);
  // esbuild lets an import that is caught be missing, which leaves the message to this function.
  const contents = `import(${JSON.stringify(specifier)}).catch(() => {})`;
  const { metafile } = build(name, real, { stdin: { contents, resolveDir: real }, metafile: true });
  const [found] = metafile?.inputs['<stdin>'].imports ?? [];
  if (found && !found.external) return resolve(real, found.path);
  throw new SpeculaError(
    `cannot find the package "${specifier}" from ${real}. Check its name, or run "npm install" for it there.`,
  );
}

/** `file` is absolute, and `name` is for messages. The code is the same wherever the plug-in's folder is. */
export function bundlePlugin(name: string, file: string): Bundle {
  const real = readableFile(name, file);
  checkIsUtf8(readFileSync(real), `the plug-in ${name}`);
  const { outputFiles = [] } = build(name, dirname(real), {
    entryPoints: [`./${basename(real)}`],
    outfile: 'specula-bundle.cjs',
    target: 'node20',
    // These then go through `Promise`, which refuses on the spot.
    supported: { 'async-await': false, 'dynamic-import': false },
    banner: { js: '"use strict";' },
    // This drops comments, so that editing one costs no stored result.
    minifyWhitespace: true,
    legalComments: 'none',
    sourcemap: 'external',
    sourcesContent: false,
  });
  const textOf = (ending: string): string =>
    outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? '';
  const { code, insertions } = guardLoops(textOf('.cjs').replace(/^#!.*/, ''));
  return {
    path: relative('.', real),
    sha256: sha256Of(Buffer.from(code)),
    code,
    sourceMap: textOf('.cjs.map'),
    insertions,
  };
}
