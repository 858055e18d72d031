/** The operations that round, on ordinary numbers, in the rare cases that the host's doubles cannot settle. */
import { onHost } from '../../base/compilable.js';
import type { Operands } from '../operands.js';
import { type Exact, exact, exactProduct, exactQuotient, exactRoot, exactSum, round } from './exact.js';
import { type Format, Rounding } from './format.js';

type SlowPath<Numbers extends number[]> = (x: Operands, format: Format, ...numbers: Numbers) => void;

/** Terms that cancel give -0 only when rounding down. */
function rounding<Numbers extends number[]>(compute: (...numbers: Numbers) => Exact): SlowPath<Numbers> {
  return onHost((x: Operands, format: Format, ...numbers: Numbers) => {
    const value = compute(...numbers);
    const zero = x.roundingMode() === Rounding.Down ? -0 : 0;
    format.write(x, value.significand === 0n ? zero : round(x, format, value));
  });
}

export const writeNumber = rounding(exact);
export const writeSum = rounding((a: number, b: number) => exactSum(exact(a), exact(b)));
export const writeProduct = rounding((a: number, b: number) => exactProduct(exact(a), exact(b)));
export const writeQuotient = rounding((a: number, b: number) => exactQuotient(exact(a), exact(b)));
export const writeRoot = rounding((a: number) => exactRoot(exact(a)));
export const writeFused = rounding((a: number, b: number, c: number) =>
  exactSum(exactProduct(exact(a), exact(b)), exact(c)),
);
export const writeWholeSum = rounding((a: number, b: number) => ({
  significand: BigInt(a) + BigInt(b),
  exponent: 0,
}));
