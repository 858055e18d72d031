/** What a run returns and `--json` stores. docs/reference/statistics.md defines each field. */
import type { EngineName } from '../core/engine.js';
import type { MachineConfig } from '../core/settings.js';
import type { CommitSlots } from '../core/stats/stall-accounting.js';
import type { Statistics } from '../core/stats/statistics.js';
import type { Profile } from './insight/profile.js';

/** The version of results and comparisons. Fields may be added within a version. */
export const RESULT_FORMAT = 1;

export interface GuestFault {
  /** In hexadecimal. */
  pc: string;
  /** As `name+0x1c`; null if the program has no symbol there. */
  function: string | null;
  /** Null if nothing could be fetched. */
  instruction: string | null;
  cause: string;
}

export interface FunctionalCounts {
  instructions: number;
  loads: number;
  stores: number;
}

/** The result of a functional run. */
export interface ExecutionResult extends FunctionalCounts {
  format: number;
  program: string;
  args: string[];
  from: string | null;
  skip: number;
  warmup: number;
  limit: number | null;
  exitCode: number;
  fault: GuestFault | null;
  /** Whether the guest's m5 markers chose what was counted. */
  marked: boolean;
  /** The counts at each dump that the guest asked for. */
  dumps: FunctionalCounts[];
  host: { seconds: number; mips: number };
}

type WithStorage<Counts> = Counts & { storageBits: number };

/** The result of a timing run. Outside `host`, it is the same on every run and every machine. */
export interface Result extends ExecutionResult, Statistics {
  config: MachineConfig;
  prewarm: number;
  /** Some part of `config` is an oracle, so the result is a bound that no hardware reaches. */
  seesFuture: boolean;
  host: ExecutionResult['host'] & { engine: EngineName };
  ipc: number;
  /** Whole cycles by cause. They add up to `cycles`. */
  cpiStack: CommitSlots;
  dumps: Statistics[];
  dependence: WithStorage<Statistics['dependence']>;
  address: WithStorage<Statistics['address']>;
  value: WithStorage<Statistics['value']>;
  renaming: WithStorage<Statistics['renaming']>;
  observers: WithStorage<Statistics['value'] & { name: string }>[];
  /** If it was asked for. */
  profile?: Profile;
}

export function faultMessage({ pc, function: holder, instruction, cause }: GuestFault): string {
  return `guest fault at pc ${pc}${holder ? ` in ${holder}` : ''}${instruction ? ` (${instruction})` : ''}: ${cause}.`;
}
