/** Sampled runs, against full runs and counts worked out on paper. */
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { checkpoint, compare, execute, simulate } from '../../../dist/index.js';
import { comparisonTable } from '../../../src/report/terminal/comparison.js';
import { assemble, fileWith, newFolder, print, specula } from '../../support/tools.js';

const QUIET = { onOutput() {}, onWarning() {}, jobs: 1 };
const { jobs: _, ...FULL } = QUIET;
const SMALL = { interval: 2000, warmup: 500, functionalWarmup: 1000 };
const withoutHost = ({ host, ...result }) => result;
const m5 = (operation) => `li a0, 0\nli a1, 0\n.word ${operation} << 25 | 0x7b`;

/** Each takes two instructions, and then four for each round. */
const rounds = (count, body) =>
  `lui s0, %hi(${count})\naddi s0, s0, %lo(${count})\n1: ${body}\naddi s0, s0, -1\nbnez s0, 1b`;
const slow = (count) => rounds(count, 'mul s1, s1, s1\nmul s1, s1, s1');
const fast = (count) => rounds(count, 'ld t0, 0(sp)\nsd zero, -8(sp)');
/** 200,000 instructions, of which a quarter are slow, and 7 more. */
const PHASES = assemble(`${slow(12_500)}\n${fast(37_500)}`);
const SLOWER = { 'units.multiply.latency': [3, 6] };

describe('simpoint', () => {
  it('weights CPI and every count by phase, whatever the threads', async () => {
    const options = { ...QUIET, program: PHASES, sample: { method: 'simpoint', ...SMALL } };
    const result = await simulate(options);
    const full = await simulate({ ...FULL, program: PHASES });
    expect(result.instructions).toBe(200_007);
    expect(result.loads / 37_500).toBeCloseTo(1, 2);
    expect(result.branches.committed / 50_000).toBeCloseTo(1, 2);
    expect(result.cycles / full.cycles).toBeCloseTo(1, 1.7);
    expect(result.ipc).toBe(result.instructions / result.cycles);
    expect(result.aliasing).not.toHaveProperty('static');
    expect(result).not.toHaveProperty('dumps');

    const { intervals, ...sample } = result.sample;
    expect(sample).toMatchObject({ ...SMALL, population: 100, cpi: { margin: null } });
    const inSlowPhase = (field) =>
      intervals.reduce((sum, each) => (each.index < 25 ? sum + each[field] : sum), 0);
    expect(inSlowPhase('weight')).toBeCloseTo(0.25, 9);
    // Two multiplies of three cycles in each round.
    expect(inSlowPhase('cycleShare')).toBeCloseTo((6 * 12_500) / full.cycles, 1.7);
    expect(withoutHost(await simulate({ ...options, jobs: 2 }))).toEqual(withoutHost(result));
  });

  it('scales by the whole length of an interval, where the machine leaves system calls uncounted', async () => {
    // Of 20,005 instructions, one in each round of four is getpid.
    const program = assemble(rounds(5000, 'li a7, 172\necall'));
    const sample = { method: 'simpoint', ...SMALL };
    const run = (counts) => simulate({ ...QUIET, program, sample, set: { 'core.countSystemCalls': counts } });
    const [counted, uncounted] = [await run(true), await run(false)];
    expect(uncounted).toMatchObject({ instructions: 15_004, uncountedCalls: 5001, cycles: counted.cycles });
  });

  it('writes the standard files, and gives the same from them', async () => {
    const save = join(newFolder(), 'phases');
    const run = (sample, rest) =>
      simulate({ ...QUIET, program: PHASES, ...rest, sample: { method: 'simpoint', ...SMALL, ...sample } });
    const result = await run({ save });
    const lines = readFileSync(`${save}.bb`, 'utf8').split('\n');
    expect(lines).toEqual([
      ...Array(25).fill('T:1:2000 '),
      'T:1:2 :2:1998 ',
      ...Array(74).fill('T:2:2000 '),
      '',
    ]);
    const { intervals } = result.sample;
    const column = (field) => intervals.map((each, cluster) => `${each[field]} ${cluster}\n`).join('');
    expect(readFileSync(`${save}.simpoints`, 'utf8')).toBe(column('index'));
    expect(readFileSync(`${save}.weights`, 'utf8')).toBe(column('weight'));

    for (const load of [save, `${save}.bb`])
      expect(withoutHost(await run({ load, interval: undefined }))).toEqual(withoutHost(result));
    await expect(run({ load: save }, { limit: 100_000 })).rejects.toThrow(
      /has 100 intervals, and this run has 50/,
    );
    await expect(run({ load: save, interval: 4000 })).rejects.toThrow(/are of about 2000 instructions/);
    rmSync(`${save}.bb`);
    await expect(run({ load: save, interval: undefined })).rejects.toThrow(/Give --sample-interval/);
    await expect(run({ load: save }, { limit: 10_000 })).rejects.toThrow(
      /names interval \d+, and this run has 5 /,
    );
  });

  it('joins intervals as a long program outgrows them', async () => {
    const save = join(newFolder(), 'long');
    const program = assemble(`${fast(100e6)}\n${rounds(151e6, 'nop\nnop')}`);
    const sample = { method: 'simpoint', count: 1, warmup: 0, functionalWarmup: 0, branchWarmup: 0, save };
    const result = await simulate({ ...QUIET, program, sample });
    expect(result.sample).toMatchObject({ interval: 500_000, population: 2008 });
    expect(readFileSync(`${save}.bb`, 'utf8')).toBe(
      `${'T:1:500000 \n'.repeat(800)}T:1:2 :2:499998 \n${'T:2:500000 \n'.repeat(1207)}`,
    );
  });
});

