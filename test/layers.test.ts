import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from './support/tools.js';

const ROWS = ['index.ts', 'cli', 'report', 'study', 'core', 'compile', 'predict', 'os', 'isa', 'mem', 'base'];

it('imports go only down the rows of docs/architecture.md', () => {
  const rowOf = (path) => ROWS.indexOf(path.split(sep)[0]);
  const files = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((file) => file.endsWith('.ts'));
  const imports = files.flatMap((file) =>
    [...readFileSync(join(ROOT, 'src', file), 'utf8').matchAll(/from '(\.[^']+)'/g)].map(([, path]) => [
      file,
      join(dirname(file), path),
    ]),
  );
  expect(imports.length).toBeGreaterThan(files.length);
  expect(imports.filter(([from, to]) => rowOf(from) < 0 || rowOf(to) < rowOf(from))).toEqual([]);
});
