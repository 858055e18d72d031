import { SpeculaError } from '../../base/errors.js';
import { startSha256 } from '../../base/sha256.js';
import type { Snapshot, TranscriptEntry } from '../../os/snapshot.js';
import { HostConsole, type Input, type OutputHandler } from '../steps/host-console.js';

const MOST_OUTPUT_GIBIBYTES = 1;

/** A console that notes what a guest reads and says, which its process does not keep. */
export class Recorder {
  readonly console: HostConsole;
  private readonly transcript: TranscriptEntry[] = [];
  private readonly inputHash = startSha256();
  private inputBytes = 0;
  private outputBytes = 0;

  constructor(input: Input, onOutput: OutputHandler, warn: (message: string) => void) {
    const read: Input['read'] = (into) => {
      const count = input.read(into);
      this.inputHash.update(into.subarray(0, count));
      this.inputBytes += count;
      return count;
    };
    this.console = new HostConsole(
      { read, fileSize: input.fileSize },
      (stream, bytes) => {
        this.noteOutput(stream === 'stdout' ? 1 : 2, bytes);
        onOutput(stream, bytes);
      },
      (warning) => {
        this.transcript.push({ warning });
        warn(warning);
      },
    );
  }

  /** The snapshot of the guest that has had this console, with what passed through. */
  complete(snapshot: Snapshot): Snapshot {
    this.console.flush();
    const input = { ...snapshot.input, taken: this.inputBytes, sha256: this.inputHash.digest('hex') };
    return { ...snapshot, input, transcript: this.transcript };
  }

  private noteOutput(stream: 1 | 2, bytes: Uint8Array): void {
    this.transcript.push({ stream, bytes: bytes.slice() });
    this.outputBytes += bytes.length;
    if (this.outputBytes <= MOST_OUTPUT_GIBIBYTES * 2 ** 30) return;
    throw new SpeculaError(
      `the guest has printed over ${MOST_OUTPUT_GIBIBYTES} GiB, which is more than a checkpoint keeps. ` +
        'Have it write to /dev/null, or lower --skip.',
    );
  }
}
