import type { Hash } from 'node:crypto';
import { createRequire } from 'node:module';

/** Few runs need `node:crypto`, which takes milliseconds to load. */
export const startSha256 = (): Hash =>
  (createRequire(import.meta.url)('node:crypto') as typeof import('node:crypto')).createHash('sha256');

/** In hexadecimal. */
export const sha256Of = (bytes: Uint8Array): string => startSha256().update(bytes).digest('hex');

/** Of plain data. */
export const digestOf = (parts: unknown): string => sha256Of(Buffer.from(JSON.stringify(parts)));

const PIECE_BYTES = 1 << 20;

/** Hashes the first `length` bytes that `read` gives, or as many as there are. */
export function sha256OfStream(length: number, read: (into: Uint8Array, position: number) => number): string {
  const hash = startSha256();
  const piece = new Uint8Array(Math.min(length, PIECE_BYTES));
  for (let at = 0, count = 1; at < length && count > 0; at += count) {
    count = read(piece.subarray(0, length - at), at);
    hash.update(piece.subarray(0, count));
  }
  return hash.digest('hex');
}
