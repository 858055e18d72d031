/** `--prewarm`, against counts worked out on paper and against runs that must give the same. */
import { describe, expect, it, vi } from 'vitest';
import { checkpoint, compare, list, simulate } from '../../../dist/index.js';
import { pluginText } from '../../support/plugins.js';
import { withoutHost } from '../../support/study.js';
import { assemble, fileWith, newFolder, specula } from '../../support/tools.js';

const QUIET = { onOutput() {}, onWarning() {} };
const run = (options) => simulate({ ...QUIET, ...options });
const namesOf = (kind) =>
  list()
    .predictors.filter((predictor) => predictor.kind === kind && predictor.name !== 'none')
    .map(({ name }) => name);

async function under(engine, body) {
  vi.stubEnv('SPECULA_ENGINE', engine);
  try {
    return await body();
  } finally {
    vi.unstubAllEnvs();
  }
}

/** Two instructions, and then passes of 2 + 4 × 4096 + 2 over 256 KB. The label is at the start of the last of 20. */
const PASS = 16_388;
const SWEEP = assemble(
  `li s0, 19
  nop
  1: lui t0, %hi(data)
  lui t1, 1
  2: ld t2, %lo(data)(t0)
  addi t0, t0, 64
  addi t1, t1, -1
  bnez t1, 2b
  addi s0, s0, -1
  bnez s0, 1b
  .globl last
  last: lui t0, %hi(data)
  lui t1, 1
  2: ld t2, %lo(data)(t0)
  addi t0, t0, 64
  addi t1, t1, -1
  bnez t1, 2b`,
  '.bss\n.balign 4096\ndata: .skip 262144',
);
const LAST_PASS = {
  program: SWEEP,
  skip: 2 + 19 * PASS,
  set: { prefetch: 'none', 'speculation.wrongPath': false },
};

describe('what is warmed', () => {
  it('the caches and TLBs, from the whole fast-forward', async () => {
    const cold = await run(LAST_PASS);
    expect(cold.caches.l1d.misses).toBe(4096);
    expect(cold.caches.l2.misses).toBeGreaterThanOrEqual(4096);
    // The last 100 instructions touch 25 lines. The rest are known only from the fast-forward.
    const warm = await run({ ...LAST_PASS, prewarm: 100 });
    expect(warm).toMatchObject({ prewarm: 100, instructions: cold.instructions });
    expect(warm.caches.l2.misses).toBeLessThanOrEqual(1);
    expect([cold.tlbs.l2tlb.misses, warm.tlbs.l2tlb.misses]).toEqual([65, 0]);
  });

  /** 200 loads of a constant each, and 200 branches that are always taken, in rounds of 602. */
  const WIDE = assemble(
    `la s1, data\nli s0, 100\n1:\n${'ld t0, 0(s1)\nbnez t0, 2f\nnop\n2: sd t0, 8(s1)\n'.repeat(200)}addi s0, s0, -1\nbnez s0, 1b`,
    '.data\ndata: .dword 7, 0',
  );
  const ONE_ROUND = { program: WIDE, skip: 50_000, limit: 600 };

  it('the branch predictor', async () => {
    const [cold, warm] = [await run(ONE_ROUND), await run({ ...ONE_ROUND, prewarm: 40_000 })];
    expect(cold.branches.mispredicted).toBeGreaterThan(150);
    expect(warm.branches.mispredicted).toBe(0);
  });

  it.each(['address=stride', 'value=last', 'value=hybrid', 'renaming=value-file'])(
    '%s, whether it acts or observes',
    async (choice) => {
      const [kind, name] = choice.split('=');
      const set = { [kind]: name, observers: choice, 'speculation.wrongPath': false };
      const [cold, warm] = [
        await run({ ...ONE_ROUND, set }),
        await run({ ...ONE_ROUND, set, prewarm: 40_000 }),
      ];
      expect([cold[kind].predicted, cold.observers[0].predicted]).toEqual([0, 0]);
      for (const counts of [warm[kind], warm.observers[0]])
        expect(counts).toMatchObject({ eligible: warm.loads, correct: warm.loads });
      expect(warm.loads).toBeGreaterThanOrEqual(199);
    },
  );

  it('a plug-in, whose numbers go on without a break', async () => {
    const text = pluginText(
      'value',
      `create(_, context) {
        let [commits, latest, stores, cycle] = [0, undefined, undefined, 0];
        const require = (holds) => { if (!holds) throw new Error('a number has jumped'); };
        return {
          storageBits: 0,
          predict: (_load, out) => (out.offer(7, 0), commits >= 10000),
          commit(load) {
            commits++;
            require(latest === undefined || [3, 5].includes((load.instructionNumber - latest) | 0));
            require(context.cycle() >= cycle && context.committed() >= 3 * (commits - 1));
            [latest, cycle] = [load.instructionNumber, context.cycle()];
          },
          commitStore(store) {
            require(stores === undefined || store.storeNumber === ((stores + 1) | 0));
            stores = store.storeNumber;
          },
        };
      }`,
    );
    const set = { value: fileWith('counting.ts', text) };
    // A third of the instructions are loads.
    expect((await run({ ...ONE_ROUND, set, prewarm: 27_000 })).value.predicted).toBe(0);
    const { value, loads } = await run({ ...ONE_ROUND, set, prewarm: 33_000 });
    expect(value.correct).toBe(loads);
  });

  it('the load predictors, before each interval of a sample', async () => {
    const sample = { method: 'periodic', interval: 600, count: 2, warmup: 0, functionalWarmup: 0 };
    const options = { program: WIDE, skip: 30_000, set: { value: 'last' }, jobs: 1 };
    expect((await run({ ...options, sample })).value.predicted).toBe(0);
    const warm = await run({
      ...options,
      prewarm: 25_000,
      sample: { ...sample, functionalWarmup: undefined },
    });
    expect(warm.sample.functionalWarmup).toBe(25_000);
    expect(warm.value.correct).toBe(warm.loads);
  });
});

