/** What the command tells of itself: help, version and completion. */
import { execFileSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { COMMANDS } from '../../src/cli/commands/registry.js';
import { complete } from '../../src/cli/completion/candidates.js';
import { nameOf } from '../../src/cli/options/flags.js';
import { COMMAND, fileWith, newFolder, ROOT, specula } from '../support/tools.js';

it("--version prints the package's", () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(specula(['--version'])).toMatchObject({ status: 0, stdout: `${version}\n`, stderr: '' });
});

it('--help lists every command, and breaks no word', () => {
  const { status, stdout } = specula(['--help']);
  for (const { usage, description } of COMMANDS)
    expect(stdout.replace(/\s+/g, ' ')).toContain(`specula ${usage} ${description}`);
  expect(status).toBe(0);
});

it.each(COMMANDS.map((command) => [nameOf(command), command]))(
  '%s --help has its flags, and examples that can be copied',
  (name, { flags, examples }) => {
    const { status, stdout, stderr } = specula([name, '--help']);
    for (const flag of Object.keys(flags)) expect(stdout).toContain(`--${flag} `);
    for (const [command] of examples) expect(stdout.split('\n')).toContain(`  ${command}`);
    expect(examples[0][0]).toContain(`specula ${name}`);
    expect([status, stderr]).toEqual([0, '']);
  },
);

it('under NO_COLOR, a terminal gets no colour in tables, diagrams, or the errors of other tools', () => {
  const cwd = newFolder();
  fileWith('bad.ts', 'export default {;', cwd);
  fileWith('bad.c', 'int main() { oops }', cwd);
  const script = ['run lisp --limit 1k --diagram', 'run lisp --value ./bad.ts', 'run bad.c']
    .map((args) => `node ${COMMAND} ${args}`)
    .join('; ');
  const screen = execFileSync('script', ['-qec', `${script}; true`, '/dev/null'], {
    cwd,
    encoding: 'utf8',
    env: { ...process.env, TERM: 'xterm-256color', NO_COLOR: '1' },
  });
  expect(screen).toMatch(/from cycle.*bad\.ts:1.*oops/s);
  expect(screen.replaceAll('\x1b[K', '')).not.toContain('\x1b');
});

describe('completion', () => {
  it.each([
    ['re', ['report', 'reproduce'], false],
    ['exec --li', ['--limit'], false],
    ['exec --ht', [], false],
    ['run l', ['lisp', 'lzw'], true],
    ['run --profile lz', ['lzw'], true],
    ['run suite:debian/l', ['suite:debian/lua'], true],
    [
      'compare suite:wide/t',
      ['tinyscheme', 'tsort', 'test', 'train'].map((name) => `suite:wide/${name}`),
      true,
    ],
    ['run lisp --value zer', ['zero', 'zero-one'], true],
    ['run lisp --machine sm', ['small'], true],
    ['run lisp --recovery ', ['squash', 'reissue'], false],
    ['run lisp --log-format ', ['text', 'json'], false],
    ['run lisp --set core.robE', ['core.robEntries='], false],
    ['run lisp --set value.selector=t', ['value.selector=tournament'], false],
    ['compare lisp --vary value=none,ev', ['value=none,eves'], false],
    ['run lisp --json l', [], true],
    ['run lisp -- --li', [], true],
    ['new ', ['dependence', 'address', 'value', 'renaming'], false],
  ])('of "%s" is %j', (line, words, takesFiles) => {
    expect(complete(line.split(' '), COMMANDS)).toEqual({ words, takesFiles });
  });

  it('in bash replaces only what follows the last = or :, and adds files', () => {
    const cwd = newFolder();
    symlinkSync(COMMAND, join(cwd, 'specula'));
    fileWith('list of mine.c', '', cwd);
    const script = `source <(specula completion bash)
      tab() { COMP_LINE=$1 COMP_POINT=\${#1} _specula specula "$2"; (IFS='|'; echo "\${COMPREPLY[*]}"); }
      tab 'specula run li' li
      tab 'specula run lisp --recovery ' ''
      tab 'specula compare lisp --vary value=none,ev' none,ev
      tab 'specula run suite:debian/l' debian/l`;
    const env = { ...process.env, PATH: cwd + delimiter + process.env.PATH };
    expect(execFileSync('bash', ['-c', script], { cwd, env, encoding: 'utf8' })).toBe(
      'lisp|list of mine.c\nsquash|reissue\nnone,eves\ndebian/lua\n',
    );
  });

  it('refuses an unknown shell', () => {
    expect(specula(['completion', 'bsh'])).toMatchObject({
      status: 125,
      stderr: expect.stringContaining('Did you mean "bash"'),
    });
  });
});
