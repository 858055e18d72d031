import { isatty } from 'node:tty';
import { writeAll } from '../host/io/descriptors.js';
import type { OutputHandler } from '../run/steps/host-console.js';

const QUIET_MILLISECONDS = 1000;
const REDRAW_MILLISECONDS = 200;
const CLEAR_LINE = '\r\x1b[K';
const NEWLINE = 10;

const columnsOf = (descriptor: 1 | 2): number =>
  (isatty(descriptor) && (descriptor === 1 ? process.stdout : process.stderr).columns) || 80;

/** All of the command's output, so that a progress line never mixes with the rest. */
export class Terminal {
  readonly showsProgress = isatty(2) && process.env.TERM !== 'dumb';
  /** Why stderr has not taken Specula's own words, if so. That alone must not cost a run its results. */
  failure: unknown = undefined;
  /** Times are from the start of the process. */
  private nextRedraw = QUIET_MILLISECONDS;
  private hasProgressLine = false;
  /** The guest has left the cursor in the middle of a line. */
  private isMidLine = false;

  get width(): number {
    return columnsOf(1);
  }

  print(text: string): void {
    this.clearProgress();
    writeAll(1, text);
  }

  /** Specula's own words, on stderr and on a line of their own. */
  say(text: string): void {
    this.clearProgress();
    this.tryToSay(this.isMidLine ? `\n${text}` : text);
    this.isMidLine = false;
  }

  guestOutput(...[stream, data]: Parameters<OutputHandler>): void {
    this.clearProgress();
    writeAll(stream === 'stdout' ? 1 : 2, data);
    if (stream === 'stderr' || isatty(1)) this.isMidLine = data.at(-1) !== NEWLINE;
  }

  /** Shown only on a terminal, and only once the run has proved long. */
  progress(describe: () => string): void {
    if (!this.showsProgress || this.isMidLine || performance.now() < this.nextRedraw) return;
    this.nextRedraw = performance.now() + REDRAW_MILLISECONDS;
    this.hasProgressLine = true;
    this.tryToSay(CLEAR_LINE + describe().slice(0, columnsOf(2) - 1));
  }

  clearProgress(): void {
    if (this.hasProgressLine) this.tryToSay(CLEAR_LINE);
    this.hasProgressLine = false;
  }

  private tryToSay(text: string): void {
    try {
      writeAll(2, text);
    } catch (error) {
      this.failure = error;
    }
  }
}
