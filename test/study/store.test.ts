import { spawnSync } from 'node:child_process';
import {
  appendFileSync,
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { Lab, READER, simulatedAgain, until, withoutHost } from '../support/study.js';
import { FREESTANDING, gcc, newFolder, ROOT, specula } from '../support/tools.js';

const reader = readFileSync(gcc('reader.c', READER, ['-O1', ...FREESTANDING]));
const PAIR = ['lzw', '--limit', '2k', '--vary', 'value=none,last'];

describe.concurrent('the store', () => {
  test('runs only what is new, and two studies share it', async () => {
    const study = (values) =>
      `programs = ["lzw"]\nlimit = "2k"\nstore = "../kept"\nvary.value = ${JSON.stringify(values)}`;
    const lab = new Lab({
      'a/study.toml': study(['none', 'last']),
      'b/study.toml': study(['last', 'stride', 'none']),
    });
    const first = await lab.compare(['a/study.toml']);
    const listed = await lab.compare(['b/study.toml', '--dry-run']);
    expect(listed.stdout).toMatch(/^stored .*last\nto run .*stride\nstored .*none\n/);
    const second = await lab.compare(['b/study.toml']);
    expect(second.stderr).toContain('2 of 3 runs are in the store');
    expect(simulatedAgain(first, second)).toEqual([false, true, false]);
    expect([second.runs[2], second.runs[0]]).toEqual(first.runs);
    expect(lab.stored('kept')).toHaveLength(3);
    expect(simulatedAgain(first, await lab.compare(['a/study.toml', '--no-store']))).toEqual([true, true]);
  });

  test('knows a run by its binary, arguments, slice and machine', async () => {
    const lab = new Lab({ 'reader.elf': reader, one: '1', two: '1' });
    await lab.compare(['reader.elf', '--', 'one']);
    const isNew = async (...args) =>
      !(await lab.compare(['reader.elf', '--dry-run', ...args])).stdout.startsWith('stored');
    expect(await isNew('--set', 'recovery=squash', '--', 'one')).toBe(false);
    expect(await isNew('--', 'two')).toBe(true);
    for (const flags of [
      ['--skip', '1'],
      ['--warmup', '1'],
      ['--limit', '99'],
      ['--set', 'core.robEntries=32'],
    ])
      expect(await isNew(...flags, '--', 'one'), flags[0]).toBe(true);
    appendFileSync(lab.path('reader.elf'), 'x');
    expect(await isNew('--', 'one')).toBe(true);
  });

  test('knows a source file again, until it is edited', async () => {
    const lab = new Lab({ 'reader.c': READER });
    const first = await lab.compare(['reader.c']);
    expect(simulatedAgain(first, await lab.compare(['reader.c']))).toEqual([false]);
    lab.write('reader.c', READER.replace('100 *', '200 *'));
    expect(simulatedAgain(first, await lab.compare(['reader.c']))).toEqual([true]);
  });

  const instructionsOf = ({ runs }) => runs.map(({ instructions }) => instructions);

  test.each([
    ['as it runs', []],
    ['as it is fast-forwarded', ['--skip', '100']],
  ])('notices a change in a file that the guest reads %s', async (_, flags) => {
    const lab = new Lab({ 'reader.elf': reader, data: '1' });
    const again = (...more) =>
      lab.compare(['reader.elf', '--vary', 'value=none,last', ...flags, ...more, '--', 'data']);
    const first = await again();
    lab.write('unrelated', '');
    expect(simulatedAgain(first, await again())).toEqual([false, false]);
    lab.write('data', '7');
    const changed = await again();
    expect(instructionsOf(changed)).toEqual(instructionsOf(await again('--no-store')));
    expect(changed.runs[0].instructions).toBeGreaterThan(5 * first.runs[0].instructions);
    lab.write('data', '1');
    expect((await again()).runs).toEqual(first.runs);
  });

  test('notices a file that was missing, and another working folder', async () => {
    const env = { SPECULA_STORE: newFolder() };
    const [here, there] = [{}, { data: '2' }].map(
      (files) => new Lab({ 'reader.elf': reader, ...files }, { env }),
    );
    const count = async (lab) => instructionsOf(await lab.compare(['reader.elf', '--', 'data']))[0];
    expect(await count(here)).toBeLessThan(100);
    const ofTwo = await count(there);
    here.write('data', '4');
    expect([ofTwo > 500, (await count(here)) > 1.8 * ofTwo]).toEqual([true, true]);
  });

  test('notices other input on stdin', async () => {
    const lab = new Lab({ 'reader.elf': reader });
    const given = (input) => lab.compare(['reader.elf'], { input });
    const first = await given('1');
    expect((await given('7')).runs[0].instructions).toBeGreaterThan(5 * first.runs[0].instructions);
    expect((await given('1')).runs).toEqual(first.runs);
  });

  test("does not hide that a checkpoint's input has changed", async () => {
    const lab = new Lab({ 'reader.elf': reader, data: '11' });
    specula(['checkpoint', 'reader.elf', '--skip', '100', '--output', 'saved', '--', 'data'], {
      cwd: lab.folder,
    });
    const again = () => lab.compare(['reader.elf', '--restore', 'saved', '--', 'data']);
    expect((await again()).status).toBe(0);
    lab.write('data', '19');
    expect((await again()).runs[0].error).toMatch(/data/);
  });

  test('is not used by another build of the simulator', async () => {
    const lab = new Lab();
    for (const name of ['bin', 'dist', 'machines', 'programs/elf', 'package.json'])
      cpSync(join(ROOT, name), lab.path(`copy/${name}`), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), lab.path('copy/node_modules'));
    const listed = () =>
      spawnSync(process.execPath, [lab.path('copy/bin/specula.js'), 'compare', ...PAIR, '--dry-run'], {
        env: lab.env,
        encoding: 'utf8',
      }).stdout;
    await lab.compare(PAIR);
    expect(listed()).toContain('2 in the store');
    appendFileSync(lab.path('copy/dist/core/core.js'), '\n');
    expect(listed()).toContain('0 in the store');
  });

  test('repeats the warnings of a stored run, and writes the files of --sample-save again', async () => {
    const lab = new Lab();
    const args = [...PAIR, '--sample', 'simpoint', '--sample-interval', '700', '--sample-save', 'saved'];
    const first = await lab.compare(args);
    expect(first.stderr).toContain('make no whole interval');
    rmSync(lab.path('saved.weights'));
    expect((await lab.compare(args)).stderr).toBe(first.stderr);
    expect(existsSync(lab.path('saved.weights'))).toBe(true);
    const unsaved = await lab.compare(args.slice(0, -2));
    const again = await lab.compare(args.slice(0, -2));
    expect([again.stderr, again.runs]).toEqual([first.stderr, unsaved.runs]);
  });

  test('simulates a damaged run again', async () => {
    const lab = new Lab();
    const first = await lab.compare(PAIR);
    const [cut, altered] = lab.stored();
    writeFileSync(cut, readFileSync(cut).subarray(0, 500));
    writeFileSync(altered, readFileSync(altered, 'utf8').replace(/"cycles":(\d)/, '"cycles":9$1'));
    const second = await lab.compare(PAIR);
    expect(simulatedAgain(first, second)).toEqual([true, true]);
    expect(withoutHost(second.runs)).toEqual(withoutHost(first.runs));
  });

  test('costs no result when it cannot be written, and is left whole', async () => {
    const lab = new Lab();
    // A write stops short at the limit, as on a full disk.
    const full = await lab.compare([...PAIR, '--json', '-'], {
      prefix: ['sh', '-c', 'ulimit -f 1; exec "$@"', 'sh'],
    });
    expect([full.status, full.stderr]).toEqual([
      0,
      expect.stringMatching(/^specula: warning: cannot keep a run in .*\n$/),
    ]);
    const left = readdirSync(lab.path('store'), { recursive: true, withFileTypes: true });
    expect(left.filter((entry) => entry.isFile())).toEqual([]);
    expect(withoutHost((await lab.compare(PAIR)).runs)).toEqual(withoutHost(JSON.parse(full.stdout).runs));
  });

  test("goes on without the user's own, if that cannot be made", async () => {
    const lab = new Lab({ store: 'a file' });
    const { status, stderr, runs } = await lab.compare(PAIR);
    expect([status, runs.length, stderr]).toEqual([0, 2, expect.stringContaining('will not be kept')]);
  });
});

