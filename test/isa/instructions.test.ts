import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { decode } from '../../src/isa/decoder.js';
import { Kind } from '../../src/isa/definition.js';
import { disassemble } from '../../src/isa/disassembler.js';
import { INSTRUCTIONS } from '../../src/isa/instructions.js';
import { BITS } from '../../src/isa/table/bits.js';
import { INTEGER } from '../../src/isa/table/integer.js';
import { MULTIPLY } from '../../src/isa/table/multiply.js';
import { SYSTEM } from '../../src/isa/table/system.js';
import { COMPILED_CORE, EXECUTORS, expectUses, UNCOMPRESSED, WITHOUT_CORE } from '../support/differential.js';
import { randomFrom } from '../support/random.js';
import { assemble, print, qemu, words } from '../support/tools.js';

const EDGES = [
  0n,
  1n,
  2n,
  3n,
  31n,
  32n,
  33n,
  63n,
  64n,
  0xffn,
  0x8000n,
  0x7fffffffn,
  0x80000000n,
  0xffffffffn,
  0x100000000n,
  (1n << 53n) + 1n,
  (1n << 63n) - 1n,
]
  .flatMap((value) => [value, BigInt.asUintN(64, -value)])
  .concat(1n << 63n);

function operandPairs(random) {
  // Every magnitude matters to division and to shifts.
  const any = () =>
    BigInt.asUintN(64, (random.word() >> BigInt(random.between(0, 63))) * random.pick([1n, -1n]));
  const nearMultiple = () => {
    const divisor = any();
    return [
      BigInt.asUintN(
        64,
        divisor * (random.word() >> BigInt(random.between(10, 63))) + BigInt(random.between(-1, 1)),
      ),
      divisor,
    ];
  };
  return [
    ...EDGES.flatMap((a) => EDGES.map((b) => [a, b])),
    ...Array.from({ length: 300 }, () => [random.word(), random.word()]),
    ...Array.from({ length: 600 }, () => [any(), any()]),
    ...Array.from({ length: 300 }, nearMultiple),
  ];
}

const IMMEDIATES = {
  immI: ({ between }) => [0, 1, -1, 2047, -2048, between(-2048, 2047), between(-2048, 2047)],
  immU: ({ between }) => [0, 1, 0x7ffff, 0x80000, 0xfffff, between(0, 0xfffff)],
  shamt6: ({ between }) => [0, 1, 31, 32, 33, 63, between(0, 63)],
  shamt5: ({ between }) => [0, 1, 31, between(0, 31)],
};

/** Pieces of code that each leave a result in a3, given operands in a1 and a2 and 32 bytes at s2. */
function usesOf({ name, kind, encoding }, random) {
  const { fields, immediateField } = encoding;
  // Any alignment, through an offset of either sign.
  const based = (offset) => `andi t0, a2, 15\nadd t0, t0, s2\naddi t0, t0, ${-offset}`;
  const offsets = [0, 2047, -2047, random.between(-2000, 2000)];
  const gap = '.zero 2100';
  switch (kind) {
    case Kind.Compute:
      if (!immediateField && !fields.includes('rs2')) return [`${name} a3, a1`, `${name} a3, a2`];
      if (!immediateField)
        return [`${name} a3, a1, a2`, `${name} a3, a1, a1`, `${name} zero, a1, a2\n${name} a3, zero, a2`];
      return IMMEDIATES[immediateField](random).map(
        (value) => `${name} a3, ${fields.includes('rs1') ? 'a1, ' : ''}${value}`,
      );
    case Kind.Load:
      return offsets.map(
        (offset) => `sd a1, 0(s2)\nsd a2, 8(s2)\nsd a1, 16(s2)\n${based(offset)}\n${name} a3, ${offset}(t0)`,
      );
    case Kind.Store:
      return offsets.flatMap((offset) =>
        [0, 8, 16].map((word) => `${based(offset)}\n${name} a1, ${offset}(t0)\nld a3, ${word}(s2)`),
      );
    case Kind.Branch:
      return [
        `li a3, 1\n${name} a1, a2, 1f\nli a3, 2\n1:`,
        `j 2f\n1: li a3, 3\nj 3f\n${gap}\n2: ${name} a1, a2, 1b\nli a3, 4\n3:`,
      ];
    case Kind.Jump:
      return [`${name} a3, 1f\n${gap}\n1:`, `j 2f\n1: j 3f\n.zero 70000\n2: ${name} a3, 1b\n3:`];
    default:
      // The low bit of the target is dropped, and rd may be rs1.
      return offsets.map((offset) => `la a3, 1f + 1 - (${offset})\n${name} a3, ${offset}(a3)\n.word 0\n1:`);
  }
}

