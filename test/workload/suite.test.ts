/** Suite files, through the built library. */
import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'smol-toml';
import { describe, expect, it } from 'vitest';
import { compare, execute, simulate } from '../../dist/index.js';
import { loadProgram } from '../../dist/workload/program.js';
import { readSuiteFile } from '../../dist/workload/suite/suite-file.js';
import { assemble, fileWith, newFolder, ROOT, specula } from '../support/tools.js';

it('a stored suite file of format 1 keeps its meaning, as TOML and as JSON', () => {
  const text = readFileSync(join(ROOT, 'test/fixtures/suite-format-1.toml'), 'utf8');
  for (const path of [fileWith('s.toml', text), fileWith('s.json', JSON.stringify(parse(text)))]) {
    const at = (relative) => join(dirname(path), relative);
    expect(readSuiteFile(path)).toEqual({
      description: 'A stored suite',
      members: [
        {
          name: 'solver',
          program: at('bin/solver.elf'),
          args: ['--fast'],
          stdin: at('common.in'),
          folder: at('work'),
          allow: [at('tables')],
          sysroot: at('root'),
          from: 'main',
          skip: 1_000_000,
          warmup: 2000,
          limit: 30_000,
        },
        {
          name: '401.second',
          description: 'Each default is replaced',
          program: 'lisp',
          args: [],
          stdin: '/data/second.in',
          folder: at('..'),
          allow: [],
          sysroot: at('../other root'),
          from: 'm5:roi',
          skip: 0,
          warmup: 1500,
          limit: 100_000_000,
        },
      ],
    });
  }
});

const home = newFolder();
mkdirSync(join(home, 'bin'));
const place = (name, body) => copyFileSync(assemble(body), join(home, 'bin', name));
// One to set up, two in each of 500 rounds, and three to exit.
place('loop.elf', 'li s0, 500\n1: addi s0, s0, -1\nbnez s0, 1b');
// Exits with the length of its input.
place('count.elf', 'li a0, 0\naddi a1, sp, -64\nli a2, 64\nli a7, 63\necall\nli a7, 93\necall');
// Prints the first four bytes of argv[0].
place('self.elf', 'li a0, 1\nld a1, 8(sp)\nli a2, 4\nli a7, 64\necall');
fileWith('three.txt', 'abc', home);
const file = fileWith(
  'mine.toml',
  `format = 1
[defaults]
limit = 100
[[programs]]
name = "sliced"
program = "bin/loop.elf"
args = ["own"]
skip = 10
warmup = 20
[[programs]]
name = "fed"
program = "bin/count.elf"
stdin = "three.txt"
[[programs]]
program = "bin/count.elf"
[[programs]]
name = "renamed"
program = "bin/self.elf"
`,
  home,
);
const suite = `suite:${file}`;

describe('a member', () => {
  const program = `${suite}/sliced`;

  it('has its slice under run, and options win one by one', async () => {
    expect(await simulate({ program })).toMatchObject({
      program: 'sliced',
      args: ['own'],
      skip: 10,
      warmup: 20,
      instructions: 100,
    });
    expect(await simulate({ program, skip: 0, limit: '1T', args: ['new'] })).toMatchObject({
      args: ['new'],
      skip: 0,
      warmup: 20,
      instructions: 984,
    });
  });

  it('runs whole under exec, unless options say otherwise', async () => {
    expect(await execute({ program })).toMatchObject({ skip: 0, limit: null, instructions: 1004 });
    expect(await execute({ program, skip: 4 })).toMatchObject({ warmup: 0, instructions: 1000 });
  });

  it('reads its stdin file, unless it is given the input itself', async () => {
    expect(await execute({ program: `${suite}/fed` })).toMatchObject({ exitCode: 3 });
    expect(await execute({ program: `${suite}/fed`, stdin: 'x' })).toMatchObject({ exitCode: 1 });
  });

  it("keeps the file's name as argv[0], and its arguments on a command line without any", () => {
    expect(specula(['exec', 'suite:mine.toml/renamed'], { cwd: home })).toMatchObject({
      stdout: 'self',
      stderr: expect.stringMatching(/^renamed exited/),
    });
    expect(JSON.parse(specula(['exec', program, '--json', '-']).stdout).args).toEqual(['own']);
  });
});

it('compare takes suites, members and programs together, and gives each run its input', () => {
  const programs = [file, 'lzw', `${suite}/fed`];
  const { stdout } = specula(
    ['compare', ...programs, '--vary', 'value=none,last', '--jobs', '1', '--limit', '50', '--json', '-'],
    { input: 'seven b' },
  );
  const expected = [
    ['sliced', 10, 0],
    ['fed', 0, 3],
    ['count', 0, 7],
    ['renamed', 0, 0],
    ['lzw', 0, 0],
    ['fed', 0, 3],
  ];
  expect(JSON.parse(stdout).runs.map(({ program, skip, exitCode }) => [program, skip, exitCode])).toEqual(
    expected.flatMap((row) => [row, row]),
  );
});

