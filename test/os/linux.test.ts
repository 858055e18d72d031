import { copyFileSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { SpeculaError } from '../../src/base/errors.js';
import { parseExecutable } from '../../src/os/elf.js';
import { loadBiasOf } from '../../src/os/elf-tables.js';
import { addressOf, functionNames, functionsAt } from '../../src/os/symbols.js';
import { fileWith, newFolder, specula } from '../support/tools.js';
import {
  build,
  contentsOf,
  folderWith,
  GLIBC,
  INPUT,
  outcomeOf,
  runGuest,
  SYSROOT,
  underQemu,
} from './guests.js';

describe('system calls', () => {
  let elf = '';
  beforeAll(() => {
    elf = build(GLIBC, 'calls.c', ['-O1', '-static', '-lm']);
  });

  it.each(['files', 'pipes', 'memory', 'signals', 'machine'])("on %s give QEMU's results", async (topic) => {
    const expected = underQemu(elf, [topic]);
    expect(expected).toMatchObject({ status: 0, stdout: expect.stringContaining(' = -1 E') });
    const direct = await runGuest(elf, { args: [topic] });
    // On the host, a link with .. is left dangling.
    const withoutTarget = (outcome) =>
      JSON.parse(JSON.stringify(outcome).replace(/"link to [^"]*"/, '"link"'));
    expect(withoutTarget(outcomeOf(direct))).toEqual(withoutTarget(expected));

    const overlaid = await runGuest(elf, { args: [topic], job: 'run', isPrivate: true });
    expect([overlaid.stdout, overlaid.instructions]).toEqual([expected.stdout, direct.instructions]);
    expect(contentsOf(overlaid.folder)).toEqual(INPUT);
  });
});

describe('a program that', () => {
  let elf = '';
  beforeAll(() => {
    elf = build(GLIBC, 'endings.c', ['-O1', '-static']);
  });

  it.each([
    ['assert', 134, /^aborted/],
    ['terminate', 143, /SIGTERM/],
    ['broken-pipe', 141, /SIGPIPE/],
    ['read-only', 139, /which is read-only/],
  ])('ends by %s has status %i', async (ending, status, cause) => {
    for (const job of ['exec', 'run']) {
      const run = await runGuest(elf, { job, args: [ending] });
      expect(run).toMatchObject({ status, cause: expect.stringMatching(cause) });
      expect(run.stderr.includes('Assertion `!IS("assert")\' failed')).toBe(ending === 'assert');
    }
  });

  it.each([
    ['thread', /starts a thread.*Rebuild/],
    ['fork', /starts another process.*Rebuild/],
    ['system', /starts another process/],
    ['exec', /runs another, "other"/],
    ['empty-pipe', /reads an empty pipe, and would wait for ever/],
    ['futex', /\(futex\), and would wait for ever/],
    ['pause', /would wait for ever/],
  ])('needs %s is refused', async (ending, message) => {
    const error = await runGuest(elf, { args: [ending] }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SpeculaError);
    expect(error.message).toMatch(message);
  });

  it.each([
    ['socket', 97, [expect.stringContaining('no network')]],
    ['probe', 38, ['system call 258 (riscv_hwprobe) is not supported, and returns ENOSYS']],
    ['guard', 12, []],
  ])('tries a %s gets errno %i', async (ending, status, warnings) => {
    expect(await runGuest(elf, { args: [ending] })).toMatchObject({ status, warnings });
  });

  it('faults is told where, in a PIE or in a library', () => {
    const pie = build(GLIBC, 'endings.c', ['-O1']);
    expect(specula(['exec', pie, '--', 'read-only']).stderr).toMatch(/ in poke\+0x\w+ \(/);
    expect(specula(['exec', pie, '--', 'library']).stderr).toMatch(/ in strlen\+0x\w+ of libc\.so\.6 /);
  });
});

it("a symbol's address is the one that the running PIE sees", async () => {
  const source =
    '#include <stdio.h>\nint tail_main(void) { return 0; }\nint main(void) { printf("%ld", (long)main); }';
  const elf = build(GLIBC, fileWith('where.c', source));
  const [file, address] = [readFileSync(elf), Number((await runGuest(elf)).stdout)];
  expect([addressOf(file, 'main'), addressOf(file, 'printf'), addressOf(file, 'ain')]).toEqual([
    address,
    undefined,
    undefined,
  ]);
  const linked = address + 4 - loadBiasOf(file);
  expect(functionsAt(file, [linked]).get(linked)).toBe('main+0x4');
  expect(functionNames(file)).toEqual(expect.arrayContaining(['main', 'tail_main']));
});

it('a program may ask the linker for a larger stack', async () => {
  const source = fileWith('deep.c', 'int main(void) { volatile char deep[20 << 20]; return deep[0] = 7; }');
  expect((await runGuest(build(GLIBC, source))).status).toBe(139);
  expect((await runGuest(build(GLIBC, source, ['-Wl,-z,stack-size=0x2000000']))).status).toBe(7);
});

describe('libraries', () => {
  const LOADER = 'ld-linux-riscv64-lp64d.so.1';
  const plain = () => build(GLIBC, fileWith('plain.c', 'int main(void) { return 5; }'));

  it.each([true, false])(
    'are found in a merged /usr with absolute links; /lib is there: %s',
    async (hasLib) => {
      const sysroot = newFolder();
      const libraries = join(sysroot, 'usr/lib/riscv64-linux-gnu');
      mkdirSync(libraries, { recursive: true });
      for (const name of [LOADER, 'libc.so.6'])
        copyFileSync(join(SYSROOT, 'lib', name), join(libraries, name));
      if (hasLib) symlinkSync('/usr/lib', join(sysroot, 'lib'));
      symlinkSync(`/lib/riscv64-linux-gnu/${LOADER}`, join(sysroot, 'usr/lib', LOADER));
      expect(await runGuest(plain(), { sysroot })).toMatchObject({ status: 5, warnings: [] });
    },
  );

  it('are found beside the program, and by dlopen', async () => {
    const folder = folderWith({
      'lib/six.c': 'int six(void) { return 6; }',
      'bin/main.c': `#include <dlfcn.h>
        int six(void);
        int main(void) { return six() * ((double (*)(double))dlsym(dlopen("libm.so.6", RTLD_NOW), "sqrt"))(49); }`,
    });
    const library = build(
      GLIBC,
      join(folder, 'lib/six.c'),
      ['-shared', '-fPIC'],
      join(folder, 'lib/libsix.so'),
    );
    const flags = [`-L${folder}/lib`, '-lsix', '-Wl,-rpath,$ORIGIN/../lib'];
    const elf = build(GLIBC, join(folder, 'bin/main.c'), flags, join(folder, 'bin/main'));
    expect(await runGuest(elf, { folder })).toMatchObject({ status: 42, warnings: [] });
    const elsewhere = await runGuest(elf);
    expect([elsewhere.status, elsewhere.warnings[0]]).toEqual([127, expect.stringContaining('--allow')]);
    await expect(parseExecutable(readFileSync(library), 'it')).rejects.toThrow('it is a shared library');
  });

  it('whose loader is missing or damaged get a refusal that names --sysroot', async () => {
    const [elf, whole] = [plain(), readFileSync(join(SYSROOT, 'lib', LOADER))];
    await expect(runGuest(elf, { sysroot: newFolder() })).rejects.toThrow(/is not in .*--sysroot/);
    for (const contents of ['', whole.subarray(0, 5000), readFileSync('/bin/sh')]) {
      const sysroot = folderWith({ [`lib/${LOADER}`]: contents });
      await expect(runGuest(elf, { sysroot })).rejects.toThrow(/is damaged.*--sysroot/);
    }
  });
});
