/** Where a program's plan and starts come from: the two passes, or the cache. */
import type { HostAccesses } from '../../../os/files/host-accesses.js';
import type { Client } from '../../workers/pool.js';
import type { Plan, SampleJob } from '../plan.js';
import { KeptSample } from './kept-sample.js';
import { isSaved, type SavedStart, type Start } from './saved-start.js';
import { discard, newScratchPath, sweepScratch } from './scratch.js';
import type { Destination, MadeStart } from './snapshotter.js';

export interface Source {
  readonly plan: Plan;
  /** A guest is running ahead to make the starts. */
  readonly holdsGuest: boolean;
  /** For each of the plan's intervals in turn. */
  next(): Promise<MadeStart>;
  /** No interval needs it any more. */
  release(start: Start | SavedStart): void;
}

/** The passes, in whichever thread they run. Both tell `client` what they come across. */
export interface PassRunner {
  plan(destination: Destination, client: Client): Promise<Plan>;
  next(client: Client): Promise<MadeStart>;
}

/** `notify` takes what concerns this command alone, and so must not be stored with a result. */
export async function withSource<T>(
  sample: SampleJob,
  passes: PassRunner,
  client: Client,
  notify: (message: string) => void,
  body: (source: Source) => Promise<T>,
): Promise<T> {
  const kept = sample.isKept ? new KeptSample(sample, client.input) : undefined;
  const found = kept?.find();
  if (found) {
    for (const warning of found.warnings) client.warn(warning);
    for (const accesses of found.hostAccesses) client.notice?.(accesses);
    const starts = [...found.starts].reverse();
    const next = async (): Promise<MadeStart> => ({ start: starts.pop() as SavedStart, seconds: 0 });
    return body({ plan: found.plan, holdsGuest: false, next, release() {} });
  }

  const [starts, warnings, hostAccesses]: [SavedStart[], string[], HostAccesses[]] = [[], [], []];
  const noting: Client = {
    input: client.input,
    warn(message) {
      warnings.push(message);
      client.warn(message);
    },
    notice(accesses) {
      hostAccesses.push(accesses);
      client.notice?.(accesses);
    },
  };
  const folder = kept?.folder ?? newScratchPath();
  sweepScratch();
  try {
    const plan = await passes.plan({ folder, isKept: kept !== undefined }, noting);
    const next = async (): Promise<MadeStart> => {
      const made = await passes.next(noting);
      if (made.problem) notify(made.problem);
      if (kept && isSaved(made.start) && starts.push(made.start) === plan.intervals.length)
        kept.keep({ plan, starts, warnings, hostAccesses }, notify);
      return made;
    };
    const release = (start: Start | SavedStart): void => {
      if (!kept && isSaved(start)) discard(start.folder);
    };
    return await body({ plan, holdsGuest: true, next, release });
  } finally {
    if (!kept) discard(folder);
  }
}