it("periodic gives intervals that hold the full runs' CPI and speedup, from one plan for every point", async () => {
  const options = { onWarning() {}, programs: [PHASES], vary: SLOWER, jobs: 1 };
  const comparison = await compare({ ...options, sample: { method: 'periodic', ...SMALL, count: 8 } });
  const [first, second] = comparison.runs.map(({ sample }) => sample);
  const { runs: full } = await compare(options);
  const starts = first.intervals.map(({ start }) => start);
  expect(second.intervals.map(({ start }) => start)).toEqual(starts);
  expect(starts.filter((start) => start < 50_000)).toHaveLength(2);
  // Two CPIs of 1.5 and six of about 0.26 have a deviation of 0.574: 2.365 * 0.574 * sqrt(0.92 / 8).
  expect(first.cpi.margin).toBeCloseTo(0.46, 1);
  expect(Math.abs(first.cpi.value - 1 / full[0].ipc)).toBeLessThan(0.05);
  expect(first.speedup).toEqual({ value: 1, margin: 0 });
  expect(Math.abs(second.speedup.value - full[0].cycles / full[1].cycles)).toBeLessThan(
    second.speedup.margin,
  );
  expect(second.speedup.margin).toBeLessThan(0.3);
  const figures = [second.speedup.value, second.speedup.margin].map((figure) => figure.toFixed(3));
  expect(comparisonTable(comparison, 80)).toMatch(
    new RegExp(
      `^program, estimated from 8 periodic intervals\n.*speedup +±.*\n.*\n6 .* ${figures.join(' +')} `,
    ),
  );
});

