import { copyFileSync, cpSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkpoint, compare, execute, SpeculaError, simulate } from '../../../dist/index.js';
import { packagePath } from '../../../src/host/package-files.js';
import { pack, unpack } from '../../../src/run/checkpoint/container.js';
import {
  build,
  contentsOf,
  folderWith,
  GLIBC,
  INPUT,
  outcomeOf,
  SYSROOT,
  underQemu,
} from '../../os/guests.js';
import { RESUME, RESUME_CHECKPOINT, RESUME_FILES } from '../../support/resume.js';
import { assemble, fileWith, newFolder, PICOLIBC, specula } from '../../support/tools.js';

const BARE = 'riscv64-unknown-elf-gcc';
const BOARD = [
  '-DHTIF',
  '-O1',
  '-mcmodel=medany',
  '-nostdlib',
  '-ffreestanding',
  '-Wl,--no-relax,-Ttext=0x80000000',
];
const quiet = { onOutput() {}, onWarning() {} };
const newPath = () => join(newFolder(), 'made.ckpt');

/** All that a run shows, in a new folder unless it is given one. */
async function observe(job, { files = INPUT, folder = folderWith(files), ...options }) {
  const seen = { stdout: '', stderr: '', warnings: [] };
  const { host, ...result } = await job({
    ...options,
    folder,
    onOutput: (stream, data) => {
      seen[stream] += Buffer.from(data).toString('latin1');
    },
    onWarning: (message) => seen.warnings.push(message),
  });
  return { ...seen, result, files: contentsOf(folder) };
}

async function checkpointOf({ files = INPUT, folder = folderWith(files), ...options }) {
  const output = newPath();
  const before = contentsOf(folder);
  await checkpoint({ ...quiet, ...options, folder, output });
  expect(contentsOf(folder)).toEqual(before);
  return output;
}

async function expectUnbroken(guest, start, rest = {}, job = simulate) {
  const restore = await checkpointOf({ ...guest, ...start });
  const restored = await observe(job, { ...guest, ...rest, restore });
  expect(restored).toEqual(await observe(job, { ...guest, ...rest, ...start }));
  return restored;
}

async function refusalOf(job, options) {
  const error = await job({ ...quiet, ...options }).then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(SpeculaError);
  return error.message;
}