const SLICE = { program: 'objectdb', skip: 300_000, prewarm: 60_000, warmup: 1000, limit: 5000 };

describe('what must give the same result', () => {
  const KINDS = ['address', 'value', 'renaming'];
  const observers = KINDS.flatMap((kind) => namesOf(kind).map((name) => `${kind}=${name}`)).join(' ');

  it('observers change nothing else', async () => {
    const observed = await run({ ...SLICE, set: { observers } });
    const rest = ({ observers, overlap, config, seesFuture, ...counts }) => withoutHost(counts);
    expect(rest(observed)).toEqual(rest(await run(SLICE)));
    expect(observed.observers.find(({ name }) => name === 'address=oracle').correct).toBe(observed.loads);
  });

  it.each([
    { observers },
    { value: 'avpp', address: 'rpt', 'address.scope': 'both', renaming: 'two-hop', prefetch: 'ampm' },
    { value: 'composite', renaming: 'value-file', 'renaming.confidence': 'perfect', prefetch: 'stream' },
    {
      value: 'eves',
      'value.scope': 'all',
      'value.lookupLatency': 12,
      'value.late': 'stall',
      branch: 'perfect',
    },
  ])('either engine (%#)', async (set) => {
    const [plain, compiled] = [
      await under('javascript', () => run({ ...SLICE, set })),
      await under('webassembly', () => run({ ...SLICE, set })),
    ];
    expect(withoutHost(compiled)).toEqual(withoutHost(plain));
  });

  it.each([
    ['default', { dependence: namesOf('dependence') }],
    ['default', { 'core.robEntries': [16, 1024], prefetch: ['ampm', 'stream'], value: ['none', 'stride'] }],
    ['gem5-o3', { 'core.robEntries': [32, 512], branch: ['tournament', 'gshare', 'perfect'] }],
  ])('a point of a study, which shares its warming, and a run alone (%s, %#)', async (machine, vary) => {
    const { program, ...slice } = SLICE;
    const { points, runs } = await compare({
      programs: [program],
      ...slice,
      machine,
      vary,
      jobs: 1,
      onWarning() {},
    });
    for (const [index, set] of points.entries())
      expect(withoutHost(runs[index])).toEqual(withoutHost(await run({ ...SLICE, machine, set })));
  });

  it('--from, and the --skip that comes to the same place', async () => {
    const counts = ({ from, skip, ...rest }) => withoutHost(rest);
    const bySkip = counts(await run({ ...LAST_PASS, prewarm: 20_000 }));
    const byName = { ...LAST_PASS, skip: 0, from: 'last', prewarm: 20_000 };
    expect(counts(await run(byName))).toEqual(bySkip);
    const { program, ...slice } = byName;
    const vary = { recovery: ['squash', 'reissue'] };
    const { runs } = await compare({ programs: [program], ...slice, vary, jobs: 1 });
    expect(runs[0]).toMatchObject({ from: 'last', skip: 0 });
    expect(counts(runs[0])).toEqual(bySkip);
  });

  it('a guest that reads and prints before --from does each once', () => {
    const echo = (bytes) =>
      `li a0, 0\nla a1, text\nli a2, ${bytes}\nli a7, 63\necall\nmv a2, a0\nli a0, 1\nli a7, 64\necall`;
    const program = assemble(`${echo(2)}\n${echo(3)}\n.globl rest\nrest: ${echo(9)}`, '.bss\ntext: .skip 16');
    const { status, stdout } = specula(['run', program, '--from', 'rest', '--prewarm', '1M'], {
      input: 'abcdefg',
    });
    expect([status, String(stdout)]).toEqual([0, 'abcdefg']);
  });
});

