/** After tsc: prepares the simulator's hot code for the compiler of src/compile. See docs/compiler.md. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, posix, sep } from 'node:path';
import { HAS_ROLLDOWN } from './has-rolldown.js';

const HOT = /^(base|mem|isa|predict|core|compile\/specialise\/library)\b/;
const COLD = /^(base\/compilable|isa\/translator)\b/;

async function describe() {
  const { describeModule } = await import('./describe/module.js');
  const files = readdirSync('src', { recursive: true })
    .map((file) => file.replaceAll(sep, '/'))
    .filter((file) => file.endsWith('.ts') && HOT.test(file) && !COLD.test(file));
  const sources = [];
  for (const file of files.sort()) {
    const built = join('dist', file.replace(/\.ts$/, '.js'));
    const code = readFileSync(built, 'utf8');
    if (code.includes('$compilable')) throw new Error(`${built} has been described already. Run tsc first.`);
    const text = describeModule(
      code,
      readFileSync(join('src', file), 'utf8'),
      basename(file, '.ts'),
      sources,
    );
    const path = posix.relative(dirname(file), 'base/compilable.js');
    if (text !== code) writeFileSync(built, `${text}import * as $compilable from './${path}';\n`);
  }
  writeFileSync('dist/compile/functions.jsonl', sources.map((source) => JSON.stringify(source)).join('\n'));
}

if (HAS_ROLLDOWN) await describe();
else
  console.warn(
    'Compiling the core needs a build with Node.js 20.19, 22.12 or later. Without it, runs are slower.',
  );