describe('a restored run equals an unbroken one', () => {
  it('of a static program, in every statistic', async () => {
    const set = { value: 'stride', recovery: 'reissue' };
    const { result } = await expectUnbroken(
      { program: 'ocean' },
      { skip: '200k' },
      { set, warmup: 1000, limit: 3000 },
    );
    expect(result).toMatchObject({ skip: 200_000, instructions: 3000 });
  });

  it('with open files, mappings, a pipe and signals', async () => {
    const { result } = await expectUnbroken(
      { ...RESUME, files: RESUME_FILES },
      { from: 'halfway', skip: 900 },
    );
    expect(result).toMatchObject({ from: 'halfway', skip: 900, exitCode: 3 });
  });

  it.each([
    ['a dynamic program', GLIBC, 'surroundings.c', ['-O1'], 3000],
    ['semihosting', BARE, 'library.c', PICOLIBC, 9000],
    ['HTIF', BARE, 'portable.c', BOARD, 1500],
  ])('under %s', async (_name, compiler, source, flags, skip) => {
    const guest = { program: build(compiler, source, flags), stdin: 'typed\n' };
    const { stdout, result } = await expectUnbroken(guest, { from: 'main', skip }, {}, execute);
    expect([stdout.length > 20, result.fault]).toEqual([true, null]);
  });

  it('between and after m5 markers, with the warnings', async () => {
    const both = 'li a0, 0\nli a1, 0\n.word 0x42 << 25 | 0x7b';
    const program = assemble(`li a7, 999\necall\n${both}\nnop\nnop\n${both}\nnop\nnop`);
    const within = await expectUnbroken({ program }, { from: 'm5:roi' }, {}, execute);
    expect(within).toMatchObject({ result: { instructions: 5 }, warnings: [expect.stringContaining('999')] });
    const after = await expectUnbroken({ program }, { skip: 11 }, {}, execute);
    expect(after.warnings[1]).toMatch(/ended before the measurement/);
  });

  it('after more --skip, and from a checkpoint of a restored guest', async () => {
    const guest = { ...RESUME, files: RESUME_FILES };
    const first = await checkpointOf({ ...guest, from: 'halfway', skip: 10 });
    const second = await checkpointOf({ ...guest, restore: first, skip: 2000 });
    expect(await observe(execute, { ...guest, restore: second, skip: 300 })).toEqual(
      await observe(execute, { ...guest, from: 'halfway', skip: 2310 }),
    );
    expect(await refusalOf(execute, { ...RESUME, stdin: 'FROM', restore: second })).toMatch(/stdin/);
  });

  it("in a comparison, with a suite's input file and slice", async () => {
    const folder = folderWith({ ...RESUME_FILES, typed: RESUME.stdin });
    const member = `name = "one"\nprogram = "${RESUME.program}"\nargs = ["in.txt"]\nstdin = "typed"\nskip = 1300\nlimit = 3000`;
    const program = `suite:${fileWith('suite.toml', `format = 1\n[[programs]]\n${member}`, folder)}/one`;
    const restore = await checkpointOf({ program, folder });
    const { runs } = await compare({
      programs: [program],
      restore,
      vary: { value: ['none', 'last'] },
      jobs: 1,
    });
    const unbroken = await observe(simulate, { program, set: { value: 'last' }, files: RESUME_FILES });
    expect(runs[1]).toEqual({ ...unbroken.result, host: runs[1].host });
    expect(runs[0]).toMatchObject({ skip: 1300, instructions: 3000 });
    writeFileSync(join(folder, 'typed'), RESUME.stdin.toUpperCase());
    expect(await refusalOf(execute, { program, restore })).toMatch(/stdin does not start with/);
    expect(await refusalOf(execute, { program, restore, stdin: RESUME.stdin })).toMatch(
      /stdin is a pipe.*a file of 19/,
    );
  });
});

it('a stored checkpoint of format 1 goes on as its program does under QEMU', async () => {
  const folder = folderWith(RESUME_FILES);
  const { stdout, stderr, result } = await observe(execute, {
    ...RESUME,
    folder,
    restore: RESUME_CHECKPOINT,
  });
  const expected = underQemu(RESUME.program, RESUME.args, {
    stdin: RESUME.stdin,
    folder: folderWith(RESUME_FILES),
  });
  expect(outcomeOf({ stdout, status: result.exitCode, folder })).toEqual(expected);
  expect(stderr).toBe((await observe(execute, { ...RESUME, files: RESUME_FILES })).stderr);
  const [inner, second] = ['inner', 'second'].map((name) => statSync(join(folder, name)));
  expect([inner.mode & 0o777, second.nlink]).toEqual([0o751, 2]);
});

it('the command writes a checkpoint, and restores it', () => {
  const cwd = newFolder();
  const made = specula(['checkpoint', 'lzw', '--skip', '1M', '--output', 'lzw.ckpt'], { cwd });
  expect([made.status, made.stderr]).toEqual([0, expect.stringContaining('after 1,000,000 instructions')]);
  const restored = specula(['exec', 'lzw', '--restore', 'lzw.ckpt'], { cwd });
  expect([restored.status, restored.stdout]).toEqual([
    0,
    underQemu(packagePath('programs/elf/lzw.elf')).stdout,
  ]);
  const refused = specula(['run', 'lisp', '--restore', 'lzw.ckpt'], { cwd });
  expect([refused.status, refused.stderr]).toEqual([
    125,
    expect.stringMatching(/^specula: .*another binary: lzw.*\n$/),
  ]);
  expect(specula(['run', 'lzw', '--restore', 'lzw.ckpt', '--json', 'lzw.ckpt'], { cwd }).stderr).toMatch(
    /is an input/,
  );
});

