/** What watches the translator: the block counter, and the recorders of lines and of the path. */
import { expect, it } from 'vitest';
import { BlockCounter } from '../../src/isa/translator/block-counter.js';
import { LineRecorder } from '../../src/isa/translator/line-recorder.js';
import { PathRecorder } from '../../src/isa/translator/path-recorder.js';
import { RecentLines, Touch } from '../../src/mem/recent-lines.js';
import { AT_ONCE, emulate, NEVER } from '../support/machine.js';
import { randomFrom } from '../support/random.js';
import { SEED } from '../support/random-case.js';
import { randomProgram } from '../support/random-program.js';
import { assemble } from '../support/tools.js';

const EAGER = { hot: 3, warm: 2, copies: 2, patience: 50 };

/** What `read` gives after each stretch of `length` instructions. */
async function watch(elf, policy, length, Probe, read) {
  const [seen, probes] = [[], []];
  const drive = (translator, emulator) => {
    const probe = new Probe(emulator);
    probes.push(probe);
    translator.attach(probe);
    while (emulator.exitCode === undefined) {
      translator.run(length);
      seen.push(read(probe));
    }
  };
  const { translator, emulator } = await emulate(elf, { policy, drive });
  return {
    seen,
    probe: probes[0],
    translated: translator.translatedInstructions,
    instructions: emulator.instructions,
  };
}

function vectorOf(counter) {
  const vector = {};
  counter.take((block, count) => {
    vector[block] = count;
  });
  return vector;
}

function linesOf(recorder) {
  const lines = new Set();
  recorder.drainInto({ add: (address, touch) => lines.add(`${address >>> 6} ${touch}`) });
  return lines;
}

it.each([NEVER, EAGER])('counts the instructions of each block as on paper (%#)', async (policy) => {
  const elf = assemble(`li s0, 1000\n1: addi s0, s0, -1\nandi t0, s0, 3\nbnez t0, 2f\nnop\n2: bnez s0, 1b`);
  // Four rounds take 17 instructions, so after the first one, 2125 more are 500 rounds.
  const { seen } = await watch(elf, policy, 2126, BlockCounter, vectorOf);
  expect(seen[0]).toEqual({ 0: 1 + 3 * 500, 1: 500 + 125 });
  expect(seen.slice(1)).toEqual([{ 0: 3 * 500, 1: 500 + 125, 2: 1 }, { 2: 2 }]);
});

it('sees the same of a random program, translated or not', async () => {
  const elf = randomProgram(randomFrom(SEED), 10);
  const sorted = (counter) => Object.values(vectorOf(counter)).sort((a, b) => a - b);
  for (const [Probe, read] of [
    [BlockCounter, sorted],
    [LineRecorder, linesOf],
  ]) {
    const expected = await watch(elf, NEVER, 3001, Probe, read);
    if (Probe === BlockCounter)
      expect(expected.seen.flat().reduce((sum, count) => sum + count)).toBe(expected.instructions);
    for (const policy of [AT_ONCE, EAGER]) {
      const { seen, translated } = await watch(elf, policy, 3001, Probe, read);
      expect(translated).toBeGreaterThan(expected.instructions / 4);
      // A stretch may start after a line's first instruction, and end before a block's last.
      if (Probe === BlockCounter) expect(seen).toEqual(expected.seen);
      else {
        const written = (sets) => sets.map((lines) => [...lines].filter((line) => line.endsWith(' 1')));
        expect(written(seen)).toEqual(written(expected.seen));
        expect(new Set(seen.flatMap((lines) => [...lines]))).toEqual(
          new Set(expected.seen.flatMap((lines) => [...lines])),
        );
      }
    }
  }
});

/** Each branch that was run, and where it led. */
async function branchesOf(elf, policy, length) {
  const { seen, probe } = await watch(elf, policy, length, PathRecorder, (recorder) => recorder.take());
  const { steps, starts, branchPcs } = probe.pathOf(seen);
  return [...steps].flatMap((step, at) =>
    step & 1 ? [[branchPcs[step >> 1], starts[steps[at + 1] >> 1]]] : [],
  );
}

it('records how far each branch goes, as on paper', async () => {
  const elf = assemble(`li s0, 200\n1: addi s0, s0, -1\nandi t0, s0, 1\nbnez t0, 2f\nnop\n2: bnez s0, 1b`);
  const distances = (await branchesOf(elf, EAGER, 777)).map(([from, to]) => to - from);
  expect(distances).toEqual([...Array(99).fill([8, -16, 4, -16]).flat(), 8, -16, 4, 4]);
});

it('records the same path of a random program, translated or not', async () => {
  const elf = randomProgram(randomFrom(SEED), 10);
  const expected = await branchesOf(elf, NEVER, 1e9);
  expect(expected.length).toBeGreaterThan(100);
  expect(await branchesOf(elf, AT_ONCE, 3001)).toEqual(expected);
});

it('keeps the latest steps of a path that is longer than its ring', async () => {
  const elf = assemble('li s0, 300000\n1: addi s0, s0, -1\nbnez s0, 1b\nj 2f\nnop\n2:');
  const distances = (await branchesOf(elf, EAGER, 1e9)).map(([from, to]) => to - from);
  expect(distances.slice(-3)).toEqual([-4, 4, 8]);
  expect(new Set(distances.slice(0, -2))).toEqual(new Set([-4]));
  expect(distances.length).toBeGreaterThan(260_000);
});

it('lists each line at the last time that it was read, and at the last that it was written', () => {
  const lines = new RecentLines();
  const { Read, Write } = Touch;
  for (const [line, touch] of [
    [1, Read],
    [2, Write],
    [3, Read],
    [1, Read],
    [2, Read],
    [0x3ffffff, Write],
  ])
    lines.add((line * 64 + 5) | 0, touch);
  expect([...lines.list()]).toEqual([2 * 2 + 1, 2 * 3, 2 * 1, 2 * 2, 2 * 0x3ffffff + 1]);
});