describe('a group', () => {
  const grouped = fileWith(
    'grouped.toml',
    `format = 1
[defaults]
program = "bin/loop.elf"
groups = ["train"]
[[programs]]
name = "a"
[[programs]]
name = "b"
groups = ["test", "odd"]
[[programs]]
name = "c"
groups = ["odd", "train"]
[[programs]]
name = "d"
groups = []
`,
    home,
  );
  const ran = (...programs) =>
    JSON.parse(specula(['compare', ...programs, '--jobs', '1', '--json', '-']).stdout).runs.map(
      ({ program }) => program,
    );

  it("stands for its members, in the file's order, on a command line and in a study", () => {
    expect(ran(`suite:${grouped}/train`, `suite:${grouped}/test`)).toEqual(['a', 'c', 'b']);
    expect(ran(fileWith('odd.toml', 'programs = ["suite:grouped.toml/odd"]', home))).toEqual(['b', 'c']);
  });

  it('is refused where one program is meant, even if it has only one', async () => {
    const program = `suite:${grouped}/test`;
    for (const command of [simulate, execute])
      await expect(command({ program })).rejects.toThrow(/grouped.toml\/test is a group.*grouped.toml\/b,/);
    await expect(compare({ programs: [program], args: ['5'] })).rejects.toThrow(/have their own arguments/);
  });

  it('is suggested for a misspelling', async () => {
    await expect(compare({ programs: [`suite:${grouped}/trian`] })).rejects.toThrow(
      /unknown program or group "trian". Did you mean "train"\?/,
    );
  });
});

it("a message to a worker shares a program's bytes", async () => {
  const program = await loadProgram('lisp', () => {});
  const sent = structuredClone(program);
  program.file.fill(7);
  const views = [sent.file, sent.executable.file, sent.executable.segments[0].contents];
  expect(views.map(([first]) => first)).toEqual([7, 7, 7]);
});

describe('a bad suite is refused before anything runs', () => {
  const first = 'format = 1\n[[programs]]\nprogram = "lisp"\n';
  const second = `${first}[[programs]]\nname = "two"\nprogram = "lzw"\n`;
  const refusal = (programs, options = {}) =>
    // The first run would itself be refused, for ending within the skip.
    compare({ programs, skip: '1G', jobs: 1, ...options }).catch(
      ({ name, message }) => `${name}: ${message}`,
    );

  it.each([
    ['', /suite file .* is empty/],
    ['format = 1\n[[programs]\n', /not valid TOML at line 2/],
    [first.replace('format = 1\n', ''), /"format" is missing/],
    [first.replace('1', '2'), /has format 2.*Upgrade/],
    ['format = 1', /there are no programs/],
    [first.replace('programs', 'program'), /unknown key "program". Did you mean "programs"\?/],
    ['format = 1\nprograms = ["lisp"]', /programs must be a list of tables/],
    [`limit = 5\n${first}`, /limit belongs under \[defaults\]/],
    [`${first}[defaults]\nname = "x"`, /\[defaults\]: unknown key "name"/],
    [`${second}limt = 5`, /program 2 \("two"\): unknown key "limt". Did you mean "limit"\?/],
    [`${second}limit = 0`, /limit must be a whole number of instructions from 1 up/],
    [`${second}skip = "lots"`, /skip must be .*, not "lots"/],
    [`${second}args = "-n 5"`, /args must be a list/],
    [`${second}args = [1.0]`, /each argument in quotes/],
    [`${first}name = "a/b"`, /name must be .* without "\/"/],
    [`${first}[[programs]]\nname = "x"`, /"program" is missing/],
    [`${first}[[programs]]\nprogram = "lisp"`, /two programs are named "lisp"/],
    [`${second}groups = "train"`, /groups must be a list of names/],
    [`${second}groups = ["a/b"]`, /groups must be a list of names without "\/"/],
    [`${second}groups = ["lisp"]`, /"lisp" names both a program and a group/],
    [second.replace('lzw', 'gone.elf'), /s.toml\/two: cannot read the program ".*gone.elf"/],
    [`${second}from = "mian"`, /two: lzw has no symbol "mian"/],
    [Buffer.from(`${second}args = ["café"]`, 'latin1'), /args has text in another encoding/],
    [`${second}stdin = "gone"`, /two: cannot read the stdin file/],
    [`${second}folder = "gone"`, /two: cannot use ".*gone" for the working folder/],
    [`${second}allow = ["s.toml"]`, /two: cannot use .* it is not a folder/],
    [`${second}sysroot = "gone"`, /two: cannot use ".*gone" for --sysroot/],
  ])('%#: a wrong file', async (text, message) => {
    const said = await refusal([`suite:${fileWith('s.toml', text)}`]);
    expect(said).toMatch(message);
    expect(said).toMatch(/^SpeculaError: .*$/);
  });

  it.each([
    [`${suite}/slice`, /unknown program "slice". Did you mean "sliced"\?/],
    [`${file}/fed`, /For a member of a suite, write suite:/],
    ['suite:debain', /Did you mean "debian"\?/],
    ['suite:gone.toml/x', /cannot read the suite file gone.toml/],
    [fileWith('study.toml', 'programs = ["lisp"]'), /is a study. Give it alone/],
  ])('%#: a wrong name', async (given, message) => expect(await refusal([given])).toMatch(message));

  it('as is a whole suite where one program is meant', async () => {
    await expect(simulate({ program: suite })).rejects.toThrow(/whole suite.*mine.toml\/sliced/);
    expect(await refusal([suite], { args: ['5'] })).toMatch(/have their own arguments/);
  });

  it.each(['mine.toml', 'three.txt'])('as is a result that would replace %s', (input) => {
    expect(specula(['run', `${suite}/fed`, '--json', join(home, input)]).stderr).toMatch(
      /an input of this run/,
    );
  });
});
