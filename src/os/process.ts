/** Lays an executable out in guest memory, and makes the hart that runs it. */
import { SpeculaError } from '../base/errors.js';
import { Emulator } from '../isa/emulator.js';
import { Signal } from '../isa/fault.js';
import { Register } from '../isa/registers.js';
import { Page } from '../mem/flat-space.js';
import { Access, GUEST_SPACE_BYTES, GuestMemory, WORKSPACE_BYTES } from '../mem/guest-memory.js';
import { Semihosting } from './bare-metal/semihosting.js';
import type { Console } from './console.js';
import type { Executable, Segment } from './elf.js';
import type { GuestFileOptions } from './files/options.js';
import { LinuxCalls, pageEnd } from './linux.js';

const STACK_BYTES = 8 << 20;
/** Tried in order. The first keeps addresses small integers, which JavaScript handles fastest. */
const STACK_TOPS = [0x7fff_0000, 0xffff_0000];
/** An overflowing stack must fault rather than run into the heap. */
const STACK_GUARD_BYTES = WORKSPACE_BYTES;
/** Arguments get a fixed area, so that their length does not move the stack. */
const ARGUMENT_BYTES = 128 << 10;
/** A bare-metal image does not say how much RAM follows its data. */
const BARE_METAL_RAM_BYTES = 2 ** 30;
const AT_PAGESZ = 6;

const endOf = ({ address, size }: Segment): number => address + size;

function loadSegments(memory: GuestMemory, { segments, isBareMetal }: Executable): void {
  for (const { address, loadAddress, size, contents, access } of segments) {
    const placedAt = isBareMetal ? loadAddress : address;
    memory.map(address, size, access);
    memory.map(placedAt, contents.length, Access.Read);
    memory.writableBytes(placedAt, contents.length).set(contents);
  }
  const writable = segments.filter(({ access }) => access & Access.Write);
  if (isBareMetal && writable.length > 0) {
    const start = Math.min(...writable.map(({ address }) => address));
    const length = Math.min(BARE_METAL_RAM_BYTES, GUEST_SPACE_BYTES - start);
    memory.map(start, length, Access.Read | Access.Write | Access.Execute);
  }
}

function chooseStackTop(segments: readonly Segment[]): number {
  const isFree = (top: number): boolean =>
    segments.every(
      (segment) => segment.address >= top || endOf(segment) <= top - STACK_BYTES - STACK_GUARD_BYTES,
    );
  const top = STACK_TOPS.find(isFree);
  if (top === undefined) {
    throw new SpeculaError(
      'the program leaves no room for a stack in the 4 GiB guest space. Make its data smaller.',
    );
  }
  return top;
}

/** Builds Linux's initial stack, with an empty environment, and returns the stack pointer. */
function buildStack(memory: GuestMemory, top: number, argv: readonly string[]): number {
  const strings = argv.map((arg) => Buffer.from(`${arg}\0`));
  const stackPointer = top - ARGUMENT_BYTES;
  const terminators = [0, 0, AT_PAGESZ, Page.Size, 0, 0];
  let next = 8 * (1 + argv.length + terminators.length);
  if (strings.reduce((total, string) => total + string.length, next) > ARGUMENT_BYTES) {
    throw new SpeculaError(
      `the guest's arguments exceed ${ARGUMENT_BYTES >> 10} KiB. Pass the data on stdin.`,
    );
  }

  const area = Buffer.alloc(ARGUMENT_BYTES);
  const pointers = strings.map((string) => {
    area.set(string, next);
    next += string.length;
    return stackPointer + next - string.length;
  });
  for (const [index, word] of [argv.length, ...pointers, ...terminators].entries())
    area.writeUInt32LE(word, 8 * index);
  memory.map(top - STACK_BYTES, STACK_BYTES, Access.Read | Access.Write);
  memory.writableBytes(stackPointer, ARGUMENT_BYTES).set(area);
  return stackPointer;
}

/** A hart, with what it holds of the host. */
export class Process extends Emulator {
  /** Releases the host's descriptors. Call it when the run ends, however it ends. */
  close(): void {}
}

/** A hart at the program's entry point. `argv` starts with the program's name. */
export function startProcess(
  executable: Executable,
  argv: readonly string[],
  console: Console,
  _files?: GuestFileOptions,
): Process {
  const { segments } = executable;
  const stackTop = chooseStackTop(segments);
  const memory = new GuestMemory(stackTop - STACK_BYTES - STACK_GUARD_BYTES);
  loadSegments(memory, executable);
  const heapStart = pageEnd(Math.max(...segments.map(endOf)));
  const heapLimit = heapStart < stackTop ? stackTop - STACK_BYTES - STACK_GUARD_BYTES : GUEST_SPACE_BYTES;
  const linux = new LinuxCalls(memory, console, { start: heapStart, limit: heapLimit });
  const semihosting = new Semihosting(memory, console, argv.slice(1));

  const hart = new Process(memory, {
    environmentCall: () => linux.call(hart),
    breakpoint: () => {
      if (semihosting.isCallAt(hart.pc)) semihosting.call(hart);
      else
        hart.raise(
          Signal.Trap,
          'breakpoint: an ebreak, which compilers emit for __builtin_trap and null dereferences',
        );
    },
  });
  hart.pc = executable.entry | 0;
  hart.write(Register.Sp, BigInt(buildStack(memory, stackTop, argv)));
  return hart;
}
