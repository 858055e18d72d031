/** Why a task ended without a report, and what to do about it. */
import { readFileSync } from 'node:fs';
import type { Task } from './arrays.js';

const CAUSES: Record<string, string> = {
  TIMEOUT: 'it ran out of time. Raise --slurm-time.',
  OUT_OF_MEMORY: 'it ran out of memory. Raise --slurm-memory.',
  CANCELLED: 'it was cancelled. Give the same command again.',
  NODE_FAIL: 'its node failed. Give the same command again.',
  PREEMPTED: 'it was preempted. Give the same command again.',
};
const LONGEST_QUOTE = 300;

/** `state` is undefined if Slurm has forgotten the task. */
export function causeOfLoss({ submission, index }: Task, state: string | undefined): string {
  if (state !== undefined && state in CAUSES) return CAUSES[state];
  const log = submission.logOf(index);
  const ending = state === undefined ? 'it left the queue' : `it ended as ${state}`;
  try {
    const words = readFileSync(log, 'utf8').trim().split('\n').at(-1)?.slice(0, LONGEST_QUOTE);
    return words
      ? `${ending}, with "${words}". Its log is ${log}.`
      : `${ending}, and said nothing. If it was killed, raise --slurm-memory.`;
  } catch {
    return `${ending}, and wrote no log. Check that the nodes see the store at the same path as this machine.`;
  }
}
