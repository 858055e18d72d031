import domino from 'domino';
import { marked } from 'marked';
import { expect, it } from 'vitest';
import { code, paragraph, prose } from '../../src/report/files/markdown-text.js';
import { randomFrom } from '../support/random.js';

it.each([
  '38.3',
  '-35.5',
  '+2.1, or 1) in a list',
  '<0.1%',
  'a < b, c > d and e <= 2 * f',
  'store_sets in C#, by R&D',
  'C:\\runs',
])('needs no escape in %s', (text) => {
  expect([prose(text), paragraph(text)]).toEqual([text, text]);
});

it('escapes only the bars of a formula', () => {
  expect(code('a > 0.5 || b < 2')).toBe('<code>a > 0.5 &#124;&#124; b < 2</code>');
});

it('puts in code what GitHub would link, however it was escaped', () => {
  expect(prose('by @ann for #12, ann@example.org')).toBe('by `@ann` for `#12,` `ann@example.org`');
  expect(prose('ann@example.org|')).toBe('<code>ann@<!-- -->example.org&#124;</code>');
});

it('shows any text as it is, in a heading, a paragraph or a cell', () => {
  const PIECES = [
    ...'\\`*_[]()<>|&~#$!-+=.:;@/1a   ',
    ...['**', '__', '~~', '---', '```', '1. ', '1) ', '- ', '# ', ' #', '[a](b)', '[a]: b', '<b>', '<!--'],
    ...['&amp;', '&#42;', 'https://a.example', 'WWW.a.example', 'a@b.example'],
  ];
  const { between, pick } = randomFrom(1);
  for (let round = 0; round < 600; round++) {
    const text =
      Array.from({ length: between(1, 6) }, () => pick(PIECES))
        .join('')
        .trim() || 'a';
    const markdown = `### ${prose(text)}\n\n${paragraph(text)}\n\n| ${prose(text)} | ${code(text)} |\n|-|-|`;
    const { body } = domino.createDocument(marked.parse(markdown, { gfm: true }));
    const elements = Array.from(body.querySelectorAll('*')).filter(({ localName }) => localName !== 'code');
    expect(elements.map(({ localName }) => localName).join(' '), text).toBe('h3 p table thead tr th th');
    const shown = Array.from(body.querySelectorAll('h3, p, th'), ({ textContent }) => textContent);
    expect(shown).toEqual([text, text, text, text]);
  }
});
