import { expect, it } from 'vitest';
import { Kind } from '../../src/isa/definition.js';
import { FLOAT } from '../../src/isa/table/float.js';
import { COMPILED_CORE, EXECUTORS, expectUses, UNCOMPRESSED, WITHOUT_CORE } from '../support/differential.js';
import { randomFrom } from '../support/random.js';
import { assemble } from '../support/tools.js';

/** Another SEED tries other operands. */
const SEED = Number(process.env.SEED ?? 1) * 1000;
const MODES = ['rne', 'rtz', 'rdn', 'rup', 'rmm'];

/** Makes the register values of one format's numbers. */
function formatOf(letter, random) {
  const { between, pick, chance, word } = random;
  const [fractionBits, bias] = letter === 'd' ? [52, 1023] : [23, 127];
  const ones = (1n << BigInt(fractionBits)) - 1n;
  const signBit = letter === 'd' ? 1n << 63n : 1n << 31n;
  const box = letter === 'd' ? 0n : 0xffffffffn << 32n;
  const make = (exponent, fraction = 0n) =>
    box | (BigInt(Math.max(0, Math.min(2 * bias + 1, exponent + bias))) << BigInt(fractionBits)) | fraction;
  const numberIn = (bits) =>
    letter === 'd'
      ? new Float64Array(BigUint64Array.of(bits).buffer)[0]
      : new Float32Array(BigUint64Array.of(bits).buffer)[0];
  const bitsOf = (value) =>
    letter === 'd'
      ? new BigUint64Array(Float64Array.of(value).buffer)[0]
      : box | BigInt(new Uint32Array(Float32Array.of(value).buffer)[0]);
  const half = (ones + 1n) >> 1n;

  const edges = [
    ...[0n, 1n, half, ones].map((fraction) => make(-bias, fraction)),
    ...[0n, 1n].map((fraction) => make(1 - bias, fraction)),
    ...[
      make(-1),
      make(-1, ones),
      make(0),
      make(0, 1n),
      make(0, half),
      make(-fractionBits - 1),
      make(bias, ones),
    ],
    // Infinity, and a signalling and a quiet NaN.
    ...[0n, 1n, half + 5n].map((fraction) => make(bias + 1, fraction)),
  ].flatMap((bits) => [bits, bits | signBit]);
  if (letter === 's') edges.push(0x3f800000n, 0xfffffffe7f800001n);

  // Long runs of equal bits make ties and carries.
  const run = () => ((1n << BigInt(between(0, fractionBits))) - 1n) ^ pick([0n, ones]);
  const fraction = () =>
    pick([word(), word(), run(), run() ^ run(), word() & run(), 1n << BigInt(between(0, 52))]) & ones;
  const near = (exponent, spread = 2) =>
    make(exponent + between(-spread, spread), fraction()) | (chance(0.5) ? signBit : 0n);
  const nudged = (value) => BigInt.asUintN(64, bitsOf(value) + BigInt(between(-1, 1)));
  const cancelling = (a, b) => [a, b, nudged(pick([1, -1]) * numberIn(a) * numberIn(b))];
  /** A product or a quotient that is close to 2 ** target. */
  const aimedAt = (target) => {
    const exponent = between(-bias >> 1, bias >> 1);
    return [near(target + exponent), near(pick([exponent, -exponent])), near(target, fractionBits)];
  };
  const ends = () => pick([1 - bias, 1 - bias - fractionBits, bias, -897, -126, -149, 127]);
  const triples = [
    () => [near(0), near(0), near(0)],
    () => [near(0), near(0, fractionBits + 3), near(0, 2 * fractionBits + 3)],
    () => [near(0), near(0), near(pick([1, -1]) * pick([1, 2]) * fractionBits)],
    () => [near(0, bias), near(0, bias), near(0, bias)],
    () => cancelling(near(0), near(0)),
    () => cancelling(...aimedAt(ends())),
    () => aimedAt(ends()),
    () => ((end) => [near(end), near(end), near(end)])(ends()),
    // A product within a last place of the least normal number, where tininess is decided.
    () => ((b) => [nudged(2 ** (1 - bias) / numberIn(b)), b, make(-bias)])(near(-3)),
    () => ((a) => [a, nudged(-numberIn(a)), a])(near(0, 20)),
    () => ((root) => [nudged(root * root), bitsOf(root), near(0)])(between(1, 4000)),
    () => [near(pick([0, 22, 30, 31, 32, 51, 62, 63, 64]), 1), near(0), near(0)],
    () => [bitsOf(between(-9, 9) / 2), bitsOf(between(-9, 9)), bitsOf(between(-9, 9))],
    () => [
      nudged(pick([2 ** 31, -(2 ** 31), 2 ** 32, 2 ** 63, -(2 ** 63), 2 ** 64]) + between(-2, 2) / 2),
      near(0),
      near(0),
    ],
    () => [pick(edges), pick(edges), pick(edges)],
  ];
  return { edges, triple: () => pick(triples)() };
}

function integers({ between, pick, word }) {
  const power = () => 1n << BigInt(between(0, 63));
  const any = () =>
    pick([
      word(),
      word() >> BigInt(between(0, 63)),
      power() + power() + BigInt(between(-1, 1)),
      power() - 1n,
    ]);
  return [
    0n,
    1n << 63n,
    ...Array.from({ length: 1200 }, () => BigInt.asUintN(64, any() * pick([1n, -1n]))),
  ].map((value) => [value]);
}

