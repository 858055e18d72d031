/** Seeded damage to bytes, to text, and to the values that a file stands for. */
import { parse, stringify } from 'smol-toml';

const WORDS = [0n, 1n, 2n, 7n, 64n, 255n, 4095n, 4096n, 65535n, 1n << 24n, -1n, -2n, -4096n].concat(
  [31n, 32n, 53n, 63n].flatMap((bit) => [(1n << bit) - 1n, 1n << bit]),
);
export const NUMBERS = [
  0,
  1,
  2,
  3,
  -1,
  0.5,
  63,
  64,
  4095,
  4096,
  1e6,
  2 ** 31,
  2 ** 32,
  2 ** 53 - 1,
  1e300,
  -1e300,
];
/** None is an absolute path, a source or a plug-in, and none climbs further than a case's folder is deep. */
const STRINGS = [
  '',
  ' ',
  '.',
  '..',
  'a/b',
  'none',
  'all',
  'name',
  'é ü',
  '\0',
  '\x1b[2J',
  '<b>|"\n',
  '1e99',
  '32 KiB',
].concat(['__proto__', 'constructor', 'toString', 'length', 'x'.repeat(5000), '(', '$&', 'suite:', 'a=b,c']);
const TOKENS = [
  '[',
  ']',
  '[[',
  '{',
  '}',
  '"',
  "'''",
  '=',
  '.',
  ',',
  '\n',
  '\r',
  '#',
  '\\',
  '\ufeff',
  '“',
  '-',
  'e9',
].concat([
  'nan',
  'inf',
  'null',
  '1979-05-27',
  '9'.repeat(400),
  '['.repeat(9000),
  'a.'.repeat(9000),
  '('.repeat(9000),
]);

function repeatedly(random, value, change) {
  let changed = value;
  for (let count = random.pick([1, 1, 1, 2, 3]); count > 0; count--) changed = change(changed);
  return changed;
}

/** Most hits fall in one of `regions`, each a start and a length. */
export const mutateBytes = (random, original, regions = []) =>
  repeatedly(random, Buffer.from(original), (bytes) => {
    const [start, length] =
      regions.length > 0 && random.chance(0.9) ? random.pick(regions) : [0, bytes.length];
    const at = Math.min(start + random.between(0, length), bytes.length);
    const kind = random.between(0, 19);
    if (kind === 0) return bytes.subarray(0, at);
    if (kind === 1)
      return Buffer.concat([bytes.subarray(0, at), bytes.subarray(random.between(0, bytes.length))]);
    if (kind < 8) bytes[at] ^= 1 << random.between(0, 7);
    else {
      const size = random.pick([1, 2, 4, 8]);
      const word = Buffer.from(
        BigInt64Array.of(random.chance(0.8) ? random.pick(WORDS) : random.word()).buffer,
      );
      word.copy(bytes, at - (at % size), 0, size);
    }
    return bytes;
  });

export const mutateText = (random, original) =>
  repeatedly(random, original, (text) => {
    const pieces = text.split(random.pick([/(?<=\n)/, /\b/]));
    const other = random.pick([
      [],
      [random.pick(pieces)],
      [random.pick(TOKENS)],
      [String(random.pick(NUMBERS))],
    ]);
    return pieces.toSpliced(random.between(0, pieces.length), random.between(0, 1), ...other).join('');
  });

function slotsOf(node, slots = []) {
  for (const [key, child] of Object.entries(node)) {
    slots.push([node, key]);
    if (typeof child === 'object' && child !== null) slotsOf(child, slots);
  }
  return slots;
}

/** Mostly of the old value's type, so that it gets past the first checks. */
function replacement(random, old, slots) {
  const isAlike = random.chance(0.7);
  const kin = slots
    .map(([node, key]) => node[key])
    .filter((value) => !isAlike || typeof value === typeof old);
  if (random.chance(0.3)) return structuredClone(random.pick(kin));
  if (isAlike && typeof old === 'number') return random.pick([old + 1, old - 1, old * 4096, ...NUMBERS]);
  if (isAlike && typeof old === 'string')
    return random.chance(0.5) ? random.pick(STRINGS) : mutateText(random, old);
  return random.pick([
    null,
    true,
    false,
    [],
    {},
    [[]],
    [{}],
    { a: 1 },
    random.pick(NUMBERS),
    random.pick(STRINGS),
  ]);
}

/** `isSpared(key)` keeps most hits from the bulk of a value. */
export const mutateValue = (random, original, isSpared = () => false) =>
  repeatedly(random, structuredClone(original), (value) => {
    const all = slotsOf(value);
    const slots = all.filter(([, key]) => !isSpared(key));
    if (slots.length === 0) return value;
    const [node, key] = random.pick(slots);
    const kind = random.between(0, 9);
    const set = (name, to) =>
      Object.defineProperty(node, name, { value: to, enumerable: true, writable: true, configurable: true });
    if (kind > 1) set(key, replacement(random, node[key], all));
    else if (Array.isArray(node))
      node.splice(Number(key), 1 - kind, ...(kind ? [structuredClone(node[key])] : []));
    else if (kind === 0) delete node[key];
    else set(random.pick([random.pick(STRINGS), random.pick(all)[1]]), structuredClone(node[key]));
    return value;
  });

/** A TOML file's text becomes damaged bytes, damaged text, or other values in TOML or JSON. */
export function mutateTable(random, text) {
  const kind = random.between(0, 9);
  if (kind === 0) return mutateBytes(random, text);
  if (kind < 3) return mutateText(random, text);
  const json = JSON.stringify(mutateValue(random, parse(text)), undefined, 1);
  if (kind === 3) return mutateText(random, json);
  return kind < 7 || json.includes('null') ? json : stringify(JSON.parse(json));
}
