/** The part of WebAssembly's binary format that the translator and the core's compiler use. */

export const enum Type {
  None = 0x40,
  I32 = 0x7f,
  I64 = 0x7e,
  F64 = 0x7c,
}

export const enum Op {
  Unreachable = 0x00,
  Block = 0x02,
  Loop = 0x03,
  If = 0x04,
  End = 0x0b,
  Br = 0x0c,
  BrIf = 0x0d,
  BrTable = 0x0e,
  Return = 0x0f,
  Call = 0x10,
  CallIndirect = 0x11,
  Drop = 0x1a,
  LocalGet = 0x20,
  LocalSet = 0x21,
  LocalTee = 0x22,
  I32Load = 0x28,
  I64Load = 0x29,
  F64Load = 0x2b,
  I64Load32U = 0x35,
  I32Store = 0x36,
  I64Store = 0x37,
  F64Store = 0x39,
  I32Const = 0x41,
  I64Const = 0x42,
  F64Const = 0x44,
  I32Eqz = 0x45,
  I32Ne = 0x47,
  I64LtS = 0x53,
  I64GeU = 0x5a,
  I32Add = 0x6a,
  I32And = 0x71,
  I32Or = 0x72,
  I32Shl = 0x74,
  I32ShrU = 0x76,
  I64Add = 0x7c,
  I32Wrap = 0xa7,
  I64ExtendU = 0xad,
  Prefix = 0xfc,
}

/** It follows `Op.Prefix`. */
export const I64_TRUNC_SAT_F64_S = 0x06;

const INTEGER_TESTS = 'eqz eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u';
const INTEGER_ARITHMETIC =
  'clz ctz popcnt add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u rotl rotr';

/** Opcodes come in runs: the first one's number, a prefix, and the names. */
type Run = readonly [number, string, string];
const numbered = (runs: Run[]): ReadonlyMap<string, number> =>
  new Map(
    runs.flatMap(([first, prefix, names]) => names.split(' ').map((name, n) => [prefix + name, first + n])),
  );

/** Those with no immediate, by name. The names of those on 64-bit integers have no prefix. */
export const PLAIN_OPCODES = numbered([
  [0x1b, '', 'select'],
  [0x45, 'i32.', INTEGER_TESTS],
  [0x50, '', INTEGER_TESTS],
  [0x61, 'f64.', 'eq ne lt gt le ge'],
  [0x67, 'i32.', INTEGER_ARITHMETIC],
  [0x79, '', INTEGER_ARITHMETIC],
  [0x99, 'f64.', 'abs neg ceil floor trunc nearest sqrt add sub mul div min max'],
  // Short for i32.wrap_i64, i64.extend_i32_s and _u, and the reinterpretations of 64 bits.
  [0xa7, '', 'low'],
  [0xac, '', 'sext zext'],
  [0xb0, '', 'trunc_f64_s trunc_f64_u'],
  [0xb6, '', 'f32.demote_f64 f64.convert_i32_s f64.convert_i32_u'],
  [
    0xb9,
    '',
    'f64.convert_i64_s f64.convert_i64_u f64.promote_f32 i32.reinterpret_f32 bits f32.reinterpret_i32 float',
  ],
  [0xc2, '', 'extend8_s extend16_s extend32_s'],
]);

export const ACCESS_OPCODES = numbered([
  [0x29, '', 'load f32.load f64.load'],
  [0x30, '', 'load8_s load8_u load16_s load16_u load32_s load32_u i32.store store f32.store f64.store'],
  [0x3c, '', 'store8 store16 store32'],
]);
