import { SpeculaError } from '../base/errors.js';
import { limitOf, MOST_BYTES } from '../base/limits.js';
import type { HostAccesses } from './files/host-accesses.js';

/** The guest's standard streams, and a channel for warnings to the user. */
export interface Console {
  /** Fills `into` as far as the input goes, and returns the count: 0 at the end of input. */
  read(into: Uint8Array): number;
  /** Defined if the input is a regular file, which the guest may then seek in and map. */
  readonly inputFileSize?: number;
  /** `data` is valid only during the call. */
  write(stream: 1 | 2, data: Readonly<Uint8Array>): void;
  warn(message: string): void;
  /** Gets what the guest sees of the host's files. */
  readonly hostAccesses?: HostAccesses;
}

/** A reader of input that is all in memory. */
export function readerOf(input: Uint8Array): Console['read'] {
  let offset = 0;
  return (into) => {
    const chunk = input.subarray(offset, offset + into.length);
    into.set(chunk);
    offset += chunk.length;
    return chunk.length;
  };
}

/** Everything that a reader has to give. */
export function readToEnd(read: Console['read'], most: number = MOST_BYTES.stdin): Uint8Array {
  const chunks: Uint8Array[] = [];
  for (let count = 1, total = 0; count > 0; ) {
    const chunk = new Uint8Array(1 << 16);
    count = read(chunk);
    chunks.push(chunk.subarray(0, count));
    total += count;
    if (total > most)
      throw new SpeculaError(
        `stdin is kept in memory, and is longer than ${limitOf(most)}. Give the guest a file in its arguments.`,
      );
  }
  return Buffer.concat(chunks);
}

/** The same console, but a warning that was given before is dropped. */
export function warningOnce(console: Console): Console {
  const given = new Set<string>();
  return {
    read: (into) => console.read(into),
    inputFileSize: console.inputFileSize,
    hostAccesses: console.hostAccesses,
    write: (stream, data) => console.write(stream, data),
    warn(message) {
      if (!given.has(message)) console.warn(message);
      given.add(message);
    },
  };
}
