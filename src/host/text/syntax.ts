/** Parses TOML and JSON, and says on which line and why either is wrong. */
import { parse as parseToml, TomlError } from 'smol-toml';
import { lineAt } from './text-file.js';

export class Misspeculation extends Error {
  constructor(
    reason: string,
    readonly line: number,
  ) {
    super(reason);
  }
}

/** Each is tried on the line at fault. */
const HINTS: readonly (readonly [RegExp, string])[] = [
  [/[“”‘’„]/, 'Use straight quotes, not typographic ones.'],
  [
    /(?![ \t])[\p{Z}\p{Cf}\p{Cc}]/u,
    'The line has an invisible character, such as a no-break space. Type it again.',
  ],
  [/"[^"]*\\/, 'In a path, write / for each backslash.'],
  [/[=:]\s*(True|TRUE|False|FALSE)\b/, 'Write true and false in lower case.'],
  [/[=:]\s*\[?\s*(?!true\b|false\b)(\d[\d.]* ?)?[a-df-z]/i, 'Put names and sizes in quotes, as in "32KB".'],
];
const LONGEST_HINTED = 1000;

export function hintFor(text: string, { line }: Misspeculation): string | undefined {
  const words = text.split('\n', line)[line - 1]?.slice(0, LONGEST_HINTED) ?? '';
  return HINTS.find(([pattern]) => pattern.test(words))?.[1];
}

export function tomlValue(text: string): unknown {
  try {
    return parseToml(text);
  } catch (error) {
    const reason = (error as Error).message.split('\n')[0].replace('Invalid TOML document: ', '');
    throw new Misspeculation(reason, error instanceof TomlError ? error.line : 1);
  }
}

function hasStrayToken(text: string): boolean {
  try {
    JSON.parse(text);
    return false;
  } catch (error) {
    return /^Unexpected token/.test((error as Error).message);
  }
}

/** V8 gives no position for an unexpected token, but finds one only in a text that reaches it. */
function offsetOf({ message }: Error, text: string): number {
  const stated = / at position (\d+)/.exec(message);
  if (stated) return Number(stated[1]);
  let [low, high] = [0, text.trimEnd().length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (hasStrayToken(text.slice(0, middle + 1))) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** `JSON.parse` would keep the last of the two, and say nothing. The text is valid. */
function checkTwins(text: string): void {
  const objects: Set<string>[] = [];
  let [opening, closing] = [-1, -1];
  for (const { 0: token, index } of text.matchAll(/\\.|["{}:]/g)) {
    const isInString = opening > closing;
    if (token === '"' && isInString) closing = index;
    else if (token === '"') opening = index;
    else if (isInString) continue;
    else if (token === '{') objects.push(new Set());
    else if (token === '}') objects.pop();
    else {
      const key: string = JSON.parse(text.slice(opening, closing + 1));
      if (objects.at(-1)?.has(key))
        throw new Misspeculation(`trying to redefine "${key}"`, lineAt(text, index));
      objects.at(-1)?.add(key);
    }
  }
}

export function jsonValue(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const reason = (error as Error).message.replace(/( in JSON)? at position.*|, (\.\.\.)?".*/s, '');
    throw new Misspeculation(reason, lineAt(text, offsetOf(error as Error, text)));
  }
  checkTwins(text);
  return value;
}
