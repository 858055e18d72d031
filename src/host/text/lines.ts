/** The line on which a key of a TOML or JSON file stands. Neither parser keeps it. */
export interface Source {
  readonly text: string;
  readonly parse: (text: string) => unknown;
}

const MARK = /__line(\d+)__/g;
const LONGEST_NAME = 200;

/** `prefix` leads to the table from the top of its file. */
const homes = new WeakMap<object, { readonly source: Source; readonly prefix: string }>();

/** Each object or array in a value, itself first, with the dotted path to it and its depth. */
export function* branchesOf(top: unknown): Generator<[node: object, prefix: string, depth: number]> {
  const pending: [unknown, string, number][] = [[top, '', 0]];
  for (const [node, prefix, depth] of pending) {
    if (typeof node !== 'object' || node === null) continue;
    yield [node, prefix, depth];
    for (const [key, child] of Object.entries(node))
      if (typeof child === 'object') pending.push([child, `${prefix}${key}.`, depth + 1]);
  }
}

export function noteHome(node: object, prefix: string, source: Source): void {
  homes.set(node, { source, prefix });
}

/** Writes its line's number into each key that ends like `path`, and sees which of them the parser puts there. */
function search({ text, parse }: Source, path: string): number | undefined {
  const name = path.slice(path.lastIndexOf('.') + 1);
  if (name === '' || name.length > LONGEST_NAME) return undefined;
  const asKey = new RegExp(`(?<![\\w-])${name.replace(/\W/g, '\\$&')}(?=["']?\\s*[=:.\\]])`, 'g');
  const marked = text.split('\n').map((line, index) => line.replace(asKey, `$&__line${index + 1}__`));
  for (const [node, prefix] of branchesOf(parse(marked.join('\n')))) {
    const found = Object.keys(node).find((key) => (prefix + key).replace(MARK, '') === path);
    if (found !== undefined) return Number(/__line(\d+)__$/.exec(found)?.[1]) || undefined;
  }
  return undefined;
}

/** `key` may be dotted. Undefined if the table is not from a file, or the key is spelt with escapes. */
export function lineOf(table: object | undefined, key: string): number | undefined {
  const home = table && homes.get(table);
  try {
    return home && search(home.source, home.prefix + key);
  } catch {
    // The marks have fallen into a value, and the refusal that wants the line is good without it.
    return undefined;
  }
}

/** As it follows "in". */
export const placeAt = (place: string, line: number | undefined): string =>
  line === undefined ? place : `line ${line} of ${place}`;
