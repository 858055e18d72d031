import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { marked } from 'marked';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { publicNames } from '../../scripts/public-names.js';
import { COMMANDS } from '../../src/cli/commands/registry.js';
import { settingsReference } from '../../src/report/manual/settings-page.js';
import { statisticsReference } from '../../src/report/manual/statistics-page.js';
import { ROOT } from '../support/tools.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const pagesIn = (folder) =>
  readdirSync(join(ROOT, folder)).flatMap((file) => (file.endsWith('.md') ? `${folder}/${file}` : []));
const WRITTEN = pagesIn('docs');
const MANUAL = [...WRITTEN, ...pagesIn('docs/reference')];
const PAGES = ['README.md', 'calibration/README.md', ...MANUAL];

function tokensOf(page, type) {
  const found = [];
  marked.walkTokens(marked.lexer(read(page)), (token) => void (token.type === type && found.push(token)));
  return found;
}

it.each([
  ['docs/reference/settings.md', settingsReference],
  ['docs/reference/statistics.md', statisticsReference],
])('%s is current; `make docs` writes it', (page, write) => {
  expect(read(page)).toBe(write());
});

it("the README's index has every page", () => {
  const linked = tokensOf('README.md', 'link').map(({ href }) => href);
  expect(MANUAL.filter((page) => !linked.includes(page))).toEqual([]);
});

it('the README and the pages outside docs/reference stay under 160 KB, so that one can read them all', () => {
  expect(Buffer.byteLength(['README.md', ...WRITTEN].map(read).join(''))).toBeLessThan(160_000);
});

it('every link leads to a file, and to a heading in it', () => {
  const anchorOf = ({ text }) =>
    text
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const anchors = new Map(PAGES.map((page) => [page, tokensOf(page, 'heading').map(anchorOf)]));
  const links = PAGES.flatMap((page) => tokensOf(page, 'link').map(({ href }) => [page, href]));
  const broken = links.filter(([page, href]) => {
    if (href.startsWith('https:')) return false;
    const [file, anchor] = href.split('#');
    const target = file ? join(dirname(page), file) : page;
    return anchor ? !anchors.get(target)?.includes(anchor) : !existsSync(join(ROOT, target));
  });
  expect(links.length).toBeGreaterThan(PAGES.length);
  expect(broken).toEqual([]);
});

it('the commands in the manual and in --help have only flags and settings that exist', () => {
  const texts = [
    ...PAGES.flatMap((page) => [...tokensOf(page, 'code'), ...tokensOf(page, 'codespan')]).map(
      ({ text }) => text,
    ),
    ...COMMANDS.flatMap(({ examples }) => examples.map(([command]) => command)),
  ];
  const lines = texts.join('\n').replaceAll('\\\n', '');
  const used = [...lines.matchAll(/(?:^|[/(]|& )specula(?:\.js)? +([a-z-]+)(.*?)(?: -- | && |#|$)/gm)]
    .filter(([, command]) => !command.startsWith('--'))
    .flatMap(([line, command, rest]) => [
      ...[...rest.matchAll(/ (--[\w-]+)/g)].map(([, flag]) => `flag ${command} ${flag}`),
      // A plug-in brings settings of its own.
      ...(line.includes('.ts') ? [] : [...rest.matchAll(/--(?:set|vary) ([a-z][\w.]*)=/g)]).map(
        ([, key]) => `setting ${key}`,
      ),
    ]);
  const known = [...publicNames(), 'setting machine'];
  expect(used).toContain('flag compare --vary');
  expect(used.filter((name) => !known.includes(name) && !name.endsWith('--help'))).toEqual([]);
});

it('CITATION.cff has the version and licence of the package', () => {
  const { version, license } = JSON.parse(read('package.json'));
  expect(parse(read('CITATION.cff'))).toMatchObject({ version, license });
});
