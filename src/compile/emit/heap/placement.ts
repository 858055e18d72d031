/** Finds references that need no load, as their objects lie at a regular distance from something known. */
import { type Field, read, Shape } from '../../specialise/shapes.js';

type AddressOf = (object: unknown) => number | undefined;

/** A part that is made with its owner and kept by it can lie just after it. */
export const mayBeEmbedded = ({ type, isReadonly, shape }: Field): boolean =>
  isReadonly && !shape.isHostMade && type instanceof Shape && type.form === 'object';

export const mayBeStrided = ({ form, hasElementWrites, element: { type } }: Shape): boolean =>
  form === 'array' && !hasElementWrites && type instanceof Shape && type.form === 'object';

function commonDistance(count: number, distanceAt: (index: number) => number): number | undefined {
  const distance = count > 0 ? distanceAt(0) : Number.NaN;
  for (let index = 1; index < count; index++) if (distanceAt(index) !== distance) return undefined;
  return Number.isNaN(distance) ? undefined : distance;
}

const between = (addressOf: AddressOf, from: unknown, to: unknown): number =>
  (addressOf(to) ?? Number.NaN) - (addressOf(from) ?? Number.NaN);

/** From each instance to what its field holds, if that is the same for all. */
export function distanceOf(field: Field, addressOf: AddressOf): number | undefined {
  const { instances } = field.shape;
  return commonDistance(instances.length, (at) =>
    between(addressOf, instances[at], read(instances[at], field.key)),
  );
}

/** From each element to the next, if that is the same for all. */
export function strideOf(array: readonly unknown[], addressOf: AddressOf): number | undefined {
  return commonDistance(array.length - 1, (at) => between(addressOf, array[at], array[at + 1]));
}
