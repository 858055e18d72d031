import { describe, expect, it } from 'vitest';
import { AT_ONCE, emulate, interpret, NEVER, translate } from '../support/machine.js';
import { randomFrom } from '../support/random.js';
import { randomProgram } from '../support/random-program.js';
import { assemble, print, qemu, words } from '../support/tools.js';

const SEED = Number(process.env.SEED ?? 1) * 1e6;
const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);
const stateOf = ({ pc, instructions, loads, stores, registers, fcsr, exitCode, fault }) => ({
  pc,
  instructions,
  loads,
  stores,
  registers: [...registers],
  fcsr,
  exitCode,
  cause: fault?.cause,
});

it.each(seeds(12))(
  "a random program (%i) stops at each count in the interpreter's state, and prints QEMU's",
  async (seed) => {
    const random = randomFrom(SEED + seed);
    const elf = randomProgram(random, 20);
    const counts = seeds(200).map(() =>
      random.pick([1, 401, random.between(400, 700), random.between(400, 4000)]),
    );
    const statesUnder = async (policy) => {
      const states = [];
      const drive = (translator, emulator) => {
        for (const count of [...counts, 1e9]) {
          translator.run(count);
          states.push(stateOf(emulator));
        }
      };
      return Object.assign(await emulate(elf, { policy, drive }), { states });
    };
    const expected = (await statesUnder(NEVER)).states;
    expect(expected[0].instructions).toBe(counts[0]);
    // Regions that leave out what has not yet run have other shapes.
    for (const policy of [AT_ONCE, { hot: 3, warm: 2, copies: 2, patience: 50 }]) {
      const { states, output, translator } = await statesUnder(policy);
      expect(states).toEqual(expected);
      expect(output).toEqual(qemu(elf));
      expect(translator.translatedInstructions).toBeGreaterThan(expected.at(-1).instructions / 4);
    }
  },
);

it.each(seeds(12))(
  'a random tangle of branches (%i), with loops entered from the side, runs as in QEMU',
  async (seed) => {
    const { between, pick } = randomFrom(SEED + seed);
    const count = pick([5, 20, 150]);
    const register = () => `a${between(1, 5)}`;
    const block = (index) => `B${index}: addi s0, s0, -1\nbltz s0, done\nmul s1, s1, s2\naddi s1, s1, 1
    add ${register()}, ${register()}, s1\nslli t0, s1, ${between(0, 20)}\n${pick(['bltz t0,', 'bltz t0,', 'bgez t0,', 'j'])} B${between(0, count - 1)}`;
    const elf = assemble(
      `li s0, 5000\nli s1, 1\nli s2, 0x5851f42d4c957f2d\n${seeds(5)
        .map((n) => `li a${n + 1}, 0`)
        .join('\n')}
    ${seeds(count).map(block).join('\n')}\nj B0
    done: la t0, out\n${seeds(5)
      .map((n) => `sd a${n + 1}, ${8 * n}(t0)`)
      .join('\n')}\n${print('out', 40)}`,
      '.data\nout: .zero 40',
    );
    const { output, emulator, translator } = await translate(elf);
    expect(output).toEqual(qemu(elf));
    expect(stateOf(emulator)).toEqual(stateOf((await interpret(elf)).emulator));
    expect(translator.translatedInstructions).toBeGreaterThan(emulator.instructions / 2);
  },
);