const seeded = (rows) => rows.map((row, seed) => [row.name, row, seed]);

const KNOWN_TO_QEMU = [...INTEGER, ...MULTIPLY, ...BITS].filter(({ name }) => !/^czero|^ctzw/.test(name));

it.each(seeded(KNOWN_TO_QEMU))(
  '%s agrees with QEMU, in the interpreter and the translator',
  async (_name, definition, seed) => {
    const random = randomFrom(seed);
    const pairs = operandPairs(random);
    await expectUses(usesOf(definition, random), pairs, { executors: WITHOUT_CORE });
  },
);

it('they all agree with QEMU in the compiled core', async () => {
  const random = randomFrom(1);
  const uses = KNOWN_TO_QEMU.flatMap((definition) => usesOf(definition, random));
  await expectUses(uses, operandPairs(random), { executors: COMPILED_CORE });
});

// QEMU 7.2 counts on into the upper half, so the values are the specification's.
it('ctzw counts the trailing zeros of the low word', async () => {
  const count = (value) => BigInt((value | (1n << 32n)).toString(2).match(/0*$/)[0].length);
  await expectUses(['ctzw a3, a1'], operandPairs(randomFrom(1)), { expectedOf: ([a]) => [count(a)] });
});

// Zicond is newer than Debian 12's assembler and QEMU, so the words and values are the specification's.
it('czero.eqz and czero.nez give zero or rs1', async () => {
  const uses = [5, 7].map((funct3) => `.insn r 0x33, ${funct3}, 7, a3, a1, a2`);
  const expectedOf = ([a, b]) => (b === 0n ? [0n, a] : [a, 0n]);
  await expectUses(uses, operandPairs(randomFrom(1)), { expectedOf });
});

it.each(seeded(SYSTEM.filter(({ name }) => name.startsWith('amo'))))(
  '%s agrees with QEMU',
  async (name, { size }, seed) => {
    const use = (suffix, rd, offset) =>
      `sd a1, 0(s2)\nmv a3, a2\naddi t0, s2, ${offset}\n${name}${suffix} ${rd}, a3, (t0)\nld a5, 0(s2)`;
    const uses = [use('', 'a3', 0), use('.aqrl', 'zero', 8 - size)];
    await expectUses(uses, operandPairs(randomFrom(seed)), { results: ['a3', 'a5'] });
  },
);

it.each(['w', 'd'])('sc.%s succeeds once, and only where lr has reserved, as in QEMU', async (width) => {
  const [lr, sc] = [`sd a1, 0(s2)\nlr.${width} a3, (s2)`, (base) => `sc.${width} a4, a2, (${base})`];
  const uses = [
    `${lr}\n${sc('s2')}`,
    `sd a1, 0(s2)\n${sc('s2')}`,
    `${lr}\naddi t0, s2, 16\n${sc('t0')}`,
    `${lr}\n${sc('s2')}\n${sc('s2')}`,
  ];
  const pairs = operandPairs(randomFrom(1)).slice(-400);
  await expectUses(
    uses.map((use) => `${use}\nld a5, 0(s2)`),
    pairs,
    { results: ['a3', 'a4', 'a5'] },
  );
});

it('the table has as many instructions as the specifications, and no two overlap', () => {
  const counts = {
    I: 52,
    M: 13,
    A: 22,
    F: 30,
    D: 32,
    Zicsr: 6,
    Zifencei: 1,
    Zba: 8,
    Zbb: 24,
    Zbs: 8,
    Zicond: 2,
    mretAndWfi: 2,
    m5op: 1,
  };
  expect(new Set(INSTRUCTIONS.map(({ name }) => name)).size).toBe(
    Object.values(counts).reduce((sum, count) => sum + count),
  );
  for (const { encoding: a } of INSTRUCTIONS) {
    expect(
      INSTRUCTIONS.filter(({ encoding: b }) => ((a.match ^ b.match) & a.mask & b.mask) === 0),
    ).toHaveLength(1);
  }
});

