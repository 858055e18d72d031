/** The packaged suites, and `make suite` with a stand-in for mmdebstrap. `make check-suite` runs the real programs. */
import { spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { originalOf } from '../../dist/workload/suite/packaged.js';
import { readSuiteFile } from '../../dist/workload/suite/suite-file.js';
import { fileWith, newFolder, ROOT, specula } from '../support/tools.js';

/** It takes the packages, the release, the folder and the mirror from the last four arguments. */
const STAND_IN = `#!/bin/sh
shift $(($# - 4))
echo "$2 $4" >> "$SPECULA_CACHE/calls"
mkdir -p "$3/usr/lib" "$3/var/cache/apt/archives"
for name in $(echo "\${1#*=}" | tr , ' '); do touch "$3/var/cache/apt/archives/\${name}_1%3a2.0_riscv64.deb"; done
[ "$4" != broken ]
`;

const TEN = 'ncompress cc1 gnugo cjpeg perl sqlite3 tinyscheme lua bzip2 xz'.split(' ');
const namesOf = (items) => items.map(({ name }) => name);

// Making the inputs takes seconds, so these share one cache, in order.
describe('set-up', () => {
  const tool = fileWith('mmdebstrap', STAND_IN);
  chmodSync(tool, 0o755);
  const env = { SPECULA_CACHE: newFolder(), PATH: `${dirname(tool)}:${process.env.PATH}` };
  const inCache = (path) => join(env.SPECULA_CACHE, path);
  const setUp = (suite, MIRROR) =>
    spawnSync(process.execPath, [join(ROOT, `suites/${suite}/setup.js`)], {
      env: { ...env, MIRROR },
      encoding: 'utf8',
    });
  const ready = () =>
    namesOf(JSON.parse(specula(['list', '--json'], { env }).stdout).suites.filter((suite) => suite.ready));
  const mirrorsAsked = () => readFileSync(inCache('calls'), 'utf8').match(/(?<=^trixie ).*/gm);
  const refusal = (program) => specula(['run', program], { env });

  it('leaves a suite absent until it is whole, records its versions, and does not fetch twice', () => {
    const broken = setUp('debian', 'broken');
    expect([broken.status, broken.stderr, readdirSync(inCache('debian'))]).toEqual([
      1,
      expect.stringContaining('MIRROR='),
      [],
    ]);
    expect(refusal('suite:debian/perl')).toMatchObject({
      status: 125,
      stderr: expect.stringMatching(/"make suite SUITES=debian".*suites\/debian\/setup.js/),
    });
    expect(ready()).toEqual([]);

    mkdirSync(inCache(`debian/unfinished-${broken.pid}-killed`));
    expect([setUp('debian', 'first').status, setUp('debian', 'second').status]).toEqual([0, 0]);
    expect(mirrorsAsked()).toEqual(['broken', 'first']);
    expect(readdirSync(inCache('debian'))).toEqual([expect.stringMatching(/^inputs-/), 'sysroot']);
    expect(readFileSync(inCache('debian/sysroot/versions.txt'), 'utf8')).toContain('\nlua5.4 1:2.0\n');
    expect(ready()).toEqual(['debian']);
  });

  it('of the wide suite is a step of its own, which fetches only what is new', () => {
    expect(refusal('suite:wide/perl').stderr).toMatch(/"make suite SUITES=wide".*suites\/wide\/setup.js/);
    expect(setUp('wide', 'third').status).toBe(0);
    expect(mirrorsAsked()).toEqual(['broken', 'first', 'third']);
    expect(ready()).toEqual(['debian', 'wide']);
    expect(refusal('suite:wide/perl').stderr).toContain(inCache('debian/sysroot/usr/bin/perl'));
    expect(refusal('suite:wide/php').stderr).toContain(inCache('wide/sysroot/usr/bin/php'));
    expect(refusal('suite:wide/train').stderr).toContain('suite:wide/train is a group');
  });

  it('replaces a sysroot that lacks a package, but only with a whole one', () => {
    const versions = inCache('debian/sysroot/versions.txt');
    const older = readFileSync(versions, 'utf8').replace('lua5.4 ', 'lua5.3 ');
    writeFileSync(versions, older);
    expect(ready()).toEqual([]);
    expect([setUp('wide', 'broken').status, readFileSync(versions, 'utf8')]).toEqual([1, older]);
    expect(setUp('wide', 'fourth').status).toBe(0);
    expect(mirrorsAsked().slice(3)).toEqual(['broken', 'fourth']);
    expect(ready()).toEqual(['debian', 'wide']);
  });
});

describe('the members', () => {
  const [debian, wide] = ['debian', 'wide'].map(
    (suite) => readSuiteFile(originalOf(suite), { locate: originalOf }).members,
  );

  it('of the wide suite start with the ten, and have no slice', () => {
    expect(namesOf(debian)).toEqual(TEN);
    const guestOf = ({ name, program, args, stdin, folder, sysroot }) => [
      name,
      program,
      args,
      stdin,
      folder,
      sysroot,
    ];
    expect(wide.slice(0, 10).map(guestOf)).toEqual(debian.map(guestOf));
    expect(wide.filter(({ skip, warmup, limit }) => skip ?? warmup ?? limit)).toEqual([]);
    expect(wide.map(({ sample }) => sample.method)).toEqual(wide.map(() => 'simpoint'));
  });

  it('of the wide suite are each in one half and of one kind, and the halves are balanced', () => {
    const counts = {};
    for (const { groups } of wide) counts[groups.join(' ')] = (counts[groups.join(' ')] ?? 0) + 1;
    expect(counts).toEqual({
      'train memory': 3,
      'test memory': 3,
      'train large-code': 3,
      'test large-code': 3,
      'train float': 2,
      'test float': 2,
      'train integer': 5,
      'test integer': 5,
    });
  });

  it('are listed with their groups, set up or not', () => {
    const env = { SPECULA_CACHE: newFolder() };
    const { programs, groups } = JSON.parse(specula(['list', '--json'], { env }).stdout).suites[1];
    expect(programs[4]).toEqual({ name: 'perl', description: debian[4].description });
    expect(groups).toContainEqual({ name: 'float', programs: ['lame', 'opusenc', 'fasttree', 'csdp'] });
    expect(specula(['list'], { env }).stdout).toMatch(/suite:wide\/GROUP\n\s+float\s+lame, opusenc/);
  });

  // Without the driver to pass these, GCC's compilers emit 32-bit code.
  it.each(['cc1', 'cc1plus'])('%s compiles for RV64', (compiler) => {
    const { args } = wide.find(({ name }) => name === compiler);
    expect(args).toEqual(expect.arrayContaining(['-march=rv64gc', '-mabi=lp64d']));
  });
});

describe("a user's suite that takes a packaged member", () => {
  const suiteWith = (text) => fileWith('s.toml', `format = 1\n${text}`);
  const read = (text) => readSuiteFile(suiteWith(text), { locate: originalOf }).members;

  it('gets its guest, but has its own slice and may replace any key', () => {
    const members = read(`[defaults]\nlimit = 5\nstdin = "mine"\nsysroot = "mine"
      [[programs]]\nprogram = "suite:debian/lua"
      [[programs]]\nprogram = "suite:wide/xz"\nname = "fast"\nargs = ["-1"]`);
    const at = (path) => join(ROOT, 'suites', path);
    const common = {
      description: expect.any(String),
      folder: at('debian'),
      sysroot: at('sysroot'),
      limit: 5,
    };
    expect(members).toEqual([
      { ...common, name: 'lua', program: at('sysroot/usr/bin/lua5.4'), args: ['town.lua'] },
      {
        ...common,
        name: 'fast',
        program: at('sysroot/usr/bin/xz'),
        args: ['-1'],
        stdin: at('debian/xz.txt'),
      },
    ]);
  });

  it.each([
    ['suite:debian', /program 1.*Name one member, as suite:debian\/NAME/],
    ['suite:s.toml/x', /Name one member/],
    ['suite:debian/pearl', /unknown program of suite:debian "pearl". Did you mean "perl"\?/],
    ['suite:wide/train', /unknown program of suite:wide "train"/],
  ])('cannot take %s', (program, message) => {
    expect(() => read(`[[programs]]\nprogram = "${program}"`)).toThrow(message);
  });

  it('is told to set that suite up', () => {
    const file = suiteWith('[[programs]]\nprogram = "suite:debian/lua"');
    const { stderr } = specula(['compare', file], { env: { SPECULA_CACHE: newFolder() } });
    expect(stderr).toContain('"make suite SUITES=debian"');
  });
});

it.each([
  [{ SPECULA_CACHE: '/a', XDG_CACHE_HOME: '/b', HOME: '/c' }, '/a/debian'],
  [{ XDG_CACHE_HOME: '/b', HOME: '/c' }, '/b/specula/debian'],
  [{ XDG_CACHE_HOME: '', HOME: '/c' }, '/c/.cache/specula/debian'],
])('with %j it is sought in %s', (env, folder) => {
  expect(specula(['compare', 'suite:debian'], { env }).stderr).toContain(`not set up in ${folder} `);
});
