/** All of a guest's state between two instructions, from which any number of guests can go on. */
import { type HartState, restoreHart, saveHart } from '../isa/hart-state.js';
import { imageOf, loadImage, type MemoryImage } from '../mem/memory-image.js';
import type { SpaceState } from './address-space.js';
import type { Console } from './console.js';
import type { Executable } from './elf.js';
import type { EnvironmentState } from './environment.js';
import type { GuestFileOptions } from './files/options.js';
import { FileRestorer } from './files/saved/restorer.js';
import { FileSaver } from './files/saved/saver.js';
import type { FilesState } from './files/saved/state.js';
import { assembleProcess, type Floorplan, type Process } from './process.js';
import type { InputState } from './standard-input.js';

/** Output, or a warning. */
export type TranscriptEntry =
  { readonly stream: 1 | 2; readonly bytes: Uint8Array } | { readonly warning: string };

/** Plain data, which nothing changes. Its bulk is in shared memory, so a message to a worker is cheap. */
export interface Snapshot {
  readonly floorplan: Floorplan;
  readonly hart: HartState;
  readonly memory: MemoryImage;
  readonly space: SpaceState;
  readonly environment: EnvironmentState;
  readonly files: FilesState;
  readonly input: InputState;
  /** What a restored guest says first. A process keeps none, so it is for whoever had its console to add. */
  readonly transcript: readonly TranscriptEntry[];
  /** Nanoseconds. */
  readonly slept: number;
  readonly random: number;
}

/**
 * The process has not ended, no core has taken it over, and its files are private. It may run on.
 * Pages that are as in `previous` are shared with it. With `hashesInputs`, restoring checks the contents of
 * the host's files, and not only their sizes. With `pages`, it holds only those.
 */
export function takeSnapshot(
  process: Process,
  previous?: Snapshot,
  { hashesInputs = false, pages }: { hashesInputs?: boolean; pages?: number[] } = {},
): Snapshot {
  const { files, space, environment } = process;
  if (process.exitCode !== undefined) throw new Error('a guest that has ended has no snapshot');
  if (!files.host.isPrivate) throw new Error("a snapshot cannot hold changes to the host's files");
  const { clock, random, input } = environment.guest;
  const saver = new FileSaver(files, hashesInputs);
  return {
    floorplan: process.floorplan,
    hart: saveHart(process),
    memory: imageOf(process.memory, previous?.memory, pages),
    space: space.save((file) => saver.indexOf(file)),
    environment: environment.save(),
    files: saver.save(),
    input: input.save(),
    transcript: [],
    slept: clock.slept,
    random: random.position,
  };
}

/**
 * As `startProcess`, with the same program and arguments as the snapshot's guest had. The console gives
 * the input from its start. Unless the files are private, all changes to them reach the host at `close`.
 */
export function restoreProcess(
  executable: Executable,
  argv: readonly string[],
  console: Console,
  options: GuestFileOptions | undefined,
  snapshot: Snapshot,
): Process {
  const privately = options && { ...options, isPrivate: true };
  const process = assembleProcess(executable, argv, console, privately, snapshot.floorplan);
  const { files, space, environment } = process;
  const { clock, random, input } = environment.guest;
  try {
    input.restore(snapshot.input);
    const restorer = new FileRestorer(files, snapshot.files, clock);
    restorer.restore();
    loadImage(process.memory, snapshot.memory);
    space.restore(snapshot.space, (index) => restorer.openedFile(index));
    restoreHart(process, snapshot.hart);
    environment.restore(snapshot.environment);
    clock.slept = snapshot.slept;
    random.position = snapshot.random;
    if (options && !options.isPrivate) files.publishAtClose();
    for (const entry of snapshot.transcript) {
      if ('warning' in entry) environment.warn(entry.warning);
      else console.write(entry.stream, entry.bytes);
    }
  } catch (error) {
    process.abandon();
    throw error;
  }
  return process;
}
