import { SpeculaError } from '../../base/errors.js';
import type { Layer } from './machine-file.js';
import { MECHANISM_KINDS } from './schema.js';

/** One setting of a layer, under its canonical key. */
export interface Assignment {
  readonly key: string;
  readonly value: unknown;
  readonly layer: Layer;
}

export function refuse({ file }: Layer, message: string): never {
  throw new SpeculaError(file === undefined ? message : `in ${file}: ${message}`);
}

/** `value.name` is another spelling of `value`. */
export function canonicalKey(key: string): string {
  const kind = key.replace(/\.name$/, '');
  return MECHANISM_KINDS.has(kind) ? kind : key;
}

export function assignmentsOf(layers: readonly Layer[]): Assignment[] {
  return layers.flatMap((layer) =>
    layer.values.map(([spelt, value]) => ({ key: canonicalKey(spelt), value, layer })),
  );
}
