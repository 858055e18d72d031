import { fstatSync } from 'node:fs';
import { isatty } from 'node:tty';
import { readStdin, writeAll } from '../../host/io/descriptors.js';
import { type Console, readerOf } from '../../os/console.js';
import { HostAccesses } from '../../os/files/host-accesses.js';

export type OutputHandler = (stream: 'stdout' | 'stderr', data: Uint8Array) => void;

export const passThrough: OutputHandler = (stream, data) => writeAll(stream === 'stdout' ? 1 : 2, data);

const BUFFER_BYTES = 1 << 16;
/** A file on stdin is held in memory. */
const LARGEST_INPUT_FILE = 2 ** 30;

/**
 * Fills the buffer unless the input ends or is a terminal. A pipe's chunks vary with the host's
 * timing, and the guest's instructions must not.
 */
function readInherited(into: Uint8Array): number {
  let filled = 0;
  for (let count = 1; count > 0 && filled < into.length; filled += count) {
    if (filled > 0 && isatty(0)) break;
    count = readStdin(into.subarray(filled));
  }
  return filled;
}

export interface Input {
  readonly read: Console['read'];
  /** Defined if it is a regular file. Anything else is a pipe to the guest. */
  readonly fileSize: number | undefined;
}

function inheritedFileSize(): number | undefined {
  try {
    const stats = fstatSync(0);
    return stats.isFile() && stats.size <= LARGEST_INPUT_FILE ? stats.size : undefined;
  } catch {
    return undefined;
  }
}

/** Bytes, which the guest reads as a pipe, or this process's own stdin. */
export type CallerInput = Uint8Array | 'inherit';

/** A file's contents, which the guest may seek in and map. */
export const inputOfFile = (bytes: Uint8Array): Input => ({ read: readerOf(bytes), fileSize: bytes.length });

/** The workload's file, if it has one, or else the caller's input. */
export function inputOf(stdin: CallerInput, stdinFile?: Uint8Array): Input {
  if (stdinFile) return inputOfFile(stdinFile);
  return stdin === 'inherit'
    ? { read: readInherited, fileSize: inheritedFileSize() }
    : { read: readerOf(stdin), fileSize: undefined };
}

/** Gathers the guest's output, which often comes a character at a time, and keeps its order. */
export class HostConsole implements Console {
  /** Once this is set, the output goes into it too. */
  record: Parameters<OutputHandler>[] | undefined = undefined;
  private readonly buffer = new Uint8Array(BUFFER_BYTES);
  private length = 0;
  private stream: 1 | 2 = 1;
  /** What a rehearsal has read, which the real guest asks for in the same pieces. */
  private readonly rehearsed: Uint8Array[] = [];

  constructor(
    private readonly input: Input,
    private readonly onOutput: OutputHandler,
    private readonly onWarning: (message: string) => void,
    readonly hostAccesses = new HostAccesses(),
  ) {}

  get inputFileSize(): number | undefined {
    return this.input.fileSize;
  }

  read(into: Uint8Array): number {
    this.flush();
    this.hostAccesses.hasReadInput = true;
    const piece = this.rehearsed.pop();
    if (piece === undefined) return this.input.read(into);
    into.set(piece);
    return piece.length;
  }

  /** Runs `body` with a console that says nothing. What it reads will be read again from this one. */
  rehearse<T>(body: (console: HostConsole) => T): T {
    const read: Input['read'] = (into) => {
      const count = this.input.read(into);
      this.rehearsed.push(new Uint8Array(into.subarray(0, count)));
      return count;
    };
    const ignore = (): void => {};
    const answer = body(new HostConsole({ read, fileSize: this.input.fileSize }, ignore, ignore));
    this.rehearsed.reverse();
    return answer;
  }

  write(stream: 1 | 2, data: Readonly<Uint8Array>): void {
    if (stream !== this.stream) this.flush();
    this.stream = stream;
    for (let at = 0; at < data.length; ) {
      const chunk = data.subarray(at, at + BUFFER_BYTES - this.length);
      this.buffer.set(chunk, this.length);
      this.length += chunk.length;
      at += chunk.length;
      if (this.length === BUFFER_BYTES) this.flush();
    }
  }

  warn(message: string): void {
    this.flush();
    this.onWarning(message);
  }

  flush(): void {
    const data = this.buffer.slice(0, this.length);
    this.length = 0;
    if (data.length === 0) return;
    const stream = this.stream === 1 ? 'stdout' : 'stderr';
    this.record?.push([stream, data.slice()]);
    this.onOutput(stream, data);
  }
}
