/** Turns a plug-in's file, with all that it imports, into one script in memory. */
import { accessSync, constants, realpathSync, statSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, join, relative } from 'node:path';
import type { BuildFailure, Message } from 'esbuild';
import { fileProblem, SpeculaError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { sha256Of } from '../../base/sha256.js';
import { requireLate } from '../package-files.js';
import { guardLoops } from './loop-guard.js';
import type { Bundle } from './source.js';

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
    if (!statSync(file).isFile()) throw new Error('it is not a file');
    return realpathSync(file);
  } catch (error) {
    throw new SpeculaError(
      printable(
        `cannot read the plug-in ${name} (${file}): ${fileProblem(error)}. Check the path, or start one with "specula new".`,
      ),
    );
  }
}

/** `file` is absolute, and `name` is for messages. The code is the same wherever the plug-in's folder is. */
export function bundlePlugin(name: string, file: string): Bundle {
  const real = readableFile(name, file);
  const path = relative('.', real);
  try {
    const { outputFiles } = (requireLate('esbuild') as typeof import('esbuild')).buildSync({
      absWorkingDir: dirname(real),
      entryPoints: [`./${basename(real)}`],
      outfile: 'specula-bundle.cjs',
      write: false,
      bundle: true,
      external: ['specula'],
      format: 'cjs',
      platform: 'neutral',
      mainFields: ['module', 'main'],
      target: 'node20',
      // These then go through `Promise`, which refuses on the spot.
      supported: { 'async-await': false, 'dynamic-import': false },
      banner: { js: '"use strict";' },
      // This drops comments, so that editing one costs no stored result.
      minifyWhitespace: true,
      legalComments: 'none',
      sourcemap: 'external',
      sourcesContent: false,
      logLevel: 'silent',
    });
    const textOf = (ending: string): string =>
      outputFiles.find((output) => output.path.endsWith(ending))?.text ?? '';
    const { code, insertions } = guardLoops(textOf('.cjs').replace(/^#!.*/, ''));
    return { path, sha256: sha256Of(Buffer.from(code)), code, sourceMap: textOf('.cjs.map'), insertions };
  } catch (error) {
    const [first] = (error as Partial<BuildFailure>).errors ?? [];
    const reason = first ? describe(first, dirname(path)) : `: ${(error as Error).message}`;
    throw new SpeculaError(printable(`the plug-in ${name} cannot be built${reason}.`));
  }
}
