/** The package as users get it: installed by npm, from an archive and from git, and run with only Node on PATH. */
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import { list, simulate } from '../../src/index.js';
import { KINDS, sevens } from '../support/plugins.js';
import { withoutHost } from '../support/study.js';
import { fileWith, newFolder, ROOT } from '../support/tools.js';

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

/** Other tests are using the checkout's build, so npm gets a copy of the sources. */
function copyOfSources() {
  const copy = newFolder();
  const unwanted = ['.build', '.git', 'dist', 'node_modules', 'test'];
  for (const name of readdirSync(ROOT).filter((each) => !unwanted.includes(each)))
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  return copy;
}

function archive() {
  const copy = copyOfSources();
  // The install from git tries the build, which is the same script.
  cpSync(join(ROOT, 'dist'), join(copy, 'dist'), { recursive: true });
  return join(copy, run(copy, 'npm', 'pack', '--ignore-scripts', '--silent').trim());
}

function repository() {
  const copy = copyOfSources();
  const git = (...args) =>
    run(copy, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.org', ...args);
  git('init');
  git('add', '.');
  git('commit', '--no-gpg-sign', '--message', 'The sources');
  return `git+${pathToFileURL(copy)}`;
}

const cwd = join(newFolder(), 'my lab');

/** The second install keeps the dependencies of the first, which spares a third of the time. */
function install(source) {
  rmSync(join(cwd, 'node_modules/specula'), { recursive: true, force: true });
  // With the checkout's versions, all that npm needs is in its cache. It drops those that only the build uses.
  cpSync(join(ROOT, 'package-lock.json'), join(cwd, 'package-lock.json'));
  fileWith('package.json', '{ "type": "module" }', cwd);
  run(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source);
}

describe.each([
  ['npm pack', archive],
  ['git', repository],
])('installed from %s', (_, source) => {
  const tools = newFolder();
  const env = { PATH: tools, SPECULA_CACHE: newFolder() };
  const output = (command, args, more = {}) =>
    execFileSync(command, args, { cwd, env: { ...env, ...more }, encoding: 'utf8', stdio: 'pipe' });
  const specula = (line, more) => output(join(cwd, 'node_modules/.bin/specula'), line.split(' '), more);

  beforeAll(() => {
    install(source());
    symlinkSync(process.execPath, join(tools, 'node'));
    for (const kind of KINDS) {
      rmSync(join(cwd, `my-${kind}.ts`), { force: true });
      specula(`new ${kind} my-${kind}`);
    }
  });

  it("has the checkout's programs, presets, papers and types, and none of its build tools", () => {
    const { suites, ...catalog } = list();
    expect(JSON.parse(specula('list --json'))).toMatchObject(catalog);
    expect(existsSync(join(cwd, 'node_modules/specula/dist/index.d.ts'))).toBe(true);
    expect(existsSync(join(cwd, 'node_modules/typescript'))).toBe(false);
    expect(existsSync(join(cwd, 'node_modules/rolldown'))).toBe(false);
    expect(existsSync(join(cwd, 'node_modules/specula/dist/compile/describe/module.js'))).toBe(false);
  });

  it('can plan its studies, and reproduce a paper', () => {
    expect(specula('compare node_modules/specula/studies/value-predictors.toml --dry-run')).toContain('lzw');
    expect(specula('reproduce moshovos-sohi --dry-run')).toMatch(/\d+ runs/);
  });

  it('runs the four starters together in a worker, and draws the page', () => {
    const flags = KINDS.map((kind) => `--${kind} ./my-${kind}.ts`).join(' ');
    rmSync(join(cwd, 'page.html'), { force: true });
    const { runs } = JSON.parse(specula(`compare ${sevens()} ${flags} --html page.html --json -`));
    expect(runs[0]).toMatchObject({
      dependence: { storageBits: 16384 },
      address: { events: { newStrides: 2 } },
      value: { events: { changes: 1 } },
      renaming: { events: { pairs: 100 } },
    });
    expect(readFileSync(join(cwd, 'page.html'), 'utf8')).toMatch(/<svg.*name = &#34;.\/my-value\.ts/s);
  });

  // Both ways choose the same files, so the slower checks are left to the one that builds them.
  if (source === archive) return;

  it("gives the checkout's result with a compiled core, as a command and as a library", async () => {
    const options = { program: 'lzw', machine: 'small', skip: '500k', limit: '2k' };
    const expected = withoutHost(await simulate(options));
    const line = 'run lzw --machine small --skip 500k --limit 2k --json -';
    expect(withoutHost(JSON.parse(specula(line, { SPECULA_ENGINE: 'webassembly' })))).toEqual(expected);
    const script = `import { simulate } from 'specula';
      console.log(JSON.stringify(await simulate(${JSON.stringify(options)})));`;
    expect(withoutHost(JSON.parse(output('node', [fileWith('use.js', script, cwd)])))).toEqual(expected);
  });

  it('has types, by which the starters pass tsc --strict and a misspelt one does not', () => {
    const text = readFileSync(join(cwd, 'my-value.ts'), 'utf8');
    const wrong = text
      .replace('load.pc', 'load.address')
      .replace('{ entries, repeats }', '{ entries, repeats, size }');
    fileWith('wrong.ts', wrong, cwd);
    const files = [...KINDS.map((kind) => `my-${kind}.ts`), 'wrong.ts'];
    const flags = ['--strict', '--noEmit', '--module', 'nodenext'];
    const { stdout } = spawnSync(join(ROOT, 'node_modules/.bin/tsc'), [...flags, ...files], {
      cwd,
      encoding: 'utf8',
    });
    expect(stdout.match(/^\S.*/gm)).toEqual([
      expect.stringMatching(/^wrong.ts.*Property 'size' does not exist/),
      expect.stringMatching(/^wrong.ts.*Property 'address' does not exist/),
    ]);
  });
});
