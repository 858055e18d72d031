/** `specula new`, from the package as it is published. */
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { KINDS, sevens } from '../../support/plugins.js';
import { fileWith, newFolder, ROOT, specula } from '../../support/tools.js';

/** As `npm install` would, but with the checkout's copies of the declared dependencies, and so with no network. */
function install(folder) {
  const home = join(folder, 'node_modules/specula');
  mkdirSync(home, { recursive: true });
  // Other tests are using the build, so it must not be written again.
  const pack = ['pack', '--ignore-scripts', '--silent', '--pack-destination', folder];
  const archive = execFileSync('npm', pack, { cwd: ROOT, encoding: 'utf8' }).trim();
  execFileSync('tar', ['-xzf', join(folder, archive), '-C', home, '--strip-components=1']);
  for (const name of Object.keys(JSON.parse(readFileSync(join(home, 'package.json'), 'utf8')).dependencies)) {
    mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  }
}

describe('in an installed package', () => {
  const cwd = newFolder();
  const command = join(cwd, 'node_modules/specula/bin/specula.js');
  const installed = (args) => execFileSync(process.execPath, [command, ...args], { cwd, encoding: 'utf8' });
  beforeAll(() => {
    install(cwd);
    fileWith('package.json', '{ "type": "module" }', cwd);
    for (const kind of KINDS) installed(['new', kind, `my-${kind}`]);
  });
  const typeCheck = (files) =>
    spawnSync(
      join(ROOT, 'node_modules/.bin/tsc'),
      ['--strict', '--noEmit', '--module', 'nodenext', ...files],
      {
        cwd,
        encoding: 'utf8',
      },
    );

  it('the four starters run together, in a worker', () => {
    const flags = KINDS.flatMap((kind) => [`--${kind}`, `./my-${kind}.ts`]);
    const { runs } = JSON.parse(installed(['compare', sevens(), ...flags, '--json', '-']));
    expect(runs[0]).toMatchObject({
      dependence: { storageBits: 16384 },
      address: { events: { newStrides: 2 } },
      value: { events: { changes: 1 } },
      renaming: { events: { pairs: 100 } },
    });
  });

  it('they pass tsc --strict, and a misspelt one does not', () => {
    const text = readFileSync(join(cwd, 'my-value.ts'), 'utf8');
    fileWith(
      'wrong.ts',
      text.replace('load.pc', 'load.address').replace('{ entries, repeats }', '{ entries, repeats, size }'),
      cwd,
    );
    const { stdout } = typeCheck([...KINDS.map((kind) => `my-${kind}.ts`), 'wrong.ts']);
    expect(stdout.match(/^\S.*/gm)).toEqual([
      expect.stringMatching(/^wrong.ts.*Property 'size' does not exist/),
      expect.stringMatching(/^wrong.ts.*Property 'address' does not exist/),
    ]);
  });
});

it('a starter may be JavaScript, and the command that is suggested runs it', () => {
  const cwd = newFolder();
  const { stdout } = specula(['new', 'value', 'mine.js'], { cwd });
  const suggested = /^ +specula (.*)$/m.exec(stdout)[1].split(' ');
  const table = specula([...suggested, '--limit', '2k', '--jobs', '1'], { cwd });
  expect(table.stdout).toMatch(/^\.\/mine\.js +\d\.\d{3}/m);
  expect(table.status).toBe(0);
});

it.each([
  [['value', 'mine'], /mine.ts exists already/],
  [['valeu', 'other'], /Did you mean "value"/],
  [['value', 'a,b'], /cannot name a predictor/],
  [['value', 'lost/other'], /no such file or folder/],
  [['value'], /give a kind of predictor and a name/],
])('new %j is refused, and writes nothing', (args, reason) => {
  const file = fileWith('mine.ts', 'my work');
  const { status, stderr } = specula(['new', ...args], { cwd: dirname(file) });
  expect(stderr).toMatch(reason);
  expect(status).toBe(125);
  expect(readdirSync(dirname(file))).toEqual(['mine.ts']);
  expect(readFileSync(file, 'utf8')).toBe('my work');
});
