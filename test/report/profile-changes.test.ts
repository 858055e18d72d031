import { describe, expect, it } from 'vitest';
import { compare, simulate } from '../../src/index.js';
import { weightedProfile } from '../../src/run/insight/weighted-profile.js';
import { loopOf, MISS, machineFile, ROUNDS, sum, WIDTH } from '../run/insight/support.js';
import { failed, report, runOf, stored } from '../support/reports.js';
import { Lab, simulatedAgain } from '../support/study.js';
import { specula } from '../support/tools.js';

const loadAt = (pc, cycles) => ({ pc, instruction: 'ld a0, 0(a1)', function: null, source: null, cycles });

function profiledComparison() {
  const run = (value, cycles, functions, loads) =>
    runOf('only', cycles, {
      set: { value },
      profile: {
        functions: Object.entries(functions).map(([name, own]) => ({ name, cycles: own })),
        loads: Object.entries(loads).map(([pc, own]) => loadAt(pc, own)),
      },
    });
  const runs = [
    run('none', 9000, { hot: 8000, 'a|<b>': 1000 }, { '0x10': 5000, '0x20': 700, '0x30': 2 }),
    run('last', 8400, { hot: 7900, 'a|<b>': 500 }, { '0x10': 4990, '0x30': 302, '0x40': 40 }),
    run('stride', 8400, { hot: 7900, 'a|<b>': 500 }, { '0x10': 4990, '0x30': 302, '0x40': 40 }),
  ];
  return { format: 1, points: runs.map(({ config }) => ({ value: config.value.name })), runs };
}

describe('the list of changes', () => {
  const printed = (results, ...flags) => specula(['report', stored(results), ...flags]).stdout;

  it('goes by the size of the change, whatever the cost, and counts an absent load as free', () => {
    expect(printed(profiledComparison(), '--profile-top', '2')).toContain(`
only at value=last, against value=none
  -600 cycles, from 9,000 to 8,400
  change  before  after  function
    -500   1,000    500  a|<b>
    -100   8,000  7,900  hot
  change  before  after  load
    -700     700      0  0x20  ld a0, 0(a1)
    +300       2    302  0x30  ld a0, 0(a1)

`);
  });

  it('follows --versus, and leaves out a run that failed', () => {
    const results = profiledComparison();
    results.runs[0] = failed(results.runs[0]);
    expect(printed(results)).not.toContain('against');
    expect(printed(results, '--versus', 'value=last')).toMatch(
      /because of it\.\n\nonly at value=stride, against value=last\n {2}0 cycles, from 8,400 to 8,400\n$/,
    );
  });

  it('is in the Markdown and the page, with names as plain text', () => {
    expect(report('markdown', profiledComparison()).text).toContain(
      '| -500 | 1,000 | 500 | <code>a&#124;&#60;b></code> |',
    );
    const { text } = report('html', profiledComparison());
    expect(text).toMatch(/id="load-changes-2".*<td>\+40<\/td><td>0<\/td><td>40<\/td>/s);
    expect(text).not.toContain('<b>');
  });
});

it('a slower memory shows in the load that misses and in its function, by the count on paper', async () => {
  const elf = loopOf(
    ['ld t1, 0(s1)', 'j far', 'far:', 'ld t0, 0(a0)', 'add a0, a0, t0', 'addi a0, a0, 64', 'j loop'],
    'cold',
  );
  const count = 6 * ROUNDS;
  const slice = `--from loop --warmup ${count} --limit ${count} --vary memory.latency=100,150`.split(' ');
  const lab = new Lab();
  const args = [elf, '--machine', machineFile(), ...slice];
  const plain = await lab.compare(args);
  const { runs, stdout } = await lab.compare([...args, '--profile']);
  // A round takes the miss and 6 cycles. The two instructions of `loop` are never waited for.
  expect(runs[0].profile.functions).toEqual([
    { name: 'far', instructions: 4 * ROUNDS, cycles: ROUNDS * (MISS + 6 - 2 / WIDTH) },
    { name: 'loop', instructions: 2 * ROUNDS, cycles: (ROUNDS * 2) / WIDTH },
  ]);
  expect(stdout).toMatch(/function\n +\+5,000 .* far\n.* load\n +\+5,000 .* ld t0, 0\(a0\) +far\+0x0\n$/);
  // The store keeps profiled runs apart from the others.
  expect(simulatedAgain(plain, { runs })).toEqual([true, true]);
  expect((await lab.compare(args)).runs).toEqual(plain.runs);
  expect((await lab.compare([...args, '--profile'])).runs).toEqual(runs);
});

it("a comparison's profiles are those of single runs, and hold every cycle on any machine", async () => {
  const slice = { skip: 1000, warmup: 777, limit: 10_000, profile: true };
  const { runs } = await compare({
    programs: ['lisp'],
    ...slice,
    vary: { machine: ['default', 'gem5-o3'] },
    jobs: 1,
  });
  expect(runs[0].profile).toEqual(
    (await simulate({ program: 'lisp', ...slice, onOutput: () => {} })).profile,
  );
  expect(runs[1].config.core.squashStopsCommit).toBe(true);
  for (const { cycles, profile } of runs)
    expect(Math.abs(sum(profile.functions.map((each) => each.cycles)) - cycles)).toBeLessThan(1);
});

describe('a sampled profile', () => {
  it('weights each interval, and has what ran in any', () => {
    const load = (pc, memory, stores = []) => ({
      ...loadAt(pc, memory / 4),
      loads: 10,
      commitSlots: { load: 0, memory },
      observers: [{ correct: 1 }],
      stores: stores.map(([at, matches]) => ({ pc: at, matches, violations: 0 })),
    });
    const first = {
      loads: [load('0x10', 8, [['0x4', 1]])],
      functions: [{ name: 'f', instructions: 100, cycles: 30.25 }],
    };
    const second = {
      loads: [
        load('0x20', 40),
        load('0x10', 2, [
          ['0x8', 3],
          ['0x4', 2],
        ]),
      ],
      functions: [
        { name: null, instructions: 60, cycles: 50 },
        { name: 'f', instructions: 40, cycles: 10 },
      ],
    };
    expect(weightedProfile([first, second], [3, 10], 4)).toMatchObject({
      loads: [
        { pc: '0x20', loads: 100, cycles: 100, commitSlots: { memory: 400 }, stores: [] },
        {
          pc: '0x10',
          loads: 130,
          cycles: 11,
          commitSlots: { memory: 44 },
          observers: [{ correct: 13 }],
          stores: [
            { pc: '0x8', matches: 30 },
            { pc: '0x4', matches: 23 },
          ],
        },
      ],
      functions: [
        { name: null, instructions: 600, cycles: 500 },
        { name: 'f', instructions: 700, cycles: 190.75 },
      ],
    });
  });

  it('adds up to the estimated counts, alone and in a comparison', async () => {
    const sample = { method: 'periodic', count: 4, interval: 1000, warmup: 500 };
    const options = { limit: 40_000, sample, profile: true, jobs: 1 };
    const [run] = (await compare({ programs: ['lisp'], ...options })).runs;
    const { loads, functions } = run.profile;
    // Each interval stands for ten, and its slots are within a cycle of its cycles.
    expect(sum(loads.map((load) => load.loads))).toBe(run.loads);
    expect(sum(functions.map(({ instructions }) => instructions))).toBe(40_000);
    expect(Math.abs(sum(functions.map(({ cycles }) => cycles)) - run.cycles)).toBeLessThan(40);
    expect((await simulate({ program: 'lisp', ...options, onOutput: () => {} })).profile).toEqual(
      run.profile,
    );
  });
});
