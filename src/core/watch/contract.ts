import { bound } from '../../base/compilable.js';
import type { Uop } from '../state/window.js';
import type { Stall } from '../stats/stall-accounting.js';

export const enum Misspeculation {
  /** A load read before an older store to its bytes. */
  Order,
  Address,
  Value,
}

/**
 * Is told what the core does, and changes nothing. It is hot code, like the core. An event that it does not
 * take is folded away, and so is every event if there is no watcher.
 */
export interface Watcher {
  /** Every stage has had its turn. Cycles in which nothing happens may be skipped. */
  cycleEnded?(): void;
  /** Commit has lost slots in waiting for this instruction. */
  waitedFor?(uop: Uop, cause: Stall, slots: number): void;
  /** It was ready, and commit lost slots to the unwinding of a squash. */
  heldUp?(uop: Uop, slots: number): void;
  /** It has passed the commit check, and all its counts but `instructions` have been taken. */
  committed?(uop: Uop): void;
  /** In place of `committed`. Between these two it is discarded, and the emulator runs it. */
  runsAlone?(uop: Uop): void;
  ranAlone?(uop: Uop, isCompleted: boolean): void;
  /** A misspeculation has been found, on any path, and is about to be repaired. */
  misspeculated?(uop: Uop, misspeculation: Misspeculation): void;
  /** A load that is committing has been counted in `dependence.violations`. */
  violated?(loadPc: number, storePc: number): void;
  reissued?(uop: Uop): void;
  /** All from this position on is about to be discarded. */
  squashing?(position: number, culprit: Uop): void;
  /** Youngest first. */
  discarded?(uop: Uop): void;
}

type Handler = (first: unknown, second: unknown, third: unknown) => void;

const EVENTS: Record<keyof Watcher, true> = {
  cycleEnded: true,
  waitedFor: true,
  heldUp: true,
  committed: true,
  runsAlone: true,
  ranAlone: true,
  misspeculated: true,
  violated: true,
  reissued: true,
  squashing: true,
  discarded: true,
};

function toAll(handlers: readonly Handler[]): Handler | undefined {
  if (handlers.length <= 1) return handlers[0];
  return (first, second, third) => {
    for (const handler of handlers) handler(first, second, third);
  };
}

/** One watcher that passes each event to those that take it. */
export function joinWatchers(watchers: readonly Watcher[]): Watcher | undefined {
  if (watchers.length <= 1) return watchers[0];
  const joined = (Object.keys(EVENTS) as (keyof Watcher)[]).map((event) => [
    event,
    toAll(watchers.flatMap((watcher) => bound(watcher[event] as Handler | undefined, watcher) ?? [])),
  ]);
  return Object.fromEntries(joined);
}
