/** How numbers lie in memory. */
import { DOUBLE, INT32, type Range, UINT32, WHOLE, Width, widthOf } from './ranges/range.js';
import type { Cell } from './shapes.js';

export interface Format {
  /** As in `Int8Array` and `getInt8`. */
  readonly name: string;
  readonly bytes: number;
  readonly range: Range;
  /** Opcodes. */
  readonly load: number;
  readonly store: number;
}

const format = (name: string, bytes: number, range: Range, load: number, store: number): Format => ({
  name,
  bytes,
  range,
  load,
  store,
});

const BYTE = format('Uint8', 1, { min: 0, max: 0xff }, 0x2d, 0x3a);
export const WORD = format('Int32', 4, INT32, 0x28, 0x36);
export const LONG = format('Int64', 8, WHOLE, 0x29, 0x37);
export const FLOAT32 = format('Float32', 4, DOUBLE, 0x2a, 0x38);
const FLOAT64 = format('Float64', 8, DOUBLE, 0x2b, 0x39);

export const BUFFER_FORMATS: readonly Format[] = [
  format('Int8', 1, { min: -0x80, max: 0x7f }, 0x2c, 0x3a),
  BYTE,
  format('Int16', 2, { min: -0x8000, max: 0x7fff }, 0x2e, 0x3b),
  format('Uint16', 2, { min: 0, max: 0xffff }, 0x2f, 0x3b),
  WORD,
  format('Uint32', 4, UINT32, 0x28, 0x36),
  FLOAT32,
  FLOAT64,
];

/** Of a field or a plain array's elements, once ranges are solved. */
export function formatOf({ type, range }: Cell): Format {
  if (type !== 'number') return type === 'boolean' ? BYTE : WORD;
  const width = widthOf(range);
  return width === Width.Word ? WORD : width === Width.Long ? LONG : FLOAT64;
}
