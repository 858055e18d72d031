/** A plug-in as plain data. It is made once, and every simulation of a study runs that. */
import type { Plugin } from '../api.js';

export type PluginKind = Plugin['kind'];
export const PLUGIN_KINDS: readonly PluginKind[] = ['dependence', 'address', 'value', 'renaming'];
export const API_MODULE = 'specula';

/** Text that has been put into the bundle since its source map was made. Lines and columns count from 0. */
export interface Insertion {
  readonly line: number;
  readonly column: number;
  readonly length: number;
}

export interface Bundle {
  /** Its file, from the folder in which it was bundled. It serves only to tell the user. */
  readonly path: string;
  /** Of `code`, in hexadecimal. */
  readonly sha256: string;
  readonly code: string;
  /** As JSON. Its sources are relative to the folder of `path`. */
  readonly sourceMap: string;
  readonly insertions: readonly Insertion[];
}

/** It survives both a structured clone and JSON. */
export interface PluginSource extends Bundle {
  /** As the user gave it. */
  readonly name: string;
}

/** `NAME`, if the plug-in is given as `package:NAME`. */
export const packageIn = (name: string): string | undefined => /^package:(.*)$/s.exec(name)?.[1];

/** No built-in predictor has a dot or a colon in its name. */
export const isPluginName = (name: unknown): name is string =>
  typeof name === 'string' && (/\.[cm]?[jt]s$/.test(name) || packageIn(name) !== undefined);

/** As in "an address predictor". */
export const aPredictorOf = (kind: PluginKind): string =>
  `${kind === 'address' ? 'an' : 'a'} ${kind} predictor`;
