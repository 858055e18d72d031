/** A suite that samples its members, and the snapshots that are kept for it or written for a large guest. */
import {
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { compare, simulate } from '../../../dist/index.js';
import { READER, withoutHost } from '../../support/study.js';
import { assemble, FREESTANDING, fileWith, gcc, newFolder, print } from '../../support/tools.js';

afterEach(() => vi.unstubAllEnvs());

const SAMPLE = { method: 'simpoint', interval: 2000, count: 3, warmup: 500, functionalWarmup: 1000 };
const SAMPLE_LINE =
  'sample = { method = "simpoint", interval = 2000, count = 3, warmup = 500, functionalWarmup = 1000 }';
const reader = gcc('reader.c', READER, FREESTANDING);

function newSuite(member = `program = "${reader}"\nargs = ["digits"]`, sample = SAMPLE_LINE) {
  const folder = newFolder();
  const cache = join(folder, 'cache');
  vi.stubEnv('SPECULA_CACHE', cache);
  const digits = fileWith('digits', '99999', folder);
  const file = fileWith(
    'suite.toml',
    `format = 1\n[defaults]\n${sample}\n[[programs]]\nname = "one"\n${member}`,
    folder,
  );
  const run = async (options) => {
    const [warnings, output] = [[], []];
    let emulated = 0;
    const result = await simulate({
      program: `suite:${file}/one`,
      ...(options?.limit === undefined && options?.skip === undefined && { jobs: 1 }),
      onWarning: (message) => warnings.push(message),
      onOutput: (_, data) => output.push(Buffer.from(data)),
      onProgress: ({ instructions }) => {
        emulated = instructions;
      },
      ...options,
    });
    return { result: withoutHost(result), warnings, output: String(Buffer.concat(output)), emulated };
  };
  const files = () =>
    readdirSync(join(cache, 'samples'), { recursive: true })
      .map((name) => join(cache, 'samples', name))
      .filter((path) => statSync(path).isFile());
  const stamps = () => files().map((path) => `${path} ${statSync(path).ino} ${statSync(path).mtimeMs}`);
  return { folder, cache, file, digits, run, files, stamps };
}

describe("a suite's own sample", () => {
  it('is what --sample gives, and is made only once for any machine or command', async () => {
    const { folder, file, run, stamps } = newSuite();
    const first = await run();
    const plain = await simulate({
      program: reader,
      args: ['digits'],
      folder,
      sample: SAMPLE,
      jobs: 1,
      onWarning() {},
    });
    expect(first.result).toEqual({ ...withoutHost(plain), program: 'one' });
    expect(first.emulated).toBeGreaterThan(first.result.instructions);

    const made = stamps();
    const again = await run();
    expect(again.result).toEqual(first.result);
    expect(again.emulated).toBeLessThan(first.result.instructions / 2);
    const { runs } = await compare({
      programs: [file],
      vary: { 'core.robEntries': [320, 16] },
      jobs: 2,
      onWarning() {},
    });
    expect(runs[0].cycles).toBe(first.result.cycles);
    expect(runs[1].cycles).toBeGreaterThan(runs[0].cycles);
    expect(stamps()).toEqual(made);
  });

  it("gives the guest's output again", async () => {
    const loop = 'li s0, 2000\n1: addi s0, s0, -1\nbnez s0, 1b';
    const program = assemble(`${loop}\n${print('text', 5)}`, '.data\ntext: .ascii "hello"');
    const { run } = newSuite(`program = "${program}"`);
    expect([(await run()).output, (await run()).output]).toEqual(['hello', 'hello']);
  });

  it('is made again if any of its files is damaged or gone', async () => {
    const { run, files } = newSuite();
    const { result } = await run();
    const flip = (path) => {
      const bytes = readFileSync(path);
      bytes[bytes.length >> 1] ^= 1;
      writeFileSync(path, bytes);
    };
    const whole = files().map((path) => [path, readFileSync(path)]);
    for (const [index, [path, bytes]] of whole.entries()) {
      [flip, rmSync, (each) => truncateSync(each, 10)][index % 3](path);
      const again = await run();
      expect(again.result).toEqual(result);
      expect(again.emulated).toBeGreaterThan(result.instructions);
      if (!path.endsWith('manifest')) expect(readFileSync(path).equals(bytes)).toBe(true);
    }
  });

  it('is made again when an input changes, and so is a stored run that came from it', async () => {
    const { folder, file, digits, run, files } = newSuite();
    const before = (await run()).result.instructions;
    const stored = async () =>
      (await compare({ programs: [file], store: join(folder, 'store'), jobs: 1, onWarning() {} })).runs[0];
    expect((await stored()).instructions).toBe(before);
    const old = files();
    writeFileSync(digits, '99111');
    // Each digit stands for as many hundred rounds: 21 in place of 45.
    expect((await stored()).instructions / before).toBeCloseTo(21 / 45, 1);
    expect(old.some((path) => !existsSync(path))).toBe(true);
  });

  it("gives way to the caller's slice, and keeps no sample of the caller's", async () => {
    const { cache, run } = newSuite();
    expect((await run({ limit: 100 })).result).toMatchObject({ instructions: 100, dumps: [] });
    expect((await run({ skip: 0 })).result).not.toHaveProperty('sample');
    expect((await run({ sample: { method: 'simpoint', seed: 5 } })).result.sample).toMatchObject({
      seed: 5,
      warmup: 500,
    });
    expect(existsSync(cache)).toBe(false);
  });

  it('warns that it trains a load predictor briefly, and keeps a longer sample beside it', async () => {
    const { cache, run } = newSuite();
    const warns = ({ warnings }) => warnings.some((message) => message.includes('add --prewarm'));
    const set = { value: 'last' };
    expect([warns(await run()), warns(await run({ set }))]).toEqual([false, true]);
    const longer = await run({ set, prewarm: 3000 });
    expect([warns(longer), longer.result.sample.functionalWarmup]).toEqual([false, 3000]);
    expect(readdirSync(join(cache, 'samples'))).toHaveLength(2);
  });

  it('runs all the same if the cache cannot be written', async () => {
    const { digits, run } = newSuite();
    const { result } = await run();
    vi.stubEnv('SPECULA_CACHE', join(digits, 'cache'));
    expect(await run()).toMatchObject({
      result,
      warnings: expect.arrayContaining([expect.stringMatching(/cannot write snapshots.*SPECULA_CACHE/)]),
    });
  });

  it.each([
    ['sample = "simpiont"', /"sample" of one's suite file: .*simpoint/],
    ['sample = { method = "simpoint", counts = 3 }', /no option "counts"/],
    ['sample = { method = "simpoint", save = "x" }', /Drop "save" and "load"/],
    ['sample = 3', /sample must be/],
  ])('refuses %s', (line, message) => expect(newSuite(undefined, line).run()).rejects.toThrow(message));
});

it("a large guest's starts go through the disk, with the same result, and leave nothing there", async () => {
  // It numbers 33,000 pages, and then adds the numbers up. A wrong sum faults, and a lost page fails the commit check.
  const pass = (body) =>
    `la t0, data\nli t1, 33000\nlui t3, 1\n1: ${body}\nadd t0, t0, t3\naddi t1, t1, -1\nbnez t1, 1b`;
  const program = assemble(
    `${pass('sd t1, 0(t0)')}\n${pass('ld t2, 0(t0)\nbne t2, t1, 9f')}\nj 8f\n9: unimp\n8:`,
    '.bss\n.balign 4096\ndata: .skip 33000 * 4096',
  );
  const { cache, digits } = newSuite();
  const warnings = [];
  const sample = { method: 'periodic', interval: 1000, count: 3, warmup: 100, functionalWarmup: 100 };
  const run = async () =>
    withoutHost(
      await simulate({
        program,
        skip: 140_000,
        sample,
        jobs: 2,
        onWarning: (message) => warnings.push(message),
      }),
    );
  const throughDisk = await run();
  expect(throughDisk).toMatchObject({ exitCode: 0, fault: null });
  expect(readdirSync(join(cache, 'scratch'))).toEqual([]);
  expect(warnings).toEqual([]);
  vi.stubEnv('SPECULA_CACHE', join(digits, 'cache'));
  expect(await run()).toEqual(throughDisk);
  expect(warnings).toEqual([expect.stringContaining('They are held in memory')]);
});