it('disassembly assembles back to the same bits', () => {
  const random = randomFrom(1);
  const base = 0x400000;
  // The assembler has no name for some, and takes no rounding mode on an exact conversion.
  const originals = INSTRUCTIONS.filter(({ name }) => !/^(fence|czero|m5op|fcvt.d.[ws])/.test(name))
    .flatMap(({ encoding }) =>
      Array.from(
        { length: 30 },
        () => (Number(random.word() & 0xffffffffn) & ~encoding.mask) | encoding.match,
      ),
    )
    .filter((word) => decode(0, word).kind !== Kind.Invalid)
    .map((word, index) => decode(base + 4 * index, word));
  // The assembler keeps a branch short only if it can see the distance.
  const text = (instruction) =>
    disassemble(instruction).replace(/0x\w+$/, (target) =>
      instruction.target ? `. + (${target} - ${instruction.pc})` : target,
    );
  const elf = assemble(originals.map(text).join('\n'), '', [
    UNCOMPRESSED,
    `-Wl,-Ttext=0x${base.toString(16)}`,
  ]);
  execFileSync('riscv64-unknown-elf-objcopy', ['-O', 'binary', elf, `${elf}.bin`]);
  const assembled = new Int32Array(new Uint8Array(execFileSync('cat', [`${elf}.bin`])).buffer);
  expect([...assembled.subarray(0, originals.length)]).toEqual(originals.map(({ word }) => word));
});

describe.each(Object.entries(EXECUTORS))('system instructions in the %s', (_model, run) => {
  const resultsOf = async (body, registers) => {
    const save = registers.map((register, index) => `sd ${register}, ${8 * index}(t6)`).join('\n');
    const elf = assemble(
      `${body}\nla t6, results\n${save}\n${print('results', 8 * registers.length)}`,
      '.data\nresults: .zero 64',
      ['-Wl,-N'],
    );
    return { elf, results: words((await run(elf)).output) };
  };

  // qemu-user has no CSR that an integer program can write, so these values are the specification's.
  it('read, write, set and clear a CSR', async () => {
    const { results } = await resultsOf(
      `li t0, 0xf0000000000000f0\nli t1, 0x300000000000000c\ncsrrw zero, mscratch, t0\ncsrrc s0, mscratch, t1\ncsrrs s1, mscratch, t1
      csrrwi s2, mscratch, 21\ncsrrsi s3, mscratch, 10\ncsrrci s4, mscratch, 17\ncsrrw t0, mscratch, t0\ncsrr s5, mscratch`,
      ['s0', 's1', 's2', 's3', 's4', 't0', 's5'],
    );
    expect(results).toEqual([
      0xf0000000000000f0n,
      0xc0000000000000f0n,
      0xf0000000000000fcn,
      21n,
      31n,
      14n,
      0xf0000000000000f0n,
    ]);
  });

  it('count instructions in instret and time', async () => {
    const { results } = await resultsOf('rdinstret s0\nnop\nnop\nrdinstret s1\nrdtime s2', [
      's0',
      's1',
      's2',
    ]);
    expect(results).toEqual([0n, 3n, 4n]);
  });

  it('count on from what is written to minstret', async () => {
    expect((await resultsOf('nop\ncsrwi minstret, 9\nnop\nnop\ncsrr s0, minstret', ['s0'])).results).toEqual([
      11n,
    ]);
  });

  it('run rewritten code after fence.i, as QEMU does', async () => {
    const { elf, results } = await resultsOf(
      `li s0, 0\nli s1, 2\n1: addi s0, s0, 1\nfence\nfence.tso\nla t0, 1b\nlw t1, 2f\nsw t1, 0(t0)\nfence.i
      addi s1, s1, -1\nbnez s1, 1b\nj 3f\n2: addi s0, s0, 100\n3:`,
      ['s0'],
    );
    expect(results).toEqual([101n]);
    expect(words(qemu(elf))).toEqual([101n]);
  });
});
