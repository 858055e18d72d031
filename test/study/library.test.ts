/** The built library, as a user imports it. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import * as library from '../../dist/index.js';
import { runOnCore } from '../support/machine.js';
import { assemble, ROOT } from '../support/tools.js';

const { compare, execute, simulate, SpeculaError } = library;
const quiet = { onOutput() {} };
const outsideHost = ({ host, ...rest }) => rest;
const STACKED = { address: 'hybrid', value: 'hybrid', recovery: 'reissue' };

it('exports the jobs, its error and what a plug-in needs, by the name specula', () => {
  const script = "import * as specula from 'specula'; console.log(Object.keys(specula).join(' '))";
  expect(
    execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT, encoding: 'utf8' }),
  ).toBe(
    'ComparisonError SpeculaError checkpoint compare defineAddressPredictor defineDependencePredictor defineRenamingPredictor ' +
      'defineValuePredictor execute list parameter pcIndex resolveConfig simulate\n',
  );
});

it('a result has every field that a stored result of format 1 has, with its type', async () => {
  const shape = (value) =>
    value && typeof value === 'object'
      ? Object.fromEntries(Object.entries(value).map(([key, field]) => [key, shape(field)]))
      : typeof value;
  const stored = JSON.parse(readFileSync(join(ROOT, 'test/fixtures/result-format-1.json'), 'utf8'));
  const result = await simulate({
    program: stored.program,
    limit: stored.limit,
    set: stored.config,
    ...quiet,
  });
  expect(shape(result)).toMatchObject(shape(stored));
  expect(result.format).toBe(stored.format);
});

describe('a program counted on paper', () => {
  // Two to set up, five in each of 100 rounds, and three to exit.
  const program = assemble(
    'li s0, 100\nli s1, 7\n1: sd s1, -8(sp)\nld a1, -8(sp)\nld zero, 0(sp)\naddi s0, s0, -1\nbnez s0, 1b',
  );

  it('is counted whole', async () => {
    const result = await simulate({ program, set: { address: 'oracle', value: 'oracle' } });
    expect(result).toMatchObject({
      instructions: 505,
      loads: 200,
      stores: 100,
      branches: { committed: 100 },
      address: { eligible: 200, predicted: 200, correct: 200 },
      value: { eligible: 100, predicted: 100, correct: 100 },
      ipc: 505 / result.cycles,
    });
    expect(await execute({ program })).toMatchObject({ instructions: 505, loads: 200, stores: 100 });
  });

  it.each([
    [{ skip: 2, limit: 51 }, 51, 11],
    [{ warmup: 3, limit: 50 }, 50, 10],
    [{ skip: 100, warmup: 102 }, 303, 60],
    [{ limit: 1 }, 1, 0],
    [{ limit: 10_000 }, 505, 100],
  ])('is counted exactly within %j', async (slice, instructions, stores) => {
    expect(await simulate({ program, ...slice })).toMatchObject({ instructions, stores, exitCode: 0 });
    expect(await execute({ program, ...slice })).toMatchObject({ instructions, stores, exitCode: 0 });
  });

  it.each([{ skip: 505 }, { warmup: 505 }, { skip: 300, warmup: 300 }])(
    'leaves nothing to measure after %j',
    async (slice) => {
      for (const job of [simulate, execute])
        await expect(job({ program, ...slice })).rejects.toThrow(
          /after 505 instructions, so nothing is left/,
        );
    },
  );
});

it('the warm-up and the rest add up to the whole, in every counter', async () => {
  // A size is no count, and a static load that runs in both parts is one load of the whole.
  // The CPI stack is rounded from `commitSlots`, which must add up.
  const notAdditive = ['storageBits', 'static', 'cpiStack'];
  const counters = (value, key) => {
    if (notAdditive.includes(key)) return [];
    if (typeof value !== 'object') return [value];
    return Object.entries(value).flatMap(([name, field]) => counters(field, name));
  };
  const run = async (slice) => {
    const result = await simulate({ program: 'sheet', set: STACKED, ...slice });
    const { format, program, args, from, skip, warmup, limit, exitCode, fault, ...measured } = result;
    const { ipc, marked, seesFuture, config, host, ...counts } = measured;
    return counters(counts);
  };
  const [first, rest, whole] = [
    await run({ limit: 70_001 }),
    await run({ warmup: 70_001, limit: 50_000 }),
    await run({ limit: 120_001 }),
  ];
  expect(first.map((count, index) => count + rest[index])).toEqual(whole);
});

it.each(['javascript', 'webassembly'])(
  'cycles and counts stay exact past 2^32, run as %s',
  async (engine) => {
    vi.stubEnv('SPECULA_ENGINE', engine);
    onTestFinished(() => vi.unstubAllEnvs());
    const elf = join(ROOT, 'programs/elf/compiler.elf');
    const run = (start) =>
      runOnCore(
        elf,
        { ...STACKED, 'address.clearInterval': 0, 'value.clearInterval': 0, 'dependence.clearInterval': 0 },
        {
          args: ['1'],
          beforeRun({ pipeline: { clock, counts, emulator }, commit }) {
            clock.now = commit.lastCommitAt = commit.committedBefore = emulator.instructions = start;
            for (const group of [counts, counts.loadWaits, counts.dependence])
              for (const [key, value] of Object.entries(group)) if (value === 0) group[key] = start;
          },
        },
      );
    const start = 2 ** 32 - 5000;
    const [early, late] = [await run(0), await run(start)];
    expect(late.cycles).toBeGreaterThan(100_000);
    expect(late).toEqual(early);
    expect(late.pipeline.counts.instructions).toBe(start + early.instructions);
    expect(late.emulator.instructions).toBe(start + early.instructions);
  },
);

it('compare gives what separate runs give, in table order, on any number of threads', async () => {
  const common = { limit: '30k', skip: 1000, args: ['2'] };
  const vary = { value: ['none', 'stride'], 'core.robEntries': [16, 64] };
  const expected = [];
  for (const program of ['lzw', 'lisp']) {
    for (const value of vary.value) {
      for (const rob of vary['core.robEntries']) {
        expected.push(
          outsideHost(await simulate({ program, set: { value, 'core.robEntries': rob }, ...common })),
        );
      }
    }
  }
  for (const jobs of [1, 3]) {
    expect(
      (await compare({ programs: ['lzw', 'lisp'], vary, jobs, ...common })).runs.map(outsideHost),
    ).toEqual(expected);
  }
});

it('compare varies whole machines, under the same settings', async () => {
  const { runs } = await compare({
    programs: ['lzw'],
    vary: { machine: ['small', 'gem5-o3'] },
    set: { value: 'last' },
    limit: 100,
  });
  expect(runs.map(({ config }) => [config.core.robEntries, config.value.name])).toEqual([
    [48, 'last'],
    [192, 'last'],
  ]);
});

it('an interval within one cycle takes one', async () => {
  const program = assemble('nop\nnop\nnop\nnop');
  expect(await simulate({ program, warmup: 1, limit: 1 })).toMatchObject({
    instructions: 1,
    cycles: 1,
    ipc: 1,
  });
});

it('compare gives every run the same input', async () => {
  const program = assemble('li a0, 0\naddi a1, sp, -64\nli a2, 64\nli a7, 63\necall\nli a7, 93\necall');
  const { runs } = await compare({
    programs: [program],
    vary: { dependence: ['never', 'blind', 'oracle'] },
    stdin: 'five!',
  });
  expect(runs.map(({ exitCode }) => exitCode)).toEqual([5, 5, 5]);
});

it('a guest fault is a result, and bad input an error', async () => {
  expect(
    await simulate({ program: assemble('nop\nld a0, 0(zero)', '', ['-Wl,-Ttext=0x10000']) }),
  ).toMatchObject({
    exitCode: 139,
    instructions: 1,
    fault: { pc: '0x10004', function: '_start+0x4', instruction: 'ld a0, 0(zero)' },
  });
  await expect(simulate({ program: 'lzw', value: 'stride' })).rejects.toThrow(
    /unknown option "value".*Settings go in "set"/,
  );
  await expect(simulate({ program: 'lzw', args: '3' })).rejects.toThrow(/"args" must be an array/);
  await expect(simulate({ program: 'lzw', set: 'value=last' })).rejects.toThrow(/"set" must be an object/);
  await expect(simulate('lzw')).rejects.toBeInstanceOf(SpeculaError);
  await expect(compare({ programs: [] })).rejects.toBeInstanceOf(SpeculaError);
});
