import { spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, readFileSync, utimesSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, it } from 'vitest';
import { COMMAND, fileWith, newFolder } from '../support/tools.js';
import { build, folderWith, GLIBC } from './guests.js';

it.each([
  ['static', ['-static']],
  ['dynamic', []],
])('nothing of the host changes a cycle of a %s program', (_name, flags) => {
  const elf = build(GLIBC, 'surroundings.c', ['-O2', ...flags]);
  const run = (folder, program, shell, env) => {
    const [json, output] = [join(newFolder(), 'result.json'), join(newFolder(), 'output')];
    const command = [process.execPath, COMMAND, 'run', program, '--json', json];
    const { stderr } = spawnSync('/bin/sh', ['-c', shell, 'sh', ...command], {
      cwd: folder,
      env: { ...env, output },
      encoding: 'utf8',
    });
    expect(stderr).toMatch(/^program exited with status 0/);
    return { ...JSON.parse(readFileSync(json, 'utf8')), host: null, output: readFileSync(output, 'utf8') };
  };
  const first = run(folderWith({ a: '1', b: '22', c: '333' }), elf, 'umask 022; "$@" < a | cat > "$output"', {
    PATH: process.env.PATH,
  });
  expect(first.output).toMatch(/^Wed Jan {2}1 00:00:00 2025\nprogram /);

  const folder = folderWith({ c: '333', b: '22', a: '1' }, join(newFolder(), 'a much longer name/é'));
  utimesSync(join(folder, 'a'), 1e9, 1e9);
  chmodSync(join(folder, 'b'), 0o600);
  const moved = join(folderWith({ 'some/where/else': '' }), 'some/where/program');
  copyFileSync(elf, moved);
  const lateClock = fileWith('clock.cjs', 'const now = Date.now; Date.now = () => now() + 1e11;');
  const env = {
    TZ: 'Asia/Tokyo',
    LANG: 'C.UTF-8',
    MALLOC_PERTURB_: '7',
    PADDING: 'x'.repeat(999),
    NODE_OPTIONS: `-r ${lateClock}`,
  };
  expect(run(folder, `./${relative(folder, moved)}`, 'umask 077; "$@" > "$output" < a', env)).toEqual(first);
});
