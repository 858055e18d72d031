// @ts-nocheck
/** After tsc: prepares the simulator's hot code for the compiler of src/compile. See docs/compiler.md. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, posix, sep } from 'node:path';
import { describeModule } from './module.js';

const HOT = /^(base|mem|isa|predict|core|compile\/specialise\/library)\b/;
const COLD = /^(base\/compilable|isa\/translator)\b/;

export function describeFunctions(_src, dist) {
  const files = readdirSync('src', { recursive: true })
    .map((file) => file.replaceAll(sep, '/'))
    .filter((file) => file.endsWith('.ts') && HOT.test(file) && !COLD.test(file));
  const sources = [];
  for (const file of files.sort()) {
    const built = join(dist, file.replace(/\.ts$/, '.js'));
    const code = readFileSync(built, 'utf8');
    const text = describeModule(
      code,
      readFileSync(join('src', file), 'utf8'),
      basename(file, '.ts'),
      sources,
    );
    const path = posix.relative(dirname(file), 'base/compilable.js');
    if (text !== code) writeFileSync(built, `${text}import * as $compilable from './${path}';\n`);
  }
  writeFileSync(
    join(dist, 'compile/functions.jsonl'),
    sources.map((source) => JSON.stringify(source)).join('\n'),
  );
}