function operandsOf({ name, encoding: { fields } }, random) {
  if (fields.includes('rs1')) return integers(random);
  const { edges, triple } = formatOf(name.endsWith('.d') ? 'd' : 's', random);
  const seconds = fields.includes('fs2') ? edges : [0n];
  const pairs = edges.flatMap((a) => seconds.map((b) => [a, b, random.pick(edges)]));
  return [...pairs, ...Array.from({ length: fields.includes('rm') ? 1500 : 200 }, triple)];
}

/** Each use leaves the result in a3 and the flags in a5. With the inexact flag set, the fast paths run. */
function usesOf({ name, encoding: { fields, match } }) {
  const numbers = { rd: 13, fd: 13, rs1: 11, fs1: 11, fs2: 12, fs3: 14 };
  const shifts = { d: 7, s1: 15, s2: 20, s3: 27 };
  const word = fields.reduce((bits, field) => bits | (numbers[field] << shifts[field.slice(1)]), match);
  // The assembler takes no rounding mode on an exact conversion, so the word is spelt out.
  const use = (rm, flags, frm) =>
    `fmv.d.x fa1, a1\nfmv.d.x fa2, a2\nfmv.d.x fa4, a4\n${frm === undefined ? '' : `fsrmi ${frm}\n`}li a5, ${flags}\nfsflags a5
    .word ${word | (rm << 12)} /* ${name} ${MODES[rm] ?? 'dyn'} */\n${fields.includes('fd') ? 'fmv.x.d a3, fa3\n' : ''}frflags a5`;
  if (!fields.includes('rm')) return [use(0, 0), use(0, 1)];
  return [
    ...MODES.map((_, rm) => use(rm, 0)),
    use(0, 1),
    use(1, 1),
    ...[4, 3, 2, 1, 0].map((frm) => use(7, 1, frm)),
    use(7, 0),
  ];
}

const ROWS = FLOAT.filter(({ kind }) => kind === Kind.Compute);
const results = ['a3', 'a5'];

it.each(ROWS.map((row, seed) => [row.name, row, seed]))(
  "%s gives QEMU's result and flags in every rounding mode",
  async (_name, definition, seed) => {
    const rows = operandsOf(definition, randomFrom(SEED + seed));
    await expectUses(usesOf(definition), rows, { results, executors: WITHOUT_CORE });
  },
);

it.each([
  ['singles', ({ name, encoding }) => !encoding.fields.includes('rs1') && !name.endsWith('.d'), 'fmadd.s'],
  ['doubles', ({ name, encoding }) => !encoding.fields.includes('rs1') && name.endsWith('.d'), 'fmadd.d'],
  ['integers', ({ encoding }) => encoding.fields.includes('rs1'), 'fcvt.d.l'],
])(
  "every operation on %s gives QEMU's result and flags in the compiled core",
  async (_kind, takes, example) => {
    const operands = operandsOf(
      ROWS.find(({ name }) => name === example),
      randomFrom(SEED),
    );
    const rows = operands.filter((_, index) => index % 11 === 0);
    await expectUses(ROWS.filter(takes).flatMap(usesOf), rows, { results, executors: COMPILED_CORE });
  },
);

it('loads box singles, and no load or store changes a NaN', async () => {
  const { edges } = formatOf('d', randomFrom(SEED));
  const rows = edges.flatMap((a) => [0n, 5n, 7n].map((offset) => [a, offset]));
  const at = 'add t0, s2, a2\nsd a1, 0(t0)\nfmv.d.x fa1, a1';
  await expectUses(
    [
      ...['flw fa3, 0', 'flw fa3, 4', 'fld fa3, 0'].map((load) => `${at}\n${load}(t0)\nfmv.x.d a3, fa3`),
      ...['fsw', 'fsd'].map((store) => `${at}\n${store} fa1, 3(t0)\nld a3, 2(t0)`),
    ],
    rows,
  );
});

it('fflags and frm are fields of fcsr', async () => {
  const { word } = randomFrom(SEED);
  const changes = ['fflags', 'frm', 'fcsr'].flatMap((csr) =>
    ['csrrw', 'csrrs', 'csrrc'].map((op) => `${op} a3, ${csr}, a2`),
  );
  const uses = [...changes, 'frflags a3', 'frrm a3', 'csrrwi a3, fflags, 21'].map(
    (use) => `fscsr a1\n${use}\nfrcsr a5`,
  );
  await expectUses(
    uses,
    Array.from({ length: 100 }, () => [word(), word()]),
    { results: ['a3', 'a5'] },
  );
});

it.each(Object.entries(EXECUTORS))('a reserved rounding mode is illegal in the %s', async (_name, run) => {
  const faultOf = async (body) => (await run(assemble(body, '', [UNCOMPRESSED]))).emulator;
  const dynamic = await faultOf(
    'li s0, 0\n1: fsrm s0\nfadd.d fa0, fa0, fa0, rtz\nfadd.d fa0, fa0, fa0\naddi s0, s0, 1\nj 1b',
  );
  expect([dynamic.exitCode, dynamic.instructions]).toEqual([132, 1 + 5 * 5 + 2]);
  expect(dynamic.fault.cause).toMatch(/rounding mode/);
  expect((await faultOf('.insn r 0x53, 5, 1, f0, f0, f0')).exitCode).toBe(132);
  expect((await faultOf('fsrmi 6\nfsrmi 0\nfadd.d fa0, fa0, fa0')).exitCode).toBe(0);
});