describe('warming', () => {
  const one = (index, interval) => {
    const folder = newFolder();
    fileWith('one.weights', '1 0\n', folder);
    return {
      method: 'simpoint',
      interval,
      warmup: 0,
      load: fileWith('one.simpoints', `${index} 0\n`, folder),
    };
  };

  it('finds in the caches and TLBs what was last used long before', async () => {
    const walk = `la a2, data\n${rounds(4096, 'ld t0, 0(a2)\naddi a2, a2, 64')}`;
    const program = assemble(`${walk}\n${fast(20_000)}\n${walk}`, '.bss\n.balign 4096\ndata: .zero 262144');
    const run = (skip, index) =>
      simulate({
        ...QUIET,
        program,
        skip,
        set: { prefetch: 'none', branch: 'perfect' },
        sample: { ...one(index, 1000), warmup: 1000, functionalWarmup: 100 },
      });
    // The data fits the L2 and its TLB, and not the L1D. Each fourth instruction loads a new line.
    const warm = await run(0, 105);
    expect(warm.caches.l1d.misses / warm.instructions).toBeCloseTo(0.25, 2);
    expect([warm.caches.l2.misses, warm.tlbs.l2tlb.misses]).toEqual([0, 0]);
    // What --skip passes over warms nothing, as in a full run.
    const cold = await run(20_000, 85);
    expect(cold.caches.l2.misses / cold.instructions).toBeCloseTo(0.25, 1);
  });

  it('trains both predictors functionally, and only the branch predictor in a replay', async () => {
    const program = assemble(rounds(20_000, 'ld t1, 0(sp)\nandi t0, s0, 7\nbnez t0, 2f\nnop\n2:'));
    const run = (lengths) =>
      simulate({ ...QUIET, program, set: { value: 'last' }, sample: { ...one(400, 200), ...lengths } });
    const cold = await run({ functionalWarmup: 0, branchWarmup: 0 });
    const functional = await run({ functionalWarmup: 20_000, branchWarmup: 0 });
    const replayed = await run({ functionalWarmup: 0, branchWarmup: 20_000 });
    expect(replayed.branches.mispredicted).toBe(0);
    expect(cold.branches.mispredicted).toBeGreaterThan(1000);
    expect(functional.branches.mispredicted).toBe(0);
    expect(replayed.value.predicted).toBeLessThan(replayed.value.eligible);
    expect(functional.value.predicted).toBe(functional.value.eligible);
    const { value } = await run({ functionalWarmup: 0, warmup: 2000 });
    expect(value.predicted).toBe(value.eligible);
  });

  it('gives the same from a long replay of branches, compiled or not', async () => {
    const sample = { ...one(1500, 2000), functionalWarmup: 0 };
    const run = async (engine) => {
      vi.stubEnv('SPECULA_ENGINE', engine);
      return withoutHost(await simulate({ ...QUIET, program: 'lisp', sample }).finally(vi.unstubAllEnvs));
    };
    expect(await run('auto')).toEqual(await run('javascript'));
  });
});

describe('what is estimated', () => {
  const sample = { method: 'periodic', ...SMALL, count: 2 };

  it('is the region that the guest marks, as in a full run', async () => {
    const program = assemble([slow(3000), m5(0x40), fast(5000), m5(0x41), slow(9000)].join('\n'));
    const result = await simulate({ ...QUIET, program, sample: { ...sample, method: 'simpoint' } });
    expect(result).toMatchObject({ marked: true, instructions: 20_005, sample: { population: 10 } });
    expect(result.loads / 5000).toBeCloseTo(1, 2);
    expect(result.sample.intervals[0].start % 2000).toBe(5);
  });

  it('is what --skip, --warmup and --limit leave', async () => {
    const result = await simulate({
      ...QUIET,
      program: PHASES,
      skip: 50_000,
      warmup: 1001,
      limit: 8000,
      sample,
    });
    expect(result).toMatchObject({ instructions: 8000, loads: 2000, exitCode: 0, sample: { population: 4 } });
    expect(result.sample.intervals.map(({ start, index }) => start - 2000 * index)).toEqual([51_001, 51_001]);
  });

  it('is the same from a checkpoint as after the skip that made it', async () => {
    const restore = join(newFolder(), 'phases.ckpt');
    await checkpoint({ ...FULL, program: PHASES, skip: 40_000, output: restore });
    const options = { ...QUIET, program: PHASES, sample: { ...sample, method: 'simpoint' } };
    const restored = await simulate({ ...options, restore, skip: 2000 });
    expect(restored).toMatchObject({ skip: 42_000, instructions: 158_007 });
    expect(withoutHost(restored)).toEqual(withoutHost(await simulate({ ...options, skip: 42_000 })));
  });

  it('is exactly the full run, if that is too short to sample', async () => {
    const options = { program: 'lisp', skip: 1000, warmup: 3000, limit: 20_000, set: { value: 'stride' } };
    const warnings = [];
    const onWarning = (message) => warnings.push(message);
    const { sample, ...result } = await simulate({ ...QUIET, ...options, onWarning, sample: 'simpoint' });
    const { dumps, ...full } = await simulate({ ...FULL, ...options });
    delete full.aliasing.static;
    expect(withoutHost(result)).toEqual(withoutHost(full));
    expect(sample.intervals).toMatchObject([{ start: 4000, instructions: 20_000, weight: 1, cycleShare: 1 }]);
    expect(warnings).toEqual(['20000 instructions are too few to sample, so they are all simulated']);
  });

  it.each([0, 1e6])('ends at a fault, which is reported, after a skip of %i', async (skip) => {
    const program = assemble(`${fast(2000)}\nld t0, 0(zero)`);
    const { fault } = await execute({ ...FULL, program });
    const result = await simulate({ ...QUIET, program, skip, sample });
    expect(result).toMatchObject({ exitCode: 139, fault, instructions: skip ? 0 : 8002 });
  });
});