it('a diagram counts cycles from where the core starts', async () => {
  let diagram = '';
  const onDiagram = (text) => {
    diagram += text;
  };
  await run({ ...SLICE, warmup: 0, limit: 5, pipeview: { onDiagram } });
  // A warm instruction cache gives the first instruction at once.
  expect(diagram).toMatch(/^from cycle 0 /);
});

describe('mistakes', () => {
  it.each([
    [
      { prewarm: '2M', skip: '1M' },
      /--prewarm is the last part .* 2000000 instructions and --skip is 1000000\. Lower/,
    ],
    [{ prewarm: 5 }, /--skip is 0/],
    [{ prewarm: 'lots', skip: '1M' }, /--prewarm must be a whole number/],
    [{ prewarm: -1, skip: '1M' }, /--prewarm must be a whole number/],
  ])('refuses %j', (options, message) =>
    expect(run({ program: 'lzw', ...options })).rejects.toThrow(message),
  );

  it('says that a checkpoint keeps no warming', async () => {
    const output = `${newFolder()}/lzw.checkpoint`;
    await checkpoint({ ...QUIET, program: 'lzw', skip: 5000, output });
    await expect(run({ program: 'lzw', restore: output, prewarm: 100 })).rejects.toThrow(
      /take it 100 instructions sooner/,
    );
    expect(await run({ program: 'lzw', restore: output, skip: 100, prewarm: 100, limit: 10 })).toMatchObject({
      skip: 5100,
    });
  });

  it('says that a guest ended, or faulted, while the machine was warmed', async () => {
    await expect(run({ program: SWEEP, skip: '1M', prewarm: '1M' })).rejects.toThrow(
      /ended, with status 0, after/,
    );
    const faulted = await run({ program: assemble('ld t0, 0(sp)\nld t0, 0(zero)'), skip: 100, prewarm: 100 });
    expect(faulted).toMatchObject({ exitCode: 139, instructions: 0, caches: { l1d: { accesses: 0 } } });
  });

  it("shortens a suite's warming to the caller's skip, and refuses a suite's own mistake", async () => {
    const suite = (keys) =>
      `suite:${fileWith('s.toml', `format = 1\n[[programs]]\nprogram = "lzw"\nlimit = 100\n${keys}`)}/lzw`;
    const program = suite('skip = 9000\nprewarm = 5000');
    const prewarmOf = async (options) => (await run({ program, ...options })).prewarm;
    expect([await prewarmOf({}), await prewarmOf({ skip: 2000 }), await prewarmOf({ prewarm: 0 })]).toEqual([
      5000, 2000, 0,
    ]);
    await expect(prewarmOf({ prewarm: 9001 })).rejects.toThrow(/--skip is 9000/);
    await expect(run({ program: suite('prewarm = 1') })).rejects.toThrow(
      /s\.toml, program 1: prewarm is the last part/,
    );
  });

  it.each([
    [{ skip: 200_000 }, true],
    [{ skip: 200_000, warmup: 20_000 }, true],
    [{ skip: 200_000, prewarm: 50_000 }, false],
    [{ skip: 100_000, warmup: 100_000 }, false],
    [{ skip: 1000 }, false],
    [{}, false],
  ])('warns of a cold machine after %j: %s', async (slice, isCold) => {
    const warnings = [];
    await run({ program: 'lzw', limit: 100, ...slice, onWarning: (message) => warnings.push(message) });
    expect(warnings).toEqual(isCold ? [expect.stringMatching(/the machine is cold.*Add --prewarm/)] : []);
  });
});
