import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { newFolder, ROOT, specula } from '../support/tools.js';

function patched(text, diff) {
  const side = (dropped) =>
    diff
      .split('\n')
      .filter((line) => !line.startsWith(dropped))
      .map((line) => line.slice(1))
      .join('\n');
  expect(text).toContain(side('+'));
  return text.replace(side('+'), side('-'));
}

/** The study is cut short, since the page shows none of its figures. */
const shortened = (args) =>
  args.includes('study.toml') ? [...args, '--warmup', '0', '--limit', '1k'] : args;

it('the tutorial can be followed, prints what it shows, and ends in a chart', () => {
  const cwd = newFolder();
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  const page = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8');
  let printed = '';
  for (const [, language, block] of page.matchAll(/^```(\w*)\n(.*?)\n```$/gms)) {
    if (language === 'diff') writeFileSync(join(cwd, 'mine.ts'), patched(read('mine.ts'), block));
    else if (language === 'toml') writeFileSync(join(cwd, 'study.toml'), block);
    else if (language === 'text') for (const line of block.split('\n')) expect(printed).toContain(line);
    else {
      for (const [, command] of block.matchAll(/^specula (.*)$/gm)) {
        const { status, stdout, stderr } = specula(shortened(command.split(' ')), { cwd });
        expect(stderr, command).not.toMatch(/specula: (?!warning)|has no effect/);
        expect(status).toBe(0);
        printed = stdout + stderr;
      }
    }
  }
  expect(read('study.html')).toMatch(/<svg.*mine\.ts/s);
});
