import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Effect } from '../../src/isa/emulator.js';
import { readerOf } from '../../src/os/console.js';
import { parseExecutable } from '../../src/os/elf.js';
import { startProcess } from '../../src/os/process.js';
import { restoreProcess, takeSnapshot } from '../../src/os/snapshot.js';
import { RESUME, RESUME_FILES } from '../support/resume.js';
import { assemble } from '../support/tools.js';
import { build, folderWith, GLIBC, INPUT, runGuest } from './guests.js';

/** Starts and restores guests of one program, in two copies of its folder by turns. */
async function stage(elf, { args = [], stdin = '', files = INPUT } = {}) {
  const executable = await parseExecutable(readFileSync(elf), elf);
  const seen = { stdout: '', stderr: '' };
  const folders = [folderWith(files), folderWith(files)];
  const surroundings = () => [
    executable,
    ['program', ...args],
    {
      read: readerOf(Buffer.from(stdin)),
      write(stream, data) {
        seen[stream === 1 ? 'stdout' : 'stderr'] += Buffer.from(data).toString('latin1');
      },
      warn() {},
    },
    { folder: folders.reverse()[0], allow: [], sysroot: undefined, isPrivate: true },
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
  return { ...seen, status: hart.exitCode, instructions: hart.instructions, handovers };
}

async function expectUnbroken(elf, { files = INPUT, ...options }, stride) {
  const { stdout, stderr, status, instructions } = await runGuest(elf, {
    ...options,
    folder: folderWith(files),
  });
  const { handovers, ...relayed } = await relay(elf, { ...options, files }, stride);
  expect(relayed).toEqual({ stdout, stderr, status, instructions });
  expect(handovers).toBeGreaterThan(3);
  return relayed;
}

describe('a guest that is handed from process to process', () => {
  it('keeps every kind of state, at every other call', async () => {
    const { program, args, stdin } = RESUME;
    await expectUnbroken(program, { args, stdin, files: RESUME_FILES }, 2);
  });

  it("gets the same from glibc's calls", async () => {
    const elf = build(GLIBC, 'calls.c', ['-O1', '-static', '-lm']);
    for (const topic of ['files', 'pipes', 'signals']) await expectUnbroken(elf, { args: [topic] }, 15);
  });

  it("keeps a board's mode, trap handler and registers", async () => {
    // In user mode, ecall has cause 8. minstret is set to 100, and is read 11 instructions later.
    const elf = assemble(
      `li t0, 30\ncsrw mscratch, t0\nli t0, 100\ncsrw minstret, t0\nla t0, handler\ncsrw mtvec, t0
      la t0, user\ncsrw mepc, t0\nmret\nuser: fence.i\necall`,
      `handler: csrr a0, mcause\ncsrr a1, mscratch\nnop\ncsrr a2, minstret\nadd a0, a0, a1\nadd a0, a0, a2
      slli a0, a0, 1\nori a0, a0, 1\nsd a0, tohost, t0\n.data\ntohost: .dword 0\nfromhost: .dword 0`,
      ['-Wl,-Ttext=0x10000'],
    );
    expect((await expectUnbroken(elf, {}, 2)).status).toBe(8 + 30 + 111);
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

it('is not changed by the guests that come from it', async () => {
  const { program, args, stdin } = RESUME;
  const { start, restore } = await stage(program, { args, stdin, files: RESUME_FILES });
  const hart = start();
  for (let step = 0; step < 20; step++) throughSystemInstruction(hart);
  const snapshot = takeSnapshot(hart);
  const bytesOf = ({ memory, files }) =>
    Buffer.concat([
      ...memory.blocks,
      ...files.nodes.flatMap(({ overlay }) => overlay?.chunks.map(([, chunk]) => chunk) ?? []),
    ]);
  const before = bytesOf(snapshot);
  expect(before.includes('first second \0')).toBe(true);
  for (const guest of [hart, restore(snapshot)]) {
    while (guest.exitCode === undefined) throughSystemInstruction(guest);
    guest.close();
  }
  expect(bytesOf(snapshot).equals(before)).toBe(true);
});
