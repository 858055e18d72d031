/** A user's words in GitHub's Markdown. They stay plain text, and a character is escaped only where it could be markup. */
import { oneLine } from '../terminal/table.js';

const INLINE_MARKUP = new RegExp(
  [
    /[`[|]/, // code, a link or the end of a cell
    /(?<! )[*~$]|[*~$](?! )/, // emphasis or mathematics, unless it stands between spaces
    /(?<![a-z\d])_|_(?![a-z\d])/, // emphasis, unless it is inside a word
    /\\(?![a-z\d ])/, // an escape
    /<(?![\d =])/, // a tag
    /&(?=#|\w+;)/, // an entity
    /(?<!\S)#/, // the start or the end of a heading
    /:(?=\/\/)|(?<=www)\./, // a web address
  ]
    .map(({ source }) => source)
    .join('|'),
  'gi',
);

/** A quotation, a list or a rule. */
const BLOCK_MARKUP = /^>|^[-+](?=[-\s]|$)|(?<=^\d+)[.)](?=\s|$)/;

/** GitHub links `@name`, `#1` and a mail address even when they are escaped, but not in code. */
const LINKED_WORD = /@\S|#\d/;

const entity = (character: string): string => `&#${character.charCodeAt(0)};`;
const escaped = (line: string): string => line.replace(INLINE_MARKUP, entity);

export function code(text: string): string {
  const line = oneLine(text);
  if (line === '') return '';
  if (!/[`|]/.test(line)) return `\`${line}\``;
  // The parser takes this tag's contents for prose, so a comment must break up a mail address.
  return `<code>${escaped(line).replaceAll('@', '@<!-- -->')}</code>`;
}

/** For a heading, a cell or the middle of a line. */
export function prose(text: string): string {
  const line = oneLine(text);
  if (!LINKED_WORD.test(line)) return escaped(line);
  return line.replace(/\S+/g, (word) => (LINKED_WORD.test(word) ? code(word) : escaped(word)));
}

export const paragraph = (text: string): string => prose(text).replace(BLOCK_MARKUP, entity);
