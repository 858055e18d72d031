import { Errno, fail } from '../errno.js';
import type { OpenFile } from './open-file.js';

export const MOST_DESCRIPTORS = 1024;

/** The guest's table of open files. Its numbers have nothing to do with the host's. */
export class Descriptors {
  /** Nothing is ever executed, but the guest can read the flag back. */
  readonly closeOnExec = new Set<number>();
  private readonly files: (OpenFile | undefined)[] = [];

  list(): [descriptor: number, file: OpenFile][] {
    return this.files.flatMap((file, descriptor) => (file ? [[descriptor, file]] : []));
  }

  find(descriptor: number): OpenFile | undefined {
    return this.files[descriptor];
  }

  get(descriptor: number): OpenFile {
    return this.files[descriptor] ?? fail(Errno.EBADF);
  }

  readable(descriptor: number): OpenFile {
    const file = this.get(descriptor);
    return file.canRead ? file : fail(Errno.EBADF);
  }

  writable(descriptor: number): OpenFile {
    const file = this.get(descriptor);
    return file.canWrite ? file : fail(Errno.EBADF);
  }

  firstFree(lowest = 0): number {
    let descriptor = lowest;
    while (this.files[descriptor]) descriptor++;
    return descriptor < MOST_DESCRIPTORS ? descriptor : fail(Errno.EMFILE);
  }

  /** Closes whatever had the number before. */
  set(descriptor: number, file: OpenFile, closesOnExec = false): number {
    if (descriptor < 0 || descriptor >= MOST_DESCRIPTORS) fail(Errno.EBADF);
    file.users++;
    if (this.files[descriptor]) this.close(descriptor);
    this.files[descriptor] = file;
    if (closesOnExec) this.closeOnExec.add(descriptor);
    return descriptor;
  }

  close(descriptor: number): void {
    const file = this.get(descriptor);
    this.files[descriptor] = undefined;
    this.closeOnExec.delete(descriptor);
    if (--file.users === 0) file.close();
  }

  closeRange(first: number, last: number): void {
    for (let descriptor = first; descriptor <= Math.min(last, this.files.length); descriptor++)
      if (this.files[descriptor]) this.close(descriptor);
  }
}
