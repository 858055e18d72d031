/** Puts a guest together: its memory, its files, and the environment that its ELF file expects. */
import { Emulator } from '../isa/emulator.js';
import { Register } from '../isa/registers.js';
import { GuestMemory } from '../mem/guest-memory.js';
import { AddressSpace, type Range } from './address-space.js';
import { Clock } from './clock.js';
import { type Console, warningOnce } from './console.js';
import type { Executable } from './elf.js';
import { GuestEnvironment } from './environment.js';
import { FileSystem } from './files/file-system.js';
import type { GuestFileOptions } from './files/options.js';
import { GuestBytes } from './guest-bytes.js';
import { layoutOf } from './layout.js';
import { buildInitialStack } from './linux/initial-stack.js';
import { loadInterpreter, loadProgram } from './loader.js';
import { SeededBytes } from './random.js';
import { StandardInput } from './standard-input.js';
import { findSysroot } from './sysroot.js';

/** What remains of the layout once a program has been loaded. */
export interface Floorplan {
  readonly workspace: Range;
  readonly heapStart: number;
  readonly stackBytes: number;
}

/** A hart, with what it holds of the host. */
export class Process extends Emulator {
  declare readonly environment: GuestEnvironment;

  constructor(
    memory: GuestMemory,
    environment: GuestEnvironment,
    readonly space: AddressSpace,
    readonly files: FileSystem,
    readonly floorplan: Floorplan,
  ) {
    super(memory, environment);
  }

  /** Writes shared mappings back and releases the host's descriptors. Call it however the run ends. */
  close(): void {
    try {
      this.space.close();
    } finally {
      this.files.close();
    }
  }

  /** In place of `close`, for a private guest that has not come to its end: it warns of nothing. */
  abandon(): void {
    this.space.close();
    this.files.descriptors.closeRange(0, Infinity);
  }
}

/** A hart with nothing in its memory. */
export function assembleProcess(
  executable: Executable,
  argv: readonly string[],
  hostConsole: Console,
  options: GuestFileOptions | undefined,
  floorplan: Floorplan,
  sysroot = findSysroot(executable, options?.sysroot),
): Process {
  const { workspace, heapStart, stackBytes } = floorplan;
  const memory = new GuestMemory(workspace.start);
  const input = new StandardInput(hostConsole, executable.isBareMetal);
  const console = { ...warningOnce(hostConsole), read: input.read, inputFileSize: input.fileSize };
  const clock = new Clock(() => hart.instructions);
  const random = new SeededBytes();
  const files = new FileSystem(options, {
    argv,
    programFile: executable.file,
    sysroot,
    console,
    clock,
    random,
  });
  const space = new AddressSpace(memory, workspace, heapStart);
  const environment = new GuestEnvironment();
  const hart: Process = new Process(memory, environment, space, files, floorplan);
  const bytes = new GuestBytes(memory);
  environment.serve({
    hart,
    executable,
    argv,
    bytes,
    space,
    stackBytes,
    files,
    clock,
    random,
    input,
    console,
  });
  return hart;
}

/**
 * A hart at the program's entry point. `argv` starts with the program's name. Without `options`, the
 * guest sees none of the host's files but the sysroot.
 */
export function startProcess(
  executable: Executable,
  argv: readonly string[],
  console: Console,
  options?: GuestFileOptions,
): Process {
  const sysroot = findSysroot(executable, options?.sysroot);
  const layout = layoutOf(executable);
  const { workspace, heapStart, stack } = layout;
  const floorplan = { workspace, heapStart, stackBytes: stack.end - stack.start };
  const hart = assembleProcess(executable, argv, console, options, floorplan, sysroot);
  const { guest } = hart.environment;
  try {
    loadProgram(guest, layout);
    const interpreter =
      executable.interpreter === undefined
        ? undefined
        : loadInterpreter(guest, executable.interpreter, sysroot ?? '');
    hart.pc = (interpreter?.entry ?? executable.entry) | 0;
    hart.write(Register.Sp, BigInt(buildInitialStack(guest, layout.stack.end, interpreter?.base ?? 0)));
  } catch (error) {
    hart.close();
    throw error;
  }
  return hart;
}
