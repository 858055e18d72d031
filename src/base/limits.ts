/** The largest inputs, each well above real use. docs/limits.md states them. */
const MIB = 2 ** 20;

export const MOST_BYTES = {
  /** A machine, study, suite or findings file. */
  table: 16 * MIB,
  plugin: 64 * MIB,
  /** Near the longest string that V8 makes. */
  results: 500 * MIB,
  /** `Buffer.indexOf` goes wrong from here on. */
  program: 2048 * MIB,
  stdin: 2048 * MIB,
  /** Unpacked. */
  simpoints: 2048 * MIB,
  /** The longest `Buffer` of Node 20. */
  checkpoint: 4096 * MIB,
  checkpointManifest: 256 * MIB,
  /** The guest's memory, files and output, each at its own limit, with room to spare. */
  checkpointData: 8192 * MIB,
} as const;

export const limitOf = (bytes: number): string =>
  `the limit of ${bytes < 1024 * MIB ? `${bytes / MIB} MiB` : `${bytes / 1024 / MIB} GiB`}`;

/** Its message is a reason, as `fileProblem` gives. */
export function checkBytes(bytes: number, most: number): void {
  if (bytes > most) throw new Error(`it is larger than ${limitOf(most)}`);
}
