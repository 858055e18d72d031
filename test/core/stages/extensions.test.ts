/** The timing of floating point, compressed code and atomics, worked out on paper for the WIDE machine. */
import { describe, expect, it } from 'vitest';
import { pcIndex, pcKey } from '../../../src/base/pc-index.js';
import { LOAD_PREDICTORS } from '../../../src/predict/registry.js';
import { cyclesOf, offsetOracle, repeat, runOnCore, WIDE } from '../../support/machine.js';
import { assemble } from '../../support/tools.js';

const FLOAT = '.option arch, +f, +d';
const withC = (lines) => `.option push\n.option arch, +c\n${lines}\n.option pop`;
const UNITS = {
  'units.floatAdd': { count: 64, latency: 2 },
  'units.floatMultiply': { count: 64, latency: 3, fusedLatency: 5 },
  'units.floatDivide': { count: 1, latency: 11, rootLatency: 17 },
};
const floatCycles = (body, set, options) => cyclesOf(`${FLOAT}\n${body}`, { ...UNITS, ...set }, options);

describe('floating point', () => {
  it.each([
    ['fadd.d fa0, fa0, fa1', 2],
    ['fmul.s fa0, fa0, fa1', 3],
    ['fmadd.d fa0, fa0, fa1, fa2', 5],
    ['fmadd.d fa0, fa1, fa2, fa0', 5],
    ['fdiv.d fa0, fa0, fa1', 11],
    ['fsqrt.d fa0, fa0', 17],
    ['fmv.x.d a1, fa0\naddi a1, a1, 1\nfmv.d.x fa0, a1', 2 + 1 + 2],
  ])('a chain of %j takes %i cycles a link', async (link, cycles) => {
    expect(await floatCycles(repeat(10, link))).toBe(10 * cycles);
  });

  it('is renamed, in a file of its own', async () => {
    const independent = repeat(8, 'fmul.d fa0, fa1, fa1');
    expect(await floatCycles(independent, { 'core.intRegisters': 33 })).toBeLessThan(10);
    // With one to spare, each waits to rename until the one before has committed.
    const link = async (count) =>
      floatCycles(repeat(count, 'fmul.d fa0, fa1, fa1'), { 'core.floatRegisters': 33 });
    expect((await link(8)) - (await link(4))).toBe(4 * (3 + 1 + 3 + 1));
  });

  it('divides and square roots share their units', async () => {
    expect(await floatCycles('fdiv.d fa0, fa2, fa2\nfsqrt.d fa1, fa2')).toBe(11 + 17);
  });

  // A boxed single is neither 0 nor 1, and the synthetic predictor is wrong on purpose.
  const UNFIT = ['none', 'zero', 'zero-one', 'synthetic'];

  it.each(
    ['address', 'value'].flatMap((kind) =>
      LOAD_PREDICTORS[kind].filter(({ name }) => !UNFIT.includes(name)).map(({ name }) => [kind, name]),
    ),
  )('loads are predicted by %s=%s', async (kind, name) => {
    // The divide leaves time for look-ups that wait, and ports for probes.
    const elf = assemble(
      `${FLOAT}\nli s0, 2000\n1: flw fa0, 0(sp)\nfld fa1, 8(sp)\ndiv t0, t0, s0\naddi s0, s0, -1\nbnez s0, 1b`,
    );
    const { eligible, predicted, correct } = (await runOnCore(elf, { [kind]: name }))[kind];
    expect([eligible, correct]).toEqual([4000, predicted]);
    expect(predicted).toBeGreaterThan(3000);
  });

  it.each(['squash', 'reissue'])('a wrongly predicted addend is put right by %s', async (recovery) => {
    const elf = assemble(`${FLOAT}\nfld fa0, 0(sp)\nfmadd.d fa1, fa2, fa2, fa0\nfadd.d fa1, fa1, fa1`);
    const run = await runOnCore(elf, { ...WIDE, recovery }, { predictors: offsetOracle('value', 1) });
    expect(run.recovery).toMatchObject(
      recovery === 'squash' ? { squashes: 1, reissued: 0 } : { squashes: 0, reissued: 2 },
    );
  });
});

describe('compressed code', () => {
  const perRepeat = async (lines, set) => {
    const cycles = (count) =>
      cyclesOf(`${withC(`.balign 64\n${repeat(count, lines)}\n${repeat(4, '.2byte 1')}`)}`, set);
    return ((await cycles(128)) - (await cycles(64))) / 64;
  };
  const ONE_BLOCK = { 'core.fetchBlocks': 1, 'core.fetchBytes': 8 };

  it('packs twice as many instructions in a fetch block, and branches that fall through do not end it', async () => {
    expect(await perRepeat('c.li a1, 1', ONE_BLOCK)).toBe(1 / 4);
    expect(await perRepeat('c.beqz s1, 1f\nc.nop\n1:', ONE_BLOCK)).toBe(1 / 2);
  });

  it('an instruction that straddles two blocks needs both', async () => {
    const jumpTo = (offset) =>
      `.option norvc\n.rept ${offset / 2}\n.2byte 1\n.endr\n1: j 1b + 32\n.rept ${(28 - offset) / 2}\n.2byte 1\n.endr`;
    expect(await perRepeat(jumpTo(4), ONE_BLOCK)).toBe(1);
    expect(await perRepeat(jumpTo(6), ONE_BLOCK)).toBe(2);
  });

  it('neighbours never share a table entry', () => {
    for (const entries of [2, 4, 8, 1024]) {
      for (let pc = 0x10000; pc < 0x12000; pc += 2) {
        if (entries > 2) expect(pcIndex(pc, entries)).not.toBe(pcIndex(pc + 2, entries));
        expect(pcKey(pc, entries)).not.toBe(pcKey(pc + 2, entries));
      }
    }
  });

  it.each(['tage', 'gshare', 'tournament'])(
    'so %s and a value predictor learn adjacent instructions apart',
    async (branch) => {
      const loop =
        'li s0, 2000\nli a5, 1\nsd s0, 8(sp)\n.balign 4\n1: c.ldsp a0, 0(sp)\nc.ldsp a1, 8(sp)\nc.beqz a5, 2f\nc.bnez a5, 2f\nc.nop\n2: addi s0, s0, -1\nbnez s0, 1b';
      const { value, branches } = await runOnCore(assemble(withC(loop)), { branch, value: 'last' });
      expect(value.correct).toBeGreaterThan(3500);
      expect(branches.mispredicted).toBeLessThan(40);
    },
  );
});

it('an atomic runs alone, and waits for its line', async () => {
  const atomic = (base) => cyclesOf(`.option arch, +a\namoadd.d a1, a1, (${base})`);
  const fence = await cyclesOf('fence');
  // The L1D's three cycles overlap the redirect's two, and a miss adds every level below.
  expect(await atomic('s1')).toBe(fence + 3 - 2);
  expect(await atomic('s0')).toBe(fence + 3 - 2 + 10 + 30 + 100);
});
