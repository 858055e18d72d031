/** What watches the translator: the block counter and the line recorder. */
import { expect, it } from 'vitest';
import { BlockCounter } from '../../src/isa/translator/block-counter.js';
import { LineRecorder } from '../../src/isa/translator/line-recorder.js';
import { RecentLines, Touch } from '../../src/mem/recent-lines.js';
import { AT_ONCE, emulate, NEVER } from '../support/machine.js';
import { randomFrom } from '../support/random.js';
import { SEED } from '../support/random-case.js';
import { randomProgram } from '../support/random-program.js';
import { assemble } from '../support/tools.js';

const EAGER = { hot: 3, warm: 2, copies: 2, patience: 50 };

/** What `read` gives after each stretch of `length` instructions. */
async function watch(elf, policy, length, Probe, read) {
  const seen = [];
  const drive = (translator, emulator) => {
    const probe = new Probe(emulator);
    translator.attach(probe);
    while (emulator.exitCode === undefined) {
      translator.run(length);
      seen.push(read(probe));
    }
  };
  const { translator, emulator } = await emulate(elf, { policy, drive });
  return { seen, translated: translator.translatedInstructions, instructions: emulator.instructions };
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

it.each([0, 1])('sees the same of a random program (%i), translated or not', async (seed) => {
  const elf = randomProgram(randomFrom(SEED + seed), 10);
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
