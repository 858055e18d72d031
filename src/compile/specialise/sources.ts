/** Reads the lowered functions that the build has written, each when it is first needed. */
import { readFileSync } from 'node:fs';
import { packagePath } from '../../host/package-files.js';
import type { Source } from '../describe/source.js';

let lines: string[] | undefined;
/** By id: those that have been read so far. */
export const SOURCES = new Map<number, Source>();

export function sourceOf(id: number): Source {
  // The path holds from the command's bundle too.
  lines ??= readFileSync(packagePath('dist/compile/functions.jsonl'), 'latin1').split('\n');
  const source: Source = SOURCES.get(id) ?? JSON.parse(lines[id]);
  SOURCES.set(id, source);
  return source;
}
