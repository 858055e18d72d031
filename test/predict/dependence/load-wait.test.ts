import { describe, expect, it } from 'vitest';
import { DEPENDENT, dependentAtFirst, errorsOf, rounds, runRounds } from '../../support/dependence.js';
import { mockCore, TWO_BANKS } from './waiting-mock.js';

const loadWait = (parameters = {}) => ({ dependence: { name: 'load-wait', ...parameters } });

describe('the wait table', () => {
  it("holds a load for an unrelated store's data only with waitFor = stores", async () => {
    const elf = rounds(`sd t1, 8(s0)\n${DEPENDENT}`);
    expect(await errorsOf(elf, loadWait())).toEqual([1, 0]);
    expect(await errorsOf(elf, loadWait({ waitFor: 'stores' }))).toEqual([1, 10]);
  });

  it('can be cleared by committed instructions', async () => {
    // Five instructions come first, and ten in a round: the fourth round is the first after 30.
    const set = loadWait({ clearUnit: 'instructions', clearInterval: 30 });
    expect(await errorsOf(dependentAtFirst(1), set)).toEqual([1, 2]);
  });

  it('can have any size', () => {
    const { violate, load } = mockCore(loadWait({ entries: 1031 }).dependence);
    violate(0x100, 0x40);
    expect([load(0x100), load(0x100 + 2 * 1031), load(0x100 + 4096)]).toEqual([
      ['addresses'],
      ['addresses'],
      [],
    ]);
  });

  it('learns once in each bank, unless it is central', async () => {
    const elf = rounds(TWO_BANKS);
    const violations = async (set) => (await runRounds(elf, set)).dependence.violations;
    expect(await violations({ ...loadWait(), window: 'distributed' })).toBe(2);
    expect(await violations({ ...loadWait({ perBank: false }), window: 'distributed' })).toBe(1);
    expect(await violations(loadWait())).toBe(1);
  });

  it('is read for each load, and written for each violation', async () => {
    const { dependence } = await runRounds(rounds(DEPENDENT), loadWait());
    expect([dependence.tableReads, dependence.tableWrites]).toEqual([1 + 10 + 1, 1]);
  });

  it('takes a bit for each entry of each table, or for each halfword of the L1I', () => {
    const context = { banks: { count: 16 }, codeCache: { lines: 1024, lineBits: 6 } };
    const bits = (parameters) => mockCore(loadWait(parameters).dependence, context).predictor.storageBits;
    expect([bits({ perBank: false }), bits({ entries: 1031 }), bits({ table: 'l1i' })]).toEqual([
      16384,
      16 * 1031,
      32768,
    ]);
  });
});

describe('wait bits in the L1I', () => {
  it('are lost when other code takes their line', async () => {
    // The jump shares the load's set. The nops keep fetch from coming round to it before the violation.
    const elf = rounds(
      `j 1f\n.balign 4096\n1: j 2f\n.balign 4096\n2: ${DEPENDENT}\nfence\n.rept 500\nnop\n.endr`,
    );
    const violations = async (table, ways) =>
      (await runRounds(elf, { ...loadWait({ table }), 'l1i.size': 4096 * ways, 'l1i.ways': ways }))
        .dependence;
    expect(await violations('l1i', 1)).toMatchObject({ violations: 10, tableWrites: 10 });
    expect(await violations('l1i', 4)).toMatchObject({ violations: 1 });
    expect(await violations('separate', 1)).toMatchObject({ violations: 1 });
  });

  it('belong to one halfword of one line, and to no load whose line is absent', () => {
    const codeCache = { lines: 2, lineBits: 6, lineOf: (address) => [0x100, 0x140].indexOf(address & ~63) };
    const { predictor, violate, load } = mockCore(loadWait({ table: 'l1i' }).dependence, { codeCache });
    const marked = () => [0x100, 0x13c, 0x13e, 0x140, 0x142, 0x1c0].filter((pc) => load(pc).length > 0);
    for (const pc of [0x13e, 0x140, 0x1c0]) violate(pc, 0x40);
    expect(marked()).toEqual([0x13e, 0x140]);
    predictor.replaceCodeLine(0);
    expect(marked()).toEqual([0x140]);
  });
});
