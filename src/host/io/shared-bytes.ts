/** Bytes in shared memory, which a message to a worker does not copy. */
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { checkBytes } from '../../base/limits.js';

const sharedBuffer = (length: number): Buffer => Buffer.from(new SharedArrayBuffer(length));

export function sharedCopy(bytes: Uint8Array): Uint8Array {
  const copy = sharedBuffer(bytes.length);
  copy.set(bytes);
  return copy;
}

/** Only a regular file will do, since a device or a pipe might never end. */
export function readShared(path: string, most: number): Uint8Array {
  const stats = statSync(path);
  if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file');
  checkBytes(stats.size, most);
  const descriptor = openSync(path, 'r');
  try {
    const bytes = sharedBuffer(fstatSync(descriptor).size);
    let filled = 0;
    for (let count = 1; count > 0 && filled < bytes.length; filled += count)
      count = readSync(descriptor, bytes, filled, Math.min(bytes.length - filled, 1 << 30), null);
    return bytes.subarray(0, filled);
  } finally {
    closeSync(descriptor);
  }
}
