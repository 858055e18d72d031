import { describe, expect, it, vi } from 'vitest';
import {
  DEPENDENT,
  DIVIDE_CYCLES,
  INDEPENDENT,
  LATE_DATA,
  rounds,
  runRounds,
} from '../../support/dependence.js';
import { cyclesOf } from '../../support/machine.js';
import { assemble, print } from '../../support/tools.js';

const onArb = (elf, lsq = {}, set = {}, options = {}) =>
  runRounds(elf, { lsq: { name: 'arb', ...lsq }, ...set }, options);
const violationsOf = async (...args) => (await onArb(...args)).dependence.violations;
const loadsAt = (offsets) => offsets.map((offset) => `ld a1, ${offset}(s1)`).join('\n');

it("passes its paper's worked example, Table 1 and Figure 4", async () => {
  // Address 100 is 100 bytes past 0x20000. s1 is late, and s4 two cycles behind s2.
  const elf = assemble(
    `li s2, 0x20000 + 120\nli t0, 0x20000 + 100\nli t1, 1\nli t2, 48\nlw zero, 0(t0)\nlw zero, 40(t0)\nfence
    div s1, t0, t1\naddi s4, t2, 1\naddi s4, s4, 1
    sw s2, 0(s1)\nsw s4, 0(s2)\nlw s3, -20(s2)\nlw s5, 0(s3)
    fence\nsw s3, 0(t0)\nsw s5, 4(t0)\n${print('cell', 8)}`,
    '.data\n.zero 100\ncell: .word 0x20000 + 140\n.zero 60',
    ['-Wl,-Tdata=0x20000'],
  );
  const figures = [];
  const beforeRun = ({ pipeline: { lsq } }) => {
    const mark = lsq.rows.mark.bind(lsq.rows);
    vi.spyOn(lsq.rows, 'mark').mockImplementation((...args) => {
      mark(...args);
      const bank = [];
      for (let row = lsq.rows.banks[0]; row; row = row.next) bank.push(row);
      const rows = bank
        .filter(({ oldest }) => oldest)
        .map(({ word, oldest }) => {
          const marks = [];
          // The two loads that warm the cache have had the first two stages.
          for (let at = oldest; at; at = at.younger)
            marks.push(`${at.reference.isStore ? 'S' : 'L'}${at.reference.group - 3}`);
          return `${4 * word - 0x20000}: ${marks.join(' ')}`;
        });
      figures.push(rows.join(', '));
    });
  };
  const run = await onArb(elf, { banks: 1, rows: 4, stages: 4, wordBytes: 4 }, {}, { beforeRun });
  expect(figures.slice(2, 8)).toEqual([
    '100: L2',
    '100: L2, 120: S1',
    '100: L2, 120: S1, 140: L3',
    '100: S0 L2, 120: S1, 140: L3',
    '100: L2',
    '120: L3',
  ]);
  expect([run.recovery.squashes, run.output.readInt32LE(0) - 0x20000, run.output.readInt32LE(4)]).toEqual([
    1, 120, 50,
  ]);
});

it('a bank serves one word a cycle, to any number of loads', async () => {
  const cycles = (offsets, banks) => cyclesOf(loadsAt(offsets), { lsq: { name: 'arb', banks } });
  const alone = await cycles([0], 1);
  const spread = [0, 8, 16, 24, 32, 40, 48, 56];
  expect([
    await cycles(spread, 8),
    await cycles(spread, 4),
    await cycles(spread, 1),
    await cycles([0, 0, 0, 0], 1),
  ]).toEqual([alone, alone + 1, alone + 7, alone]);
});

it('counts each cycle that a bank turns a reference away', async () => {
  const run = await onArb(rounds('ld a1, 0(s0)\nsd s1, 8(s0)\nld a2, 16(s0)'), { banks: 1 });
  expect(run.arb).toEqual({
    bankConflicts: 10 * (1 + 2),
    localBankConflicts: 0,
    overflowSquashes: 0,
    overflowStalls: 0,
    subWordSquashes: 0,
  });
});

