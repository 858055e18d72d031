/**
 * The compiler's front end. The build runs it on what tsc has written, and nothing loads it at run time, since
 * its parser is a development dependency.
 */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, posix, sep } from 'node:path';
import { describeModule, type Sources } from './module.js';

const HOT = /^(base|mem|isa|predict|core|compile\/specialise\/library)\b/;
const COLD = /^(base\/compilable|isa\/translator)\b/;

/** Ties the hot functions in `dist` to their lowered forms, which it writes to one file there. */
export function describeFunctions(src: string, dist: string): void {
  const files = readdirSync(src, { recursive: true, encoding: 'utf8' })
    .map((file) => file.replaceAll(sep, '/'))
    .filter((file) => file.endsWith('.ts') && HOT.test(file) && !COLD.test(file));
  const sources: Sources = [];
  for (const file of files.sort()) {
    const built = join(dist, file.replace(/\.ts$/, '.js'));
    const code = readFileSync(built, 'utf8');
    const text = describeModule(code, readFileSync(join(src, file), 'utf8'), basename(file, '.ts'), sources);
    const path = posix.relative(dirname(file), 'base/compilable.js');
    if (text !== code) writeFileSync(built, `${text}import * as $compilable from './${path}';\n`);
  }
  const lines = sources.map((source) => JSON.stringify(source));
  writeFileSync(join(dist, 'compile/functions.jsonl'), lines.join('\n'));
}