describe('a study that is stopped', () => {
  const args = ['lzw', '--limit', '120k', '--vary', 'core.robEntries=32,64,96,128'];
  const unbroken = {};
  beforeAll(async () => Object.assign(unbroken, await new Lab().compare(args)));

  test.each(['SIGINT', 'SIGKILL'])('by %s goes on where it was', async (signal) => {
    const lab = new Lab();
    const { child, ended } = lab.start(args);
    await until(() => lab.stored().length > 0);
    child.kill(signal);
    expect(await ended).toMatchObject({ signal, stdout: '' });
    const kept = lab.stored().map((path) => JSON.parse(readFileSync(path, 'utf8')).result);
    const resumed = await lab.compare(args);
    expect(simulatedAgain({ runs: kept }, resumed).filter(Boolean)).toHaveLength(4 - kept.length);
    expect(withoutHost(resumed.runs)).toEqual(withoutHost(unbroken.runs));
  });
});

test('two commands may fill one store at once', async () => {
  const lab = new Lab();
  const [first, second] = await Promise.all([lab.compare(PAIR), lab.compare(PAIR)]);
  expect(withoutHost(second.runs)).toEqual(withoutHost(first.runs));
  const third = await lab.compare(PAIR);
  expect(simulatedAgain({ runs: [...first.runs, ...second.runs] }, third)).toEqual([false, false]);
});