describe('--restore refuses', () => {
  const stored = readFileSync(RESUME_CHECKPOINT);
  /** It must have changed nothing. */
  async function refusal({ bytes = stored, folder = folderWith(RESUME_FILES), ...options }) {
    const before = contentsOf(folder);
    const message = await refusalOf(execute, {
      ...RESUME,
      restore: fileWith('c', bytes),
      folder,
      ...options,
    });
    expect(contentsOf(folder)).toEqual(before);
    return message;
  }
  const flipped = (bytes, at, bits = 1) => bytes.map((byte, index) => (index === at ? byte ^ bits : byte));
  function edited(edit) {
    const { manifest, data } = unpack(stored);
    const parsed = JSON.parse(manifest);
    edit(parsed.snapshot);
    return pack(JSON.stringify(parsed), [new Uint8Array(data)]);
  }

  it('a file with any byte changed, or cut anywhere', () => {
    for (let at = 0; at < stored.length; at += at < 100 ? 1 : 37) {
      expect(() => unpack(flipped(stored, at))).toThrow(/damaged|has format/);
      expect(() => unpack(stored.subarray(0, at))).toThrow(at === 0 ? /not a checkpoint/ : /cut short/);
    }
  });

  it.each([
    ['damage', () => ({ bytes: flipped(stored, 900) }), /is damaged: its checksum.*make it again/],
    ['a newer format', () => ({ bytes: flipped(stored, 20, 3) }), /has format 2.*Upgrade/],
    ['another kind of file', () => ({ restore: RESUME.program }), /is not a checkpoint/],
    ['no file', () => ({ restore: 'absent.ckpt' }), /no such file/],
    [
      'a wrong field',
      () => ({ bytes: edited(({ hart }) => hart.registers.pop()) }),
      /snapshot.hart.registers/,
    ],
    [
      'pages that it lacks',
      () => ({ bytes: edited(({ memory }) => (memory.offset = 1e9)) }),
      /manifest is not valid/,
    ],
    [
      'a node that it lacks',
      () => ({ bytes: edited(({ files }) => (files.open[3].node = 99)) }),
      /do not fit/,
    ],
    ['other arguments', () => ({ args: ['in.txt', '2'] }), /arguments "in.txt", and this run has .*"2"/],
    ['other input', () => ({ stdin: 'frog' }), /the 4 bytes that had been read.*same stdin/],
    ['--from', () => ({ from: 'halfway' }), /Give --from to "specula checkpoint"/],
  ])('%s', async (_what, options, message) => {
    expect(await refusal(options())).toMatch(message);
  });

  it('a binary that differs in one bit, and takes the same one under another name', async () => {
    const bytes = readFileSync(RESUME.program);
    const program = fileWith('resume.elf', flipped(bytes, bytes.indexOf('no name')));
    expect(await refusal({ program })).toMatch(/is of another binary: resume, whose SHA-256 starts \w{12}/);
    const renamed = {
      ...RESUME,
      program: fileWith('other', bytes),
      files: RESUME_FILES,
      restore: RESUME_CHECKPOINT,
    };
    expect(await observe(execute, renamed)).toMatchObject({
      result: { exitCode: 3 },
      warnings: [expect.stringContaining('was called resume')],
    });
  });

  it.each([
    ['in.txt', 'FIRST second line\n', /in.txt", which has changed/],
    ['log.txt', 'first and more', /log.txt", which has changed/],
    ['in.txt', undefined, /in.txt", which is missing/],
    ['old', undefined, /old.*", which is missing/],
    ['second', 'mine', /second" has appeared since.*would be lost/],
  ])('a folder in which %s is now %j', async (name, contents, message) => {
    const folder = folderWith(RESUME_FILES);
    if (contents === undefined) rmSync(join(folder, name), { recursive: true });
    else writeFileSync(join(folder, name), contents);
    expect(await refusal({ folder })).toMatch(message);
  });

  it('a path that the run has not been granted', async () => {
    const outer = folderWith({ secret: 'first second line\n' });
    const folder = folderWith(RESUME_FILES, join(outer, 'work'));
    const outside = { anchor: 'work', path: '../secret' };
    const reads = edited(({ files }) => (files.nodes[0].origin.places = [outside]));
    const writes = edited(({ files }) => (files.entries[0].place = outside));
    for (const bytes of [reads, writes]) expect(await refusal({ bytes, folder })).toMatch(/secret".*--allow/);
    expect(readFileSync(join(outer, 'secret'), 'utf8')).toBe('first second line\n');
  });

  it('a library that has changed, and takes a copy of the sysroot', async () => {
    const program = build(GLIBC, fileWith('empty.c', 'int main(void) { return 7; }'));
    const restore = await checkpointOf({ program, from: 'main' });
    const sysroot = newFolder();
    for (const name of ['ld-linux-riscv64-lp64d.so.1', 'libc.so.6'])
      cpSync(join(SYSROOT, 'lib', name), join(sysroot, 'lib', name), { dereference: true });
    expect((await execute({ program, restore, sysroot })).exitCode).toBe(7);
    const library = join(sysroot, 'lib/libc.so.6');
    const bytes = readFileSync(library);
    bytes[bytes.length >> 1] ^= 1;
    writeFileSync(library, bytes);
    expect(await refusalOf(execute, { program, restore, sysroot })).toMatch(/libc.so.6", which has changed/);
  });

  it('several programs', async () => {
    const restore = await checkpointOf({ program: 'lzw', skip: 10 });
    await expect(compare({ programs: ['lzw', 'lisp'], restore })).rejects.toThrow(/of one program/);
  });
});

describe('a file', () => {
  /** Calls openat or newfstatat on `name` before `later`, and then writes "new" to the result. */
  const guestThat = (call, a2, a3) =>
    assemble(
      `li a0, -100\nla a1, name\n${a2}\nli a3, ${a3}\nli a7, ${call}\necall\nlater: la a1, text\nli a2, 3\nli a7, 64\necall`,
      '.data\nname: .asciz "file"\ntext: .ascii "new"\n.balign 8\nstatus: .skip 128',
    );

  it('that the guest has emptied may since have come, gone or changed', async () => {
    const program = guestThat(56, 'li a2, 0x241', 0o666);
    for (const then of [{}, { file: 'old and long' }]) {
      const restore = await checkpointOf({ program, from: 'later', files: then });
      for (const now of [{}, { file: 'other' }])
        expect((await observe(execute, { program, restore, files: now })).files).toEqual({ file: 'new' });
    }
  });

  it('that the guest has only measured must keep its size', async () => {
    const program = guestThat(79, 'la a2, status', 0);
    const restore = await checkpointOf({ program, from: 'later', files: { file: 'old' } });
    const restoredWith = (file) => execute({ program, restore, folder: folderWith({ file }) });
    expect((await restoredWith('new')).exitCode).toBe(0);
    await expect(restoredWith('longer')).rejects.toThrow(/file", which has changed/);
  });
});

it('a checkpoint that cannot be taken leaves the old file alone', async () => {
  const output = newPath();
  copyFileSync(RESUME_CHECKPOINT, output);
  const refusal = (options) => refusalOf(checkpoint, { program: assemble('nop'), output, ...options });
  expect(await refusal({ skip: 4 })).toMatch(/ended, with status 0, after 4 instructions.*Lower --skip/);
  expect(await refusal({ program: assemble('ld a0, 0(zero)'), skip: 2 })).toMatch(/guest fault.*not mapped/);
  expect(await refusal({})).toMatch(/Give --skip, --from or both/);
  expect(await refusal({ skip: 1, output: undefined })).toMatch(/--output/);
  expect(await refusal({ skip: 1, args: [output] })).toMatch(/is an input of this run/);
  expect(await refusal({ skip: 1, limit: 5 })).toMatch(/unknown option "limit"/);
  expect(readFileSync(output).equals(readFileSync(RESUME_CHECKPOINT))).toBe(true);
});
