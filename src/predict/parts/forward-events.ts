import { bound } from '../../base/compilable.js';
import type { DataEvents } from '../data-contract.js';

type Handler = (subject: unknown, lo: number, hi: number) => boolean | undefined;

/** A record, so that the compiler sees that no event is missing. */
const EVENTS: Record<keyof DataEvents, true> = {
  fetch: true,
  holdsDispatch: true,
  addressKnown: true,
  verify: true,
  commit: true,
  squash: true,
  squashFetched: true,
  dispatchStore: true,
  storeAddressKnown: true,
  storeIssued: true,
  commitStore: true,
  squashStore: true,
  followBranch: true,
  tick: true,
};

function toAll(handlers: readonly Handler[]): Handler | undefined {
  if (handlers.length <= 1) return handlers[0];
  return (subject, lo, hi) => {
    let answer = false;
    for (const handler of handlers) if (handler(subject, lo, hi) === true) answer = true;
    return answer;
  };
}

/**
 * Passes each event to the parts that take it, in order, and answers yes if any does. An event that none
 * takes stays undefined, and so costs nothing. Spread it into a predictor that is made of others.
 */
export function forwardEvents(parts: readonly DataEvents[]): DataEvents {
  const forwarded = (Object.keys(EVENTS) as (keyof DataEvents)[]).map((event) => [
    event,
    toAll(parts.flatMap((part) => bound(part[event] as Handler | undefined, part) ?? [])),
  ]);
  return Object.fromEntries(forwarded);
}
