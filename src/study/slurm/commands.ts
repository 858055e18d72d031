/** Slurm's own commands. No shell ever reads their arguments. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { SpeculaError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';

export interface QueuedTask {
  readonly jobName: string;
  readonly jobId: string;
  /** Within its array. */
  readonly offset: number;
  readonly state: string;
  readonly reason: string;
}

/** A command ran, and said no. */
export class SlurmRefusal extends SpeculaError {
  /** The user has too many jobs in the queue for now. */
  get isQueueFull(): boolean {
    return /MaxSubmit|SubmitJobsLimit|temporarily unable to accept|temporarily unavailable/i.test(
      this.message,
    );
  }
}

const ENDED = /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT)$/;
/** Slurm's own default. */
const USUAL_ARRAY_SIZE = 1001;

export const hasEnded = ({ state }: QueuedTask): boolean => ENDED.test(state);

async function ask(command: string, args: readonly string[]): Promise<string> {
  // These would hide some of the queue, or keep sbatch from answering.
  const kept = Object.entries(process.env).filter(([name]) => !/^(SQUEUE_|SBATCH_(WAIT|ERROR)$)/.test(name));
  try {
    const options = { env: Object.fromEntries(kept), maxBuffer: Infinity };
    return (await promisify(execFile)(command, args, options)).stdout;
  } catch (error) {
    const { code, stderr, message } = error as { code?: unknown; stderr?: string; message: string };
    if (code === 'ENOENT')
      throw new SpeculaError(
        `${command} is not on PATH. Run this on the cluster's login node, or use --executor local.`,
      );
    const words = (stderr?.trim() || message).replaceAll(`${command}: error: `, '').split('\n');
    throw new SlurmRefusal(`${command} says: ${printable(words.join('; '))}`);
  }
}

/** The most tasks that the site takes in one array. */
export async function arraySizeLimit(): Promise<number> {
  const config = await ask('scontrol', ['show', 'config']);
  const numberAfter = (name: string, otherwise: number): number =>
    Number(new RegExp(`\\b${name}\\s*=\\s*(\\d+)`).exec(config)?.[1] ?? otherwise);
  const limit = Math.min(
    numberAfter('MaxArraySize', USUAL_ARRAY_SIZE),
    numberAfter('max_array_tasks', Infinity),
    Math.ceil(numberAfter('MaxJobCount', Infinity) / 2),
  );
  if (limit === 0)
    throw new SpeculaError(
      'this cluster allows no job arrays. Ask for MaxArraySize to be raised, or use --executor local.',
    );
  return limit;
}

/** Returns the job's id. */
export async function submit(args: readonly string[]): Promise<string> {
  const answer = await ask('sbatch', ['--parsable', ...args]);
  const id = /^(\d+)(;.*)?$/m.exec(answer)?.[1];
  if (id === undefined)
    throw new SpeculaError(
      `sbatch gave no job's id, but "${printable(answer.trim())}". Check Slurm's options.`,
    );
  return id;
}

/** This user's tasks in arrays, with those that ended in the last few minutes. */
export async function readQueue(): Promise<QueuedTask[]> {
  const user = `--user=${process.getuid?.()}`;
  const lines = await ask('squeue', [
    '--noheader',
    '--array',
    '--all',
    '--states=all',
    user,
    '--format=%F|%K|%T|%j|%r',
  ]);
  return [...lines.matchAll(/^(\d+)\|(\d+)\|(\w+)\|([\w-]+)\|(.*)$/gm)].map(
    ([, jobId, offset, state, jobName, reason]) => ({
      jobName,
      jobId,
      offset: Number(offset),
      state,
      reason,
    }),
  );
}
