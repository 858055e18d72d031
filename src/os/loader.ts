/** Puts a program, and a dynamic program's own loader, into guest memory. */
import { SpeculaError } from '../base/errors.js';
import { Access } from '../mem/guest-memory.js';
import { pageEnd, pageStart } from './address-space.js';
import { accessOf } from './elf.js';
import { isRiscv64Library, loadSegmentsOf, read64 } from './elf-tables.js';
import { attempt } from './errno.js';
import { RegularFile } from './files/nodes.js';
import { pathFromText } from './files/paths.js';
import type { Guest } from './guest.js';
import type { Layout } from './layout.js';
import { missingLoader } from './sysroot.js';

export interface Interpreter {
  readonly base: number;
  readonly entry: number;
}

export function loadProgram({ hart: { memory }, space, executable }: Guest, { ram, stack }: Layout): void {
  for (const { address, loadAddress, size, contents, access } of executable.segments) {
    const placedAt = executable.isBareMetal ? loadAddress : address;
    memory.map(address, size, access);
    memory.map(placedAt, contents.length, Access.Read);
    memory.writableBytes(placedAt, contents.length).set(contents);
    space.claim(address, address + size);
  }
  if (ram) memory.map(ram.start, ram.end - ram.start, Access.All);
  const execute = executable.stack.isExecutable ? Access.Execute : Access.None;
  memory.map(stack.start, stack.end - stack.start, Access.Read | Access.Write | execute);
  space.claim(stack.start, stack.end);
}

/** Maps the loader as `mmap` would, so that a fault in it is named as in any library. */
export function loadInterpreter({ hart, files, space }: Guest, name: string, sysroot: string): Interpreter {
  const path = pathFromText(name);
  const file = attempt(() => files.find({ path }));
  const bytes = file instanceof RegularFile ? attempt(() => file.readWhole()) : undefined;
  if (!(file instanceof RegularFile) || !bytes) throw missingLoader(name, sysroot);

  const segments = isRiscv64Library(bytes) ? loadSegmentsOf(bytes) : [];
  const isSound = segments.every(
    ({ address, offset, fileSize, size }, index) =>
      pageStart(address) - address === pageStart(offset) - offset &&
      fileSize <= size &&
      offset + fileSize <= bytes.length &&
      (index === 0 || address >= segments[index - 1].address + segments[index - 1].size),
  );
  const last = segments.at(-1);
  const base = last && isSound ? space.findFree(pageEnd(last.address + last.size)) : undefined;
  if (base === undefined) {
    throw new SpeculaError(
      `the loader ${name} in ${sysroot} is damaged, or is not for RV64. Name another tree with --sysroot.`,
    );
  }

  file.whileOpen(() => {
    for (const { address, offset, fileSize, size, flags } of segments) {
      const [start, end] = [pageStart(base + address), pageEnd(base + address + size)];
      space.unmap(start, end);
      space.map(start, end, accessOf(flags), {
        file,
        path,
        offset: pageStart(offset),
        isShared: false,
        mayWrite: false,
      });
      const zeroed = base + address + fileSize;
      if (size > fileSize) hart.memory.writableBytes(zeroed, end - zeroed).fill(0);
    }
  });
  return { base, entry: base + read64(bytes, 24) };
}
