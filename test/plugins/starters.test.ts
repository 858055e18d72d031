/** `specula new`. test/product/package.test.ts runs the starters, and checks their types. */
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { fileWith, newFolder, specula } from '../support/tools.js';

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

it("a plug-in's stored results give a page, even once its file has gone", () => {
  const cwd = newFolder();
  specula(['new', 'value', 'mine'], { cwd });
  specula(['run', 'lisp', '--limit', '1k', '--value', './mine.ts', '--json', 'out.json'], { cwd });
  rmSync(join(cwd, 'mine.ts'));
  const { status, stdout, stderr } = specula(['report', 'out.json', '--html', '-'], { cwd });
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/<pre id="machine">.*name = &#34;\.\/mine\.ts&#34;.*repeats = 15/s);
});
