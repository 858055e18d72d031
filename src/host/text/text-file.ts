/** Reads text as people save it. */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { SpeculaError } from '../../base/errors.js';
import { checkBytes } from '../../base/limits.js';

const CHUNK_BYTES = 1 << 16;
const MOST_AT_ONCE = 1 << 30;

/** A pipe will do, and one that never ends is stopped at `most` bytes. */
export function readAtMost(path: string, most: number): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const { size } = fstatSync(descriptor);
    checkBytes(size, most);
    const chunks: Buffer[] = [];
    for (let total = 0; ; ) {
      const chunk = Buffer.allocUnsafe(Math.min(Math.max(size - total, CHUNK_BYTES), MOST_AT_ONCE));
      const count = readSync(descriptor, chunk);
      if (count === 0) return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      total += count;
      checkBytes(total, most);
      // A pipe may give a few bytes at a time, which must not each keep a whole chunk.
      chunks.push(count < CHUNK_BYTES ? Buffer.from(chunk.subarray(0, count)) : chunk.subarray(0, count));
    }
  } finally {
    closeSync(descriptor);
  }
}

/** By the byte-order mark, or else by the zeros beside a first character that is ASCII. */
export function encodingOf(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32' {
  const start = Buffer.from(bytes.subarray(0, 4)).toString('hex');
  if (/^(fffe0000|0000feff|(?!00)..000000|000000(?!00)..)/.test(start)) return 'utf-32';
  if (/^(fffe|(?!00)..00)/.test(start)) return 'utf-16le';
  return /^(feff|00(?!00)..)/.test(start) ? 'utf-16be' : 'utf-8';
}

/** Without a byte-order mark, and with LF for CRLF and CR. Windows shells save output as UTF-16. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  if (encoding === 'utf-32') throw new Error('it is saved as UTF-32, not as UTF-8 or UTF-16');
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
}

/** For a file that goes to a compiler, whose own complaint would not name the cause. */
export function checkIsUtf8(bytes: Uint8Array, label: string): void {
  const encoding = encodingOf(bytes).slice(0, 6).toUpperCase();
  if (encoding !== 'UTF-8')
    throw new SpeculaError(
      `${label} is saved as ${encoding}, which its compiler cannot read. Save it as UTF-8.`,
    );
}

/** From 1. */
export const lineAt = (text: string, offset: number): number => text.slice(0, offset).split('\n').length;
