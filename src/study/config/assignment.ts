import { SpeculaError } from '../../base/errors.js';
import { refuserIn } from '../file-keys.js';
import { lineOf } from '../tables/lines.js';
import type { Layer } from './machine-file.js';
import { MECHANISM_KINDS } from './schema.js';

/** One setting of a layer, under its canonical key. */
export interface Assignment {
  readonly key: string;
  readonly value: unknown;
  readonly layer: Layer;
}

export function refuse({ file, written }: Layer, message: string, key?: string): never {
  if (file === undefined) throw new SpeculaError(message);
  const line = key === undefined ? undefined : (lineOf(written, `${key}.name`) ?? lineOf(written, key));
  return refuserIn(file)(message, line);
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
