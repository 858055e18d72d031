import {
  closeSync,
  fchmodSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { writeAll } from '../base/descriptors.js';
import { fileProblem, SpeculaError } from '../base/errors.js';
import { descriptorOf } from './output-file.js';

/**
 * A file that is written as a run goes, and appears whole or not at all. Until then it is `NAME.partial-PID`,
 * which only a killed process leaves behind. A device or a pipe is written in place.
 */
export class OutputStream {
  private readonly descriptor: number;
  private isOpen = false;
  private readonly move: { from: string; to: string } | undefined = undefined;

  constructor(private readonly path: string) {
    const standard = descriptorOf(path);
    if (standard !== undefined) {
      this.descriptor = standard;
      return;
    }
    const existing = this.attempt(() => statSync(path, { throwIfNoEntry: false }));
    if (!existing || existing.isFile()) {
      const to = existing ? realpathSync(path) : path;
      this.move = { from: `${to}.partial-${process.pid}`, to };
    }
    this.descriptor = this.attempt(() => openSync(this.move?.from ?? path, this.move ? 'wx' : 'w'));
    this.isOpen = true;
    if (existing?.isFile()) fchmodSync(this.descriptor, existing.mode);
  }

  write(data: Uint8Array): void {
    writeAll(this.descriptor, data, `"${this.path}"`);
  }

  finish(): void {
    const { move } = this;
    if (move) {
      this.attempt(() => fsyncSync(this.descriptor));
      this.attempt(() => renameSync(move.from, move.to));
    }
    this.close();
  }

  /** Leaves the file as it was, unless it has been finished. */
  abandon(): void {
    if (this.isOpen && this.move) rmSync(this.move.from, { force: true });
    this.close();
  }

  private close(): void {
    if (this.isOpen) closeSync(this.descriptor);
    this.isOpen = false;
  }

  private attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw new SpeculaError(`cannot write "${this.path}": ${fileProblem(error)}. Choose another path.`);
    }
  }
}
