import { MOST_DESCRIPTORS } from '../files/descriptors.js';
import type { Guest } from '../guest.js';

export const THREAD_NAME_BYTES = 16;

export const enum Limit {
  Stack = 3,
  Descriptors = 7,
  Count = 16,
}

export interface AttributesState {
  readonly limits: readonly (readonly [resource: number, softAndHard: readonly number[]])[];
  /** A byte to a character. */
  readonly threadName: string;
}

/** What a process may set about itself, and read back. */
export class Attributes {
  readonly limits = new Map<number, readonly number[]>();
  readonly threadName = Buffer.alloc(THREAD_NAME_BYTES);

  constructor({ argv, stackBytes }: Guest) {
    this.limits.set(Limit.Stack, [stackBytes, stackBytes]);
    this.limits.set(Limit.Descriptors, [MOST_DESCRIPTORS, MOST_DESCRIPTORS]);
    this.threadName.write(argv[0], 0, THREAD_NAME_BYTES - 1);
  }

  save(): AttributesState {
    return { limits: [...this.limits], threadName: this.threadName.toString('latin1') };
  }

  restore({ limits, threadName }: AttributesState): void {
    for (const [resource, limit] of limits) this.limits.set(resource, limit);
    this.threadName.fill(0).write(threadName, 'latin1');
  }
}
