/** The job behind `specula new`: a copy of an example, for the user to edit. */
import { lstatSync, readFileSync } from 'node:fs';
import { basename, isAbsolute } from 'node:path';
import { SpeculaError } from '../base/errors.js';
import { printable } from '../base/printable.js';
import { unknownName } from '../base/suggest.js';
import { OutputFile } from '../host/output/output-file.js';
import { packagePath } from '../host/package-files.js';
import { PLUGIN_KINDS } from './load/source.js';

export interface Starter {
  readonly path: string;
  /** The command that its header suggests. */
  readonly command: string;
}

/** `--vary` and `--observe` part their values at commas and spaces, and the name goes into a shell's command. */
function pathFor(name: string): string {
  if (!/^[\p{L}\p{N}_./@+-]*$/u.test(name) || !/^[\p{L}\p{N}_]/u.test(basename(name)) || name.endsWith('/')) {
    throw new SpeculaError(
      `"${printable(name)}" cannot name a predictor. Use letters, digits, - and _, as in my-stride or ideas/stride.`,
    );
  }
  const file = /\.[cm]?[jt]s$/.test(name) ? name : `${name}.ts`;
  return isAbsolute(file) || /^\.\.?\//.test(file) ? file : `./${file}`;
}

/** The examples leave their types to be inferred, so each is JavaScript too. */
export function writeStarter(kind: string, name: string): Starter {
  if (!PLUGIN_KINDS.some((each) => each === kind))
    throw new SpeculaError(unknownName('kind of predictor', kind, PLUGIN_KINDS));
  const path = pathFor(name);
  const output = new OutputFile(path, []);
  if (lstatSync(path, { throwIfNoEntry: false }))
    throw new SpeculaError(`${path} exists already. Choose another name, or move that file away.`);
  const example = readFileSync(packagePath(`examples/${kind}.ts`), 'utf8');
  const text = example.replaceAll(`./${kind}.ts`, path);
  output.write(text);
  return { path, command: /specula compare .*/.exec(text)?.[0] ?? '' };
}