it('dispatch waits for a stage, so that a load cannot pass a store that it does not fit beside', async () => {
  const elf = rounds('sd s1, 0(t0)\nld a2, 8(s0)\nld a1, 0(s0)');
  expect([await violationsOf(elf, { stages: 3 }), await violationsOf(elf, { stages: 2 })]).toEqual([10, 0]);
});

describe.each(['squash', 'reissue'])('a full bank, under %s,', (recovery) => {
  const overflowsOf = async (body, rows) => {
    const { arb, dependence } = await onArb(rounds(body), { banks: 1, rows }, { recovery });
    return [arb.overflowSquashes, arb.overflowStalls, dependence.violations];
  };

  it('squashes the youngest row to make room for an older reference', async () => {
    const body = 'ld a1, 0(t0)\nld a2, 8(s0)\nld a3, 16(s0)';
    // Fetched again, the third load finds the bank full of older ones, which wait for the second divide.
    expect([await overflowsOf(body, 2), await overflowsOf(body, 3)]).toEqual([
      [10, 10, 0],
      [0, 0, 0],
    ]);
  });

  it('stalls a reference that is younger than every row', async () => {
    expect(await overflowsOf('ld a1, 0(s0)\nld a2, 8(s0)\nld a3, 16(s0)', 2)).toEqual([0, 10, 0]);
  });
});

it('a pre-entered store holds a matching load until its data comes, but cannot help while its address is late', async () => {
  const both = async (body) => [
    await violationsOf(rounds(body)),
    await violationsOf(rounds(body), { preEnter: true }),
  ];
  expect([await both(LATE_DATA), await both(DEPENDENT), await both(INDEPENDENT)]).toEqual([
    [10, 0],
    [10, 10],
    [0, 0],
  ]);
});

it('a store in between shields a load, and an unchanged value does not', async () => {
  expect(await violationsOf(rounds('sd s1, 0(t0)\nsd s2, 0(s0)\nld a1, 0(s0)'))).toBe(0);
  expect(await violationsOf(rounds('sd zero, 0(t0)\nld a1, 0(s0)'))).toBe(10);
});

it("by the paper's rule for partial stores, neighbours in a word squash each other", async () => {
  const squashes = async (body, lsq) => {
    const { dependence, arb } = await onArb(rounds(body), lsq);
    return [dependence.violations, arb.subWordSquashes];
  };
  const [load, store] = ['sb s1, 0(t0)\nlb a1, 5(s0)', 'sb s1, 0(t0)\nsb s1, 5(s0)'];
  expect([await squashes(load, {}), await squashes(store, {})]).toEqual([
    [0, 0],
    [0, 0],
  ]);
  expect([await squashes(load, { subWord: 'words' }), await squashes(store, { subWord: 'words' })]).toEqual([
    [10, 0],
    [0, 10],
  ]);
  expect(await squashes(load, { subWord: 'words', wordBytes: 4 })).toEqual([0, 0]);
});