describe('a hot loop faults exactly where the interpreter does:', () => {
  it.each([
    ['a load past the end', 'la s0, area', 'lw a1, 0(s0)\nsb a1, 1(s0)\naddi s0, s0, 4', 'load from'],
    [
      'the last of several accesses',
      'la s0, area',
      'sd s1, 0(s0)\nld a1, 8(s0)\naddi a2, a2, 1\nsd a1, 900(s0)\naddi s0, s0, 1',
      'store to',
    ],
    ['a load into x0 that straddles the end', 'la s0, area', 'ld zero, 0(s0)\naddi s0, s0, 1', 'load from'],
    [
      'a store to code, beside a load',
      'la s0, area\nla s2, _start',
      'lb a1, 0(s0)\nsb a1, 0(s0)\nli t0, 3000\nbne s1, t0, 2f\nmv s0, s2\n2:',
      'read-only',
    ],
    [
      'an address with high bits',
      'la s0, area',
      'srli t0, s1, 12\nslli t0, t0, 32\nadd t0, t0, s0\nld a1, 0(t0)',
      'outside the 4 GiB',
    ],
    [
      'an address just below zero',
      'la s0, area + 4',
      'srli t0, s1, 12\naddi t0, t0, -1\nand t0, t0, s0\nld a1, -4(t0)',
      'outside the 4 GiB',
    ],
    [
      'an atomic that is misaligned',
      'la s0, area',
      'srli t0, s1, 12\nadd t0, t0, s0\n.option arch, +a\namoadd.w a1, s1, (t0)',
      'misaligned',
    ],
    [
      'an atomic past the end',
      'la s0, area',
      '.option arch, +a\nlr.d a1, (s0)\nsc.d a2, s1, (s0)\naddi s0, s0, 8',
      'load from',
    ],
    [
      'a jump with high bits',
      'la s0, 2f',
      'srli t0, s1, 12\nslli t0, t0, 32\nadd ra, t0, s0\njalr ra\n2:',
      'jump to',
    ],
    ['a jump to data', 'la s0, area', 'li t0, 3000\nbne s1, t0, 2f\njr s0\n2:', 'fetch from'],
    ['an illegal instruction', '', 'li t0, 3000\nbne s1, t0, 2f\naddi a1, a1, 1\n.word 0\n2:', 'illegal'],
    [
      "a load from the translator's own tables",
      'mv s0, sp',
      'ld a1, 0(s0)\naddi s0, s0, -2048',
      'not mapped',
    ],
    [
      'a page that brk has taken back',
      'li a0, 0\nli a7, 214\necall\nmv s0, a0\naddi a0, a0, 8\necall',
      'ld a1, 0(s0)\nli t0, 3000\nbne s1, t0, 2f\nmv a0, s0\necall\n2:',
      'not mapped',
    ],
  ])('%s', async (_name, setup, body, cause) => {
    const elf = assemble(
      `${setup}\n1: addi s1, s1, 1\n${body}\nj 1b`,
      '.bss\n.balign 4096\narea: .zero 8192',
    );
    const [expected, { emulator, translator }] = [await interpret(elf), await translate(elf)];
    expect(stateOf(emulator)).toEqual(stateOf(expected.emulator));
    expect(emulator.fault.cause).toContain(cause);
    expect(translator.translatedInstructions).toBeGreaterThan(emulator.instructions / 2);
  });
});

it('hot code that is rewritten runs anew after fence.i, as in QEMU', async () => {
  const elf = assemble(
    `li s0, 0\nli s1, 4\n1: li s2, 1000\n2: addi s0, s0, 1\naddi s2, s2, -1\nbnez s2, 2b
    la t0, 2b\nlw t1, 0(t0)\nli t2, 1 << 20\nadd t1, t1, t2\nsw t1, 0(t0)\nfence.i\naddi s1, s1, -1\nbnez s1, 1b
    la t0, out\nsd s0, 0(t0)\n${print('out', 8)}`,
    '.data\nout: .zero 8',
    ['-Wl,-N'],
  );
  expect(words((await translate(elf)).output)).toEqual([1000n * (1n + 2n + 3n + 4n)]);
  expect(words(qemu(elf))).toEqual([10000n]);
});

it('a jump into the middle of an instruction runs its second half, as in QEMU', async () => {
  // The upper half of the lui is c.addi s0, 3.
  const elf = assemble(
    `li s0, 0\nli s1, 3000\n1: andi t0, s1, 1\nbnez t0, 2f + 2\n2: lui t1, 0x040d0\naddi s1, s1, -1\nbnez s1, 1b
    la t0, out\nsd s0, 0(t0)\n${print('out', 8)}`,
    '.data\nout: .zero 8',
  );
  expect(words((await translate(elf)).output)).toEqual([1500n * 3n]);
  expect(words(qemu(elf))).toEqual([4500n]);
});

it('a guest with more hot code than there is room for goes on', async () => {
  const elf = assemble(
    'li s0, 0\nli s1, 2\n2:\n.rept 4200\naddi s0, s0, 1\njal 1f\n1: jal 1f\n1:\n.endr\naddi s1, s1, -1\nbeqz s1, 3f\nj 2b\n3:',
  );
  const { emulator } = await translate(elf);
  expect([emulator.read(8), emulator.code.generation > 0]).toEqual([8400n, true]);
});

it('a stop at a PC holds in the middle of a block that is already translated', async () => {
  const elf = assemble('1: addi s0, s0, 1\naddi s1, s1, 1\naddi s2, s2, 1\nj 1b', '', ['-Wl,-Ttext=0x10000']);
  const drive = (translator) => {
    translator.run(4003);
    translator.run(1e6, 0x10008);
  };
  expect((await translate(elf, { drive })).emulator).toMatchObject({ pc: 0x10008, instructions: 4006 });
});

it('counts stay exact past 2^32 instructions', async () => {
  const rounds = 2 ** 26 + 1;
  const elf = assemble(
    `li s0, ${rounds}\n1: ld a1, 0(sp)\nsd a1, -8(sp)\n.rept 60\nnop\n.endr\naddi s0, s0, -1\nbnez s0, 1b`,
  );
  expect((await emulate(elf)).emulator).toMatchObject({
    instructions: 2 + 64 * rounds + 3,
    loads: rounds,
    stores: rounds,
  });
});
