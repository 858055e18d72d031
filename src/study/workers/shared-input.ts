import { sharedCopy } from '../../host/io/shared-bytes.js';
import { readerOf, readToEnd } from '../../os/console.js';
import type { Input } from '../../run/steps/host-console.js';
import { inputOfFile } from '../../run/steps/host-console.js';

/** One input for many guests. It is read only if one asks for it, since an inherited pipe may never be closed. */
export class SharedInput {
  constructor(
    private readonly source: Input,
    public bytes: Uint8Array | undefined = undefined,
  ) {}

  /** A suite's file, if it gives one. */
  orFile(bytes: Uint8Array | undefined): SharedInput {
    return bytes ? new SharedInput(inputOfFile(bytes), bytes) : this;
  }

  get fileSize(): number | undefined {
    return this.source.fileSize;
  }

  load(): Uint8Array {
    this.bytes ??= sharedCopy(readToEnd(this.source.read));
    return this.bytes;
  }

  /** For a guest in this thread, from the beginning. */
  open(): Input {
    let reader: Input['read'] | undefined;
    const read: Input['read'] = (into) => {
      reader ??= readerOf(this.load());
      return reader(into);
    };
    return { read, fileSize: this.fileSize };
  }
}
