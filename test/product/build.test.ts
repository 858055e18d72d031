/** When `make build` rebuilds, and what it leaves. */
import { spawnSync } from 'node:child_process';
import {
  appendFileSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { buildIfStale } from '../../scripts/build/stamp.js';
import { newFolder, ROOT } from '../support/tools.js';

function write(path, contents) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
}

beforeEach(() => process.chdir(newFolder()));
afterEach(() => process.chdir(ROOT));

describe('the stamp', () => {
  const INPUTS = [
    'src/core/a.ts',
    'scripts/build/build.js',
    'bin/bundle.js',
    'tsconfig.json',
    'package.json',
    'package-lock.json',
    'node_modules/.package-lock.json',
  ];

  async function builds({ options = {}, finish = () => true } = {}) {
    let hasBuilt = false;
    await buildIfStale(options, () => {
      hasBuilt = true;
      write('dist/core/a.js', 'built');
      return finish();
    });
    return hasBuilt;
  }

  function changeNode() {
    const real = Object.getOwnPropertyDescriptor(process, 'version');
    Object.defineProperty(process, 'version', { value: 'v99.0.0' });
    onTestFinished(() => Object.defineProperty(process, 'version', real));
  }

  beforeEach(async () => {
    for (const path of INPUTS) write(path, 'one');
    expect(await builds()).toBe(true);
  });

  it.each([
    ['nothing', () => {}],
    ["a source's time alone", () => utimesSync('src/core/a.ts', 2e9, 2e9)],
    ['a test', () => write('test/a.test.ts', '')],
    ["an editor's lock", () => symlinkSync('nowhere', 'src/core/.#a.ts')],
  ])('holds after a change of %s', async (_, change) => {
    change();
    expect(await builds()).toBe(false);
  });

  it.each(INPUTS)('lapses when %s changes, though its size and time do not', async (path) => {
    const { atime, mtime } = statSync(path);
    write(path, 'two');
    utimesSync(path, atime, mtime);
    expect([await builds(), await builds()]).toEqual([true, false]);
  });

  it.each([
    ['an empty source is added', () => write('src/b.ts', '')],
    ['a source is deleted', () => rmSync('src/core/a.ts')],
    ['a source is moved', () => renameSync('src/core', 'src/mem')],
    ['Node.js is another', changeNode],
    ['an output changes', () => appendFileSync('dist/core/a.js', '\n')],
    ['an output is added, as by tsc alone', () => write('dist/cli/unbundled.js', '')],
    ['dist is deleted', () => rmSync('dist', { recursive: true })],
  ])('lapses when %s', async (_, change) => {
    change();
    expect([await builds(), await builds()]).toEqual([true, false]);
  });

  it('lapses when the options change', async () => {
    expect(await builds({ options: { withBytecode: false } })).toBe(true);
  });

  it('is not given to a build that stops, or leaves a step out', async () => {
    write('src/core/a.ts', 'two');
    await expect(builds({ finish: () => Promise.reject(new Error('stopped')) })).rejects.toThrow('stopped');
    expect([await builds({ finish: () => false }), await builds()]).toEqual([true, true]);
  });

  it.each(['two', 'three'])(
    'is not given to a build during which a source changed (then "%s")',
    async (last) => {
      write('src/core/a.ts', 'two');
      const finish = () => {
        write('src/core/a.ts', 'three');
        return true;
      };
      await builds({ finish });
      write('src/core/a.ts', last);
      expect(await builds()).toBe(true);
    },
  );
});

it('a build drops the output of a deleted source, undoes tsc alone, and keeps dist if it fails', () => {
  for (const name of ['scripts', 'package.json', 'tsconfig.json', 'src/compile/describe'])
    cpSync(join(ROOT, name), name, { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), 'node_modules');
  const node = (...args) => spawnSync(process.execPath, args, { encoding: 'utf8' });
  const build = () => node('scripts/build/build.js', '--no-bytecode');
  const built = (path) => readFileSync(join('dist', path), 'utf8');
  write('src/cli/main.ts', 'export const main = () => 1234;');
  write('src/cli/unbundled.ts', "export { main } from './main.js';");
  write('src/core/kept.ts', 'export function kept() {}');
  write('src/core/gone.ts', 'export function gone() {}');

  expect(node('node_modules/.bin/tsc').status).toBe(0);
  rmSync('src/core/gone.ts');
  expect(build()).toMatchObject({ status: 0, stderr: '' });
  expect(readdirSync('dist/core')).toEqual(['kept.d.ts', 'kept.js']);
  expect(built('core/kept.js')).toContain('describeFunction');
  expect(readdirSync('dist/cli')).not.toContain('unbundled.js');

  const { ino } = statSync('dist');
  expect([build().status, statSync('dist').ino]).toEqual([0, ino]);

  write('src/cli/main.ts', 'export const main: string = 5678;');
  expect(build()).toMatchObject({ status: 1, stdout: expect.stringContaining('src/cli/main.ts') });
  expect(built('cli/bundle.cjs')).toContain('1234');
  expect(readdirSync('.build')).toEqual(['stamp']);
});
