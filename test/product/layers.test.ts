import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../support/tools.js';

const ROWS = [
  'index.ts',
  'cli',
  'report',
  'study',
  'run',
  'workload',
  'config',
  'plugins',
  'core',
  'predict',
  'compile',
  'os',
  'isa',
  'mem',
  'wasm',
  'host',
  'base',
];
const read = (...path) => readFileSync(join(ROOT, ...path), 'utf8');

/** Static, bare, dynamic and type imports, and the built files that are loaded by their path. */
function importsOf(file) {
  const text = read('src', file);
  const relative = [...text.matchAll(/(?:from |import |import\(|requireLate\()'(\.[^']+)'/g)];
  return [
    ...relative.map(([, path]) => join(dirname(file), path)),
    ...[...text.matchAll(/importLate\('dist\/([^']+)'/g)].map(([, path]) => join(path)),
  ];
}

it('imports go only down the rows', () => {
  const rowOf = (path) => ROWS.indexOf(path.split(sep)[0]);
  const files = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((file) => file.endsWith('.ts'));
  const imports = files.flatMap((file) => importsOf(file).map((path) => [file, path]));
  expect(imports.length).toBeGreaterThan(files.length);
  expect(imports.filter(([from, to]) => rowOf(from) < 0 || rowOf(to) < rowOf(from))).toEqual([]);
});

it('docs/architecture.md has the same rows', () => {
  const documented = [...read('docs/architecture.md').matchAll(/^\| `src\/(\w+)` \|/gm)].map(
    ([, row]) => row,
  );
  expect(documented).toEqual(ROWS.slice(1));
});

const coreFilesWith = (pattern) =>
  readdirSync(join(ROOT, 'src/core'), { recursive: true })
    .filter(
      (file) => file.endsWith('.ts') && pattern.test(read('src/core', file).replace(/\/\*.*?\*\//gs, '')),
    )
    .sort();

it('no part of the core takes the whole pipeline', () => {
  expect(coreFilesWith(/\bPipeline\b/)).toEqual(['core.ts', 'pipeline.ts']);
});

it("the emulator's future reaches only the checks, the oracle, and what tells the correct path from a wrong one", () => {
  expect(coreFilesWith(/\beffect\b/)).toEqual([
    'check/commit-check.ts',
    'check/trace.ts',
    'recovery/branch-resolver.ts',
    'recovery/recovery.ts',
    'speculation/oracle.ts',
    'speculation/wrong-path-shadow.ts',
    'stages/commit.ts',
    'stages/fetch.ts',
    'state/window.ts',
    'warming/data-trainer.ts',
    'warming/warmer.ts',
  ]);
});