describe('with two levels', () => {
  // With the load that warms the cache, each round is two groups of four. The store is last in one.
  const fourEach = { levels: 2, localStages: 4 };
  const twoGroups = (second) =>
    rounds(
      `ld a2, 8(s0)\nld a2, 8(s0)\nsd s1, 0(t0)\n${second.map((offset) => `ld a3, ${offset}(s0)`).join('\n')}\nld a2, 8(s0)`,
    );

  it("a violation from another group squashes all of the load's group, and a local one only from the load", async () => {
    const extraIssues = async (elf, lsq) => (await onArb(elf, lsq)).issued - (await onArb(elf, {})).issued;
    const third = twoGroups([8, 8, 0, 8]);
    expect([
      await extraIssues(third, fourEach),
      await extraIssues(third, { levels: 2, localStages: 8 }),
    ]).toEqual([10 * 2, 0]);
  });

  it('a global stage holds a whole group', async () => {
    const third = twoGroups([8, 8, 0, 8]);
    const counts = [{ stages: 2 }, { ...fourEach, stages: 2 }, { ...fourEach, stages: 1 }].map((lsq) =>
      violationsOf(third, lsq),
    );
    expect(await Promise.all(counts)).toEqual([0, 10, 0]);
  });

  it('a load that its own group satisfies uses no global bank', async () => {
    // The loads come a cycle after the store. The first goes to the cache, by the one global bank.
    const elf = rounds('sd s1, 0(s0)\nmv a0, s0\nld a1, 8(a0)\nld a2, 0(a0)');
    const conflicts = async (lsq) => {
      const { arb } = await onArb(elf, { banks: 1, rows: 64, localStages: 32, ...lsq });
      return [arb.bankConflicts, arb.localBankConflicts];
    };
    expect([
      await conflicts({}),
      await conflicts({ levels: 2 }),
      await conflicts({ levels: 2, localBanks: 1 }),
    ]).toEqual([
      [10, 0],
      [0, 0],
      [0, 10],
    ]);
  });

  it('a group is whole when its task has ended', async () => {
    // The load's task must free one of the two units for the last divide, while the first still runs.
    const body = 'ld a1, 0(s1)\njal 2f\n2: div a2, s1, s1\njal 3f\n3: div a4, s1, s1';
    const set = {
      window: { name: 'split', units: 2 },
      lsq: { name: 'arb', levels: 2 },
      'units.divide.latency': DIVIDE_CYCLES,
    };
    expect(Math.round((await cyclesOf(body, set)) / DIVIDE_CYCLES)).toBe(1);
  });

  it('a reference commits only when its whole group is certain to', async () => {
    // With a reorder buffer of 4, the second divide enters only when the first load has committed.
    const body = 'ld a1, 0(s1)\ndiv a2, s1, s1\nld a3, 0(s1)\nnop\ndiv a4, s1, s1';
    const cycles = (lsq) =>
      cyclesOf(body, {
        lsq: { name: 'arb', ...lsq },
        'core.robEntries': 4,
        'units.divide.latency': DIVIDE_CYCLES,
      });
    expect(
      Math.round(
        ((await cycles({ levels: 2, localStages: 64, rows: 64 })) - (await cycles({}))) / DIVIDE_CYCLES,
      ),
    ).toBe(1);
  });
});

describe('the baselines', () => {
  const dividesOf = async (follower, lsq) => {
    const body = `li a0, 1\ndiv t0, s1, a0\nsd a0, 8(t0)\n${follower}\ndiv a2, a1, a0`;
    return Math.round((await cyclesOf(body, { lsq, 'units.divide.latency': DIVIDE_CYCLES })) / DIVIDE_CYCLES);
  };

  it.each([
    ['store-queue', 2, 2],
    ['dependence-matrix', 1, 2],
    ['arb', 1, 1],
    ['queues', 1, 1],
  ])(
    'behind a late store, with %s, an unrelated add ends after %i divides and a load after %i',
    async (lsq, add, load) => {
      expect([await dividesOf('addi a1, a0, 1', lsq), await dividesOf('ld a1, 0(s1)', lsq)]).toEqual([
        add,
        load,
      ]);
    },
  );

  it.each(['store-queue', 'dependence-matrix'])(
    '%s never violates, and its waits are not the fault of the predictor',
    async (lsq) => {
      for (const body of [DEPENDENT, INDEPENDENT, LATE_DATA]) {
        expect((await runRounds(rounds(body), { lsq })).dependence).toMatchObject({
          violations: 0,
          falseDependences: 0,
        });
      }
    },
  );

  it('the store queue does not stall for a store whose address is at hand', async () => {
    const body = '.rept 20\nsd s1, 0(s1)\n.endr';
    expect(await cyclesOf(body, { lsq: 'store-queue' })).toBe(await cyclesOf(body));
  });
});
