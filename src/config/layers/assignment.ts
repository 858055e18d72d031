import { SpeculaError } from '../../base/errors.js';
import { asText } from '../../base/printable.js';
import type { Setting, SettingValue } from '../../base/setting.js';
import { didYouMean } from '../../base/suggest.js';
import { refuserIn } from '../../host/text/file-keys.js';
import { lineOf } from '../../host/text/lines.js';
import { MECHANISM_KINDS } from '../schema.js';
import type { Layer } from './machine-file.js';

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

export function checked(setting: Setting, { key, value, layer }: Assignment): SettingValue {
  const parsed = setting.schema().safeParse(value);
  if (parsed.success) return parsed.data;
  const hint = setting.choices ? didYouMean(asText(value), setting.choices) : '';
  const shown =
    typeof value === 'string' || typeof value === 'object' ? JSON.stringify(value) : String(value);
  return refuse(layer, `${key} must be ${setting.range}, not ${shown}.${hint}`, key);
}

/** The last value assigned, or the default. Earlier ones are checked too. */
export function settle(
  setting: Setting,
  assignments: readonly Assignment[],
  reissues: boolean,
): SettingValue {
  const values = assignments.map((assignment) => checked(setting, assignment));
  return values.at(-1) ?? (reissues ? setting.reissueDefault : undefined) ?? setting.default;
}
