import { describe, expect, it } from 'vitest';
import { runRounds } from '../../support/dependence.js';
import { UNCOMPRESSED } from '../../support/differential.js';
import { cyclesOf, repeat } from '../../support/machine.js';
import { assemble, print, qemu } from '../../support/tools.js';

/** Links every load to the store just before it. */
const linking = (offset, bypasses = true) => ({
  predictors: () => ({
    dependence: {
      storageBits: 0,
      bypasses,
      predictLoad: (load, gate) => gate.bypass((load.storeNumber - 1) | 0, offset),
    },
  }),
});

const ACCESSES = [
  ['sd', 'ld', 0],
  ['sd', 'lw', 4],
  ['sd', 'lw', 2],
  ['sd', 'lh', 6],
  ['sd', 'lhu', 3],
  ['sw', 'lbu', 3],
  ['sh', 'lb', 1],
];

/** Eight values with both signs in each byte pass through memory, and what each load gave is printed. */
const passing = (body) =>
  assemble(
    `la s0, cell\nla s3, results\nli s1, 8\nli s2, 1\nli a2, 0x9e3779b97f4a7c15\nmv a3, a2\nld a1, 0(s0)
    round: fence\ndiv t0, s0, s2\nmul a3, a3, a2\n${body}\nxor a4, a1, s1\nsd a4, 0(s3)
    addi s3, s3, 8\naddi s1, s1, -1\nbnez s1, round\n${print('results', 64)}`,
    '.data\n.balign 64\ncell: .dword -1, -1\nresults: .zero 64',
    [UNCOMPRESSED],
  );

describe.each(['squash', 'reissue'])('a bypass under %s', (recovery) => {
  it.each([ACCESSES[0], ACCESSES[3]])(
    'takes %s and %s at offset %i out of a chain',
    async (store, load, offset) => {
      const perLink = async (options) => {
        const chain = (links) =>
          cyclesOf(
            repeat(links, `${store} a1, 0(s1)\n${load} a1, ${offset}(s1)\nmul a1, a1, a1`),
            { recovery },
            options,
          );
        return ((await chain(20)) - (await chain(10))) / 10;
      };
      // The multiply takes 3 cycles, and forwarding 2.
      expect(await perLink(linking(offset))).toBe(3);
      expect(await perLink(linking(offset, false))).toBe(3 + 2);
    },
  );

  async function expectBypasses(body, offset, wrongBypasses) {
    const elf = passing(body);
    const run = await runRounds(elf, { recovery }, linking(offset));
    expect(run.output).toEqual(qemu(elf));
    expect(run.dependence).toMatchObject({ bypasses: 8, wrongBypasses });
  }

  it.each(ACCESSES)('from %s to %s at offset %i gives the right value', (store, load, offset) =>
    expectBypasses(`${store} a3, 0(t0)\n${load} a1, ${offset}(s0)`, offset, 0),
  );

  it.each([
    ['fmv.d.x f0, a3\nfsd f0, 0(t0)\nflw f1, 4(s0)\nfmv.x.d a1, f1', 4],
    ['fmv.w.x f0, a3\nfsw f0, 0(t0)\nlw a1, 0(s0)', 0],
  ])('through %j gives the right value', (body, offset) => expectBypasses(body, offset, 0));

  it.each([
    ['another address', 'sd a3, 8(t0)\nld a1, 0(s0)', 0],
    ['another offset', 'sd a3, 0(t0)\nlw a1, 0(s0)', 4],
    ['a narrower store', 'sw a3, 0(t0)\nld a1, 0(s0)', 0],
  ])('from %s recovers', (_, body, offset) => expectBypasses(body, offset, 8));

  it('recovers from a violation too, if the true store is older and late', async () => {
    const elf = passing('not a5, a3\nsd a5, 0(t0)\nsd a3, 8(s0)\nld a1, 0(s0)');
    const run = await runRounds(elf, { recovery }, linking(0));
    expect(run.output).toEqual(qemu(elf));
    expect(run.dependence).toMatchObject({ violations: 8, bypasses: 8, wrongBypasses: 8 });
  });
});
