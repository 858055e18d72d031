/** What a guest can and cannot do to files that these tests create. */
import { execFileSync } from 'node:child_process';
import { existsSync, linkSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { randomFrom } from '../support/random.js';
import { fileWith, gcc, newFolder, PICOLIBC } from '../support/tools.js';
import { build, contentsOf, folderWith, GLIBC, outcomeOf, runGuest, underQemu } from './guests.js';

let elf = '';
beforeAll(() => {
  elf = build(GLIBC, 'operations.c', ['-O2', '-static']);
});

function scene() {
  const top = folderWith({
    'work/mine': 'mine',
    'work/sub/deep': 'deep',
    'work-too/secret': 'secret',
    'out/secret': 'secret',
    'out/other': 'other',
  });
  const [folder, out] = [join(top, 'work'), join(top, 'out')];
  symlinkSync('../out/secret', join(folder, 'relative'));
  symlinkSync(join(out, 'secret'), join(folder, 'absolute'));
  symlinkSync('../out/new', join(folder, 'dangling'));
  symlinkSync('../out', join(folder, 'door'));
  return { top, folder, out };
}

/** Each step is an operation of `operations.c`, and what it must answer. */
async function expectAnswers(steps, options) {
  const run = await runGuest(elf, { stdin: steps.map(([line]) => `${line}\n`).join(''), ...options });
  const answers = run.stdout.split('\n');
  expect(steps.map(([line], index) => [line, answers[index]])).toEqual(steps);
  return run;
}

it('a guest cannot plant a link or a folder at a name that its next run is given', async () => {
  const { folder, out } = scene();
  const args = ['direct', 'moved', 'chained', '../out/result'];
  const plant = [
    ['symlink ../out/other direct', 'ok'],
    ['symlink ../out/other sub/harmless', 'ok'],
    ['rename sub/harmless moved', 'ok'],
    ['symlink door/other chained', 'ok'],
    ['symlink other ../out/result', 'EACCES'],
    ['mkdir ../out/result', 'EACCES'],
    ['rename sub ../out/result', 'EACCES'],
  ];
  await expectAnswers(plant, { folder, args });
  const reads = [
    ['read direct', 'ENOENT'],
    ['read moved', 'ENOENT'],
    ['read chained', 'EACCES'],
  ];
  await expectAnswers(reads, { folder, args });
  expect(readdirSync(out)).toEqual(['other', 'secret']);
});

describe.each([false, true])('with isPrivate %s', (isPrivate) => {
  it('nothing leads out of the working folder, and what is outside does not show', async () => {
    const { top, folder, out } = scene();
    const before = contentsOf(top);
    const paths = [
      ...[
        '../out/secret',
        '../out/missing',
        '../missing/secret',
        '../work-too/secret',
        'sub/../../out/secret',
      ],
      ...[join(out, 'secret'), join(out, 'missing'), '/specula/work/../out/secret', '/specula/out/secret'],
      ...['door/secret', 'door/new', '../out/../work/mine'],
    ];
    const following = ['read', 'write', 'append', 'stat', 'list', 'truncate', 'chmod', 'chdir'];
    const lines = [
      ...[...paths, 'relative', 'absolute', 'dangling'].flatMap((path) => [
        ...following.map((verb) => `${verb} ${path}`),
        `link-target ${path} stolen`,
      ]),
      ...paths.flatMap((path) => [
        ...['create', 'mkdir', 'unlink', 'rmdir'].map((verb) => `${verb} ${path}`),
        ...['rename', 'link'].flatMap((verb) => [`${verb} ${path} stolen`, `${verb} mine ${path}`]),
        `symlink mine ${path}`,
      ]),
      ...[
        'list ..',
        'list /',
        'chdir ..',
        'chmod ..',
        'write ../new',
        'rename ../work ../moved',
        'rmdir ../work',
      ],
    ];
    const { warnings } = await expectAnswers(
      lines.map((line) => [line, 'EACCES']),
      { folder, isPrivate },
    );
    expect(contentsOf(top)).toEqual(before);
    expect(warnings).toHaveLength(6);
    expect(warnings[0]).toMatch(/^the guest was denied "\.\.\/out\/secret": .*--allow$/);
    expect(new Set(warnings).size).toBe(6);
  });

  it("nor do the guest's own links, renames and open folders", async () => {
    const { folder, out } = scene();
    const before = contentsOf(out);
    await expectAnswers(
      [
        ['read ../work/mine', 'ok mine'],
        [`read ${folder}/sub/deep`, 'ok deep'],
        ['symlink ../out made', 'ok'],
        ['write made/secret', 'EACCES'],
        ['symlink .. sub/up', 'ok'],
        ['read sub/up/mine', 'ok mine'],
        ['rename sub/up up', 'ok'],
        ['write up/out/secret', 'EACCES'],
        ['symlink loop loop', 'ok'],
        ['read loop', 'ELOOP'],
        ['mkdir sub/inner', 'ok'],
        ['at sub/inner', 'ok'],
        ['read ../../mine', 'ok mine'],
        ['rename ../inner ../../inner', 'ok'],
        ['write ../../out/secret', 'EACCES'],
        ['at ..', 'ok'],
        ['read out/secret', 'EACCES'],
        ['list .', 'EACCES'],
      ],
      { folder, isPrivate },
    );
    expect(contentsOf(out)).toEqual(before);
  });

  it('an argument grants one file, which need not exist, and never a folder', async () => {
    const { top, folder, out } = scene();
    const args = ['../out/secret', `--output=${out}/made`, '-o../out/short', '..', '/', out, top];
    await expectAnswers(
      [
        ['read ../out/secret', 'ok secret'],
        [`read ${out}/made`, 'ENOENT'],
        [`write ${out}/made new`, 'ok'],
        ['read ../out/made', 'ok new'],
        ['write ../out/short', 'ok'],
        ['read ../out/other', 'EACCES'],
        ['write ../out/third', 'EACCES'],
        [`list ${out}`, 'EACCES'],
        ['read ../work-too/secret', 'EACCES'],
      ],
      { folder, args, isPrivate },
    );
    expect(existsSync(join(out, 'made'))).toBe(!isPrivate);
  });

  it('a link that is named in the arguments lets its target be read, and not written', async () => {
    const steps = [
      ['read relative', 'ok secret'],
      ['write relative', 'EACCES'],
      ['write dangling', 'EACCES'],
    ];
    await expectAnswers(steps, { folder: scene().folder, args: ['relative', 'dangling'], isPrivate });
  });

  it('--allow grants a folder', async () => {
    const { folder, out } = scene();
    const steps = [
      ['read absolute', 'ok secret'],
      ['write dangling made', 'ok'],
      ['list door', 'ok new other secret'],
      ['read ../work-too/secret', 'EACCES'],
    ];
    await expectAnswers(steps, { folder, allow: [out], isPrivate });
    expect(contentsOf(out).new).toBe(isPrivate ? undefined : 'made');
  });

  it('the sysroot comes first, holds its links in, and is read-only even within the working folder', async () => {
    const { folder } = scene();
    const sysroot = folderWith({ 'usr/lib/data': 'data' }, join(folder, 'root'));
    symlinkSync('/usr/lib', join(sysroot, 'lib'));
    const [before, { mode }] = [contentsOf(sysroot), statSync(join(sysroot, 'usr/lib/data'))];
    const changes = ['write', 'append', 'truncate', 'unlink', 'chmod', 'fchmod', 'map', 'link', 'rename'];
    await expectAnswers(
      [
        ['read /lib/data', 'ok data'],
        ['read /../lib/../../../lib/data', 'ok data'],
        ['read root/lib/data', 'ok data'],
        ...['/lib', 'root/lib'].flatMap((lib) => [
          ...changes.map((verb) => [`${verb} ${lib}/data`, 'EACCES']),
          [`write ${lib}/new`, 'EACCES'],
        ]),
        ['rename root moved', 'EBUSY'],
      ],
      { folder, sysroot, isPrivate },
    );
    expect([contentsOf(sysroot), statSync(join(sysroot, 'usr/lib/data')).mode]).toEqual([before, mode]);
  });
});

it("a library's probes find nothing, and warn of nothing", async () => {
  const probes = [
    '/etc/ld.so.cache',
    '/etc/localtime',
    '/usr/lib/locale/locale-archive',
    '/proc/meminfo',
    '/sys/devices',
  ];
  const { warnings } = await expectAnswers(probes.map((path) => [`read ${path}`, 'ENOENT']));
  expect(warnings).toEqual([]);
});

it('a FIFO is denied, and does not hang', async () => {
  const folder = newFolder();
  execFileSync('mkfifo', [join(folder, 'fifo')]);
  const { warnings } = await expectAnswers(
    [
      ['read fifo', 'EACCES'],
      ['write fifo', 'EACCES'],
    ],
    { folder },
  );
  expect(warnings).toEqual([expect.stringContaining('a device, pipe or socket')]);
});

it('/tmp is private, and the user hears of what is left there', async () => {
  const name = `${basename(newFolder())}.left`;
  const steps = [
    [`write /tmp/${name} kept`, 'ok'],
    [`read /tmp/${name}`, 'ok kept'],
    ['list /tmp', `ok ${name}`],
  ];
  const { warnings } = await expectAnswers(steps);
  expect(existsSync(`/tmp/${name}`)).toBe(false);
  expect(warnings).toEqual([expect.stringMatching(/left \/tmp\/.*--allow \/tmp/)]);
});

it('a semihosted guest has the same bounds', async () => {
  const source = `#include <errno.h>\n#include <stdio.h>
    int main(void) { return fopen("mine", "r") && !fopen("../out/secret", "w") && !fopen("relative", "r") ? errno : 0; }`;
  const { folder, out } = scene();
  expect((await runGuest(gcc('peek.c', source, PICOLIBC), { folder })).status).toBe(13);
  expect(contentsOf(out).secret).toBe('secret');
});

it("a run gives back the host's descriptors", async () => {
  const source = `#include <fcntl.h>\n#include <sys/mman.h>
    int main(void) { for (int i = 0; i < 2; i++) mmap(0, 1, 1, MAP_SHARED, open(i ? "a" : "b", O_CREAT | O_RDWR, 0666), 0); }`;
  const program = build(GLIBC, fileWith('leak.c', source));
  const before = readdirSync('/dev/fd').length;
  expect(Object.keys(outcomeOf(await runGuest(program)).files)).toEqual(['a', 'b', 'in.txt']);
  expect(readdirSync('/dev/fd').length).toBe(before);
});

it('a file in the overlay lives on under a name that the guest had not met', async () => {
  const folder = folderWith({ file: 'text' });
  linkSync(join(folder, 'file'), join(folder, 'twin'));
  const stdin = 'append file +more\nunlink file\nread twin\n';
  expect((await runGuest(elf, { stdin, folder, isPrivate: true })).stdout).toBe('ok\nok\nok text+more\n');
});

it.each([1, 2, 3, 4, 5, 6])(
  "random operations give QEMU's answers, with and without the overlay: seed %i",
  async (seed) => {
    const { pick, between } = randomFrom(seed);
    const path = () =>
      Array.from({ length: pick([1, 1, 2, 2, 3]) }, () => pick(['a', 'b', 'c', 'd', 'e'])).join('/');
    const verbs =
      'read read write append create list stat mkdir mkdir rmdir unlink unlink rename rename link symlink truncate';
    const stdin = Array.from(
      { length: between(400, 600) },
      () => `${pick(verbs.split(' '))} ${path()} ${path()}\n`,
    ).join('');
    const prepared = () => {
      const folder = folderWith({ 'a/a': 'one', 'a/b/c': 'two', b: 'three'.repeat(9000), 'c/d': 'four' });
      linkSync(join(folder, 'b'), join(folder, 'c/b'));
      return folder;
    };
    const expected = underQemu(elf, [], { stdin, folder: prepared() });
    const direct = await runGuest(elf, { stdin, folder: prepared() });
    const explained = ({ stdout }) =>
      stdout.split('\n').map((answer, index) => `${stdin.split('\n')[index]}: ${answer}`);
    expect(explained(direct)).toEqual(explained(expected));
    expect(outcomeOf(direct)).toEqual(expected);

    const overlaid = await runGuest(elf, { stdin, folder: prepared(), isPrivate: true });
    expect([overlaid.stdout, overlaid.instructions]).toEqual([expected.stdout, direct.instructions]);
    expect(contentsOf(overlaid.folder)).toEqual(contentsOf(prepared()));
  },
);
