/** Blocking reads and writes. A simulation never yields to the event loop, so streams will not do. */
import { readSync, writeSync } from 'node:fs';
import { fileProblem, SpeculaError } from '../../base/errors.js';

/** Whoever was reading the output has gone, as `head` does. */
export class BrokenPipe extends Error {}

function retrying(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

export function writeAll(descriptor: number, data: Uint8Array | string, name = 'the output'): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  try {
    for (let at = 0; at < bytes.length; ) at += retrying(() => writeSync(descriptor, bytes, at));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EPIPE') throw new BrokenPipe('the output was closed');
    throw new SpeculaError(`cannot write ${name}: ${fileProblem(error)}. Choose another place for it.`);
  }
}

/** Reads what stdin has to give, and returns the count: 0 at its end. */
export function readStdin(into: Uint8Array): number {
  try {
    return retrying(() => readSync(0, into, 0, Math.min(into.length, 1 << 30), null));
  } catch (error) {
    // Windows reports the end of a pipe as an error.
    if ((error as NodeJS.ErrnoException).code === 'EOF') return 0;
    throw new SpeculaError(`cannot read the guest's input: ${fileProblem(error)}.`);
  }
}