describe('the command', () => {
  const FLAGS = ['--sample-interval', '2000', '--sample-warmup', '500', '--sample-functional-warmup', '0'];

  it('gives every pass the input, passes the output on once, and says that it has estimated', () => {
    // It reads a byte for each burst of work, and would end early without them.
    const program = assemble(
      `2: li a0, 0\nla a1, byte\nli a2, 1\nli a7, 63\necall\nbeqz a0, 3f\n${print('byte', 1)}\n${fast(200)}\nj 2b\n3:`,
      '.data\nbyte: .zero 1',
    );
    const input = 'sampled '.repeat(5);
    const { status, stdout, stderr } = specula(
      ['run', program, '--sample', 'periodic', '--sample-count', '4', '--jobs', '1', ...FLAGS],
      { input },
    );
    expect([status, stdout]).toEqual([0, input]);
    expect(stderr).toMatch(
      /is an ESTIMATE\n.*\n +estimated by +periodic, 4 of 16 intervals of 2,000 instructions/,
    );
    expect(stderr).toMatch(/CPI +\d\.\d+ ±\d\.\d+, with 95% confidence/);
    expect(stderr.match(/ 25\.0% +\d\.\d{3} +\d+\.\d%\n/g)).toHaveLength(4);

    const args = ['compare', program, '--sample', 'simpoint', '--sample-count', '2', '--jobs', '1', ...FLAGS];
    const folder = newFolder();
    const compared = specula([...args, '--sample-save', folder, '--json', '-'], { input });
    // Each byte takes 816 instructions, and the end of the input 10.
    expect(JSON.parse(compared.stdout).runs[0].instructions).toBe(40 * 816 + 10);
    expect(existsSync(join(folder, 'program.simpoints'))).toBe(true);
  });

  it('refuses a flag that would do nothing', () => {
    const { status, stderr } = specula(['run', 'lisp', '--sample-seed', '1']);
    expect([status, stderr]).toEqual([125, expect.stringMatching(/Add --sample simpoint/)]);
  });
});

it.each([
  [{ sample: 'simpoints' }, /unknown way to sample "simpoints". Did you mean "simpoint"/],
  [{ sample: { method: 'simpoint', intervals: 3 } }, /no option "intervals". Did you mean "interval"/],
  [{ sample: { method: 'simpoint', interval: 0 } }, /--sample-interval must be a whole number/],
  [{ sample: { method: 'simpoint', interval: '5G' } }, /at most 4096M/],
  [{ sample: { method: 'simpoint', branchWarmup: '1G' } }, /at most 500M/],
  [{ sample: { method: 'simpoint', seed: 0.5 } }, /--sample-seed must be a whole number/],
  [{ sample: { method: 'periodic', count: 1 } }, /one interval gives no confidence interval/],
  [{ sample: { method: 'periodic', save: 'x' } }, /Use --sample simpoint/],
  [{ sample: { method: 'simpoint', save: '/no/such/x' } }, /cannot write "\/no\/such\/x.bb"/],
  [{ sample: { method: 'simpoint', load: '/no/such/x' } }, /cannot read "\/no\/such\/x.simpoints"/],
  [{ sample: 'simpoint', skip: '1G' }, /nothing is left to measure/],
  [{ jobs: 2 }, /Drop --jobs, or add --sample/],
])('refuses %j', async (options, message) => {
  await expect(simulate({ ...FULL, program: PHASES, ...options })).rejects.toThrow(message);
});
