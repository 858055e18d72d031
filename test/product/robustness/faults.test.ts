/** A full disk, a closed pipe, a signal and a lost thread, met by the real command. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { OutputFile } from '../../../src/host/output/output-file.js';
import { onHost } from '../../../src/os/errno.js';
import { contentsOf, folderWith } from '../../os/guests.js';
import { Lab, until } from '../../support/study.js';
import { assemble, COMMAND, fileWith, newFolder, print, specula } from '../../support/tools.js';

const RUN = 'run lzw --limit 1k';
const shell = (script, cwd) =>
  spawnSync('bash', ['-c', `specula() { "$0" "${COMMAND}" "$@"; }; ${script}`, process.execPath], {
    cwd,
    encoding: 'utf8',
  });

// At this limit a write stops short without an error, just as on a disk that fills up.
it.each([`${RUN} --json out --csv also`, `${RUN} --commit-log out`, 'checkpoint lzw --skip 1k --output out'])(
  'a write that is cut short leaves the old file: %s',
  (command) => {
    const folder = folderWith({ out: 'earlier' });
    const { status, stderr } = shell(`ulimit -f 1; specula ${command}`, folder);
    expect([status, stderr]).toEqual([
      125,
      expect.stringMatching(/cannot write "out": the file is larger than this host allows/),
    ]);
    expect(contentsOf(folder)).toEqual({ out: 'earlier' });
  },
);

it('a file that is replaced keeps its permissions, and the link that led to it', () => {
  const folder = folderWith({ real: 'earlier' });
  chmodSync(join(folder, 'real'), 0o640);
  symlinkSync('real', join(folder, 'link'));
  new OutputFile(join(folder, 'link'), []).write('later');
  expect(contentsOf(folder)).toEqual({ real: 'later', link: 'link to real' });
  expect(statSync(join(folder, 'real')).mode & 0o777).toBe(0o640);
});

it.each([
  ['is on a full disk', 'exec 2>/dev/full', 125],
  ['has lost its reader', 'exec 2> >(:); wait $!', 141],
])('the results are still written when stderr %s', (_how, setUp, status) => {
  const folder = newFolder();
  expect(shell(`${setUp}; specula ${RUN} --json out`, folder).status).toBe(status);
  expect(JSON.parse(readFileSync(join(folder, 'out'), 'utf8')).instructions).toBe(1000);
});

it("a shortage on the host stops the run, and any other error is the guest's", () => {
  const failing = (code) => () =>
    onHost(() => {
      throw Object.assign(new Error(code), { code, syscall: 'write' });
    });
  expect(failing('ENOSPC')).toThrow(/guest's files: the disk is full/);
  expect(failing('EMFILE')).toThrow(/guest's files: too many files are open/);
  expect(failing('EACCES')).toThrow(expect.objectContaining({ errno: 13 }));
});

it('Ctrl-C, which reaches a whole group of processes, leaves no part of a streamed file', async () => {
  const cwd = newFolder();
  const elf = assemble(`${print('_start', 1)}\nli a0, 0\nmv a1, sp\nli a7, 63\necall`);
  const child = spawn(process.execPath, [COMMAND, 'run', elf, '--pipeview', 'view', '--json', 'out'], {
    cwd,
    detached: true,
  });
  // The guest has printed, and now waits for input.
  await once(child.stdout, 'data');
  expect(readdirSync(cwd)).toEqual([expect.stringMatching(/^view.partial-/)]);
  process.kill(-child.pid, 'SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  await until(() => readdirSync(cwd).length === 0);
});

it('a thread that is stopped costs its own run, and no other', async () => {
  const lab = new Lab({
    'stop.cjs':
      "process.once('worker', (thread) => thread.once('message', () => setImmediate(() => thread.terminate())));",
  });
  const { status, runs } = await lab.compare(['lzw', '--limit', '20k', '--vary', 'value=none,last'], {
    env: { NODE_OPTIONS: `--require "${lab.path('stop.cjs')}"` },
  });
  expect([status, ...runs.map((run) => run.error ?? run.instructions)]).toEqual([
    125,
    'its thread was stopped. Give the same command again.',
    20_000,
  ]);
  expect(lab.stored()).toHaveLength(1);
});

it('a source cannot be compiled without a temporary folder', () => {
  const env = { ...process.env, TMPDIR: join(newFolder(), 'gone') };
  const { status, stderr } = specula(['exec', fileWith('a.c', 'int main() {}')], { env });
  expect([status, stderr]).toEqual([125, expect.stringMatching(/gone: no such file or folder. Set TMPDIR/)]);
});

it('nor without room there, and no other target is tried in its place', () => {
  const { status, stderr } = shell('ulimit -f 1; specula exec a.c', folderWith({ 'a.c': 'int main() {}' }));
  expect([status, stderr]).toEqual([
    125,
    expect.stringMatching(/ran out of room.* riscv64-unknown-elf-gcc says/),
  ]);
});
