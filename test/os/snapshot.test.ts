import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { Effect } from '../../src/isa/emulator.js';
import { readerOf } from '../../src/os/console.js';
import { parseExecutable } from '../../src/os/elf.js';
import { startProcess } from '../../src/os/process.js';
import { restoreProcess, takeSnapshot } from '../../src/os/snapshot.js';
import { assemble } from '../support/tools.js';
import { build, folderWith, GLIBC, INPUT, runGuest } from './guests.js';

/** Starts and restores guests of one program, each in a new copy of the folder. */
async function stage(elf, { args = [], stdin = '' } = {}) {
  const executable = await parseExecutable(readFileSync(elf), elf);
  const seen = { stdout: '' };
  const surroundings = () => [
    executable,
    ['program', ...args],
    {
      read: readerOf(Buffer.from(stdin)),
      write(stream, data) {
        if (stream === 1) seen.stdout += Buffer.from(data).toString('latin1');
      },
      warn() {},
    },
    { folder: folderWith(INPUT), allow: [], sysroot: undefined, isPrivate: true },
  ];
  return {
    seen,
    start: () => startProcess(...surroundings()),
    restore: (snapshot) => restoreProcess(...surroundings(), structuredClone(snapshot)),
  };
}

function throughSystemInstruction(hart) {
  while (hart.runPlain(new Effect(), 1e6) === 1e6);
  hart.stepAlone(hart.instructions);
}

/** Hands the guest to a new process after every `stride` instructions that run alone. */
async function relay(elf, options, stride = 1) {
  const { seen, start, restore } = await stage(elf, options);
  let [hart, snapshot, handovers] = [start(), undefined, 0];
  for (let step = 1; ; step++) {
    throughSystemInstruction(hart);
    if (hart.exitCode !== undefined) break;
    if (step % stride !== 0) continue;
    snapshot = takeSnapshot(hart, snapshot);
    hart.abandon();
    hart = restore(snapshot);
    handovers++;
  }
  hart.close();
  return { stdout: seen.stdout, status: hart.exitCode, instructions: hart.instructions, handovers };
}

async function expectUnbroken(elf, options, stride) {
  const { stdout, status, instructions } = await runGuest(elf, options);
  const { handovers, ...relayed } = await relay(elf, options, stride);
  expect(relayed).toEqual({ stdout, status, instructions });
  expect(handovers).toBeGreaterThan(4);
  return relayed;
}

describe('a guest that is handed from process to process', () => {
  let elf = '';
  beforeAll(() => {
    elf = build(GLIBC, 'calls.c', ['-O1', '-static', '-lm']);
  });

  it.each(['files', 'pipes', 'signals'])('gets the same from its calls on %s', async (topic) => {
    await expectUnbroken(elf, { args: [topic] }, 15);
  });
});

it('shares the pages that have not changed, and stores no zeros', async () => {
  const elf = assemble(
    'la t0, first\nli t1, 1\nsd t1, 0(t0)\nfence.i\nli t1, 2\nsd t1, 0(t0)\nfence.i',
    '.bss\n.balign 4096\nfirst: .skip 1 << 20',
  );
  const hart = (await stage(elf)).start();
  throughSystemInstruction(hart);
  const before = takeSnapshot(hart);
  throughSystemInstruction(hart);
  const after = takeSnapshot(hart, before);
  // The code, the stack's arguments and the one page of data.
  expect(before.memory.blocks.map(({ length }) => length)).toEqual([3 * 4096]);
  expect(after.memory.blocks[0]).toBe(before.memory.blocks[0]);
  expect(after.memory.blocks.slice(1).map(({ length }) => length)).toEqual([4096]);
});
