import type { GuestMemory } from '../../mem/guest-memory.js';
import { Workspace } from '../../mem/workspace.js';
import { Assembler, functionBody } from '../../wasm/assembler.js';
import { Op, Type } from '../../wasm/opcodes.js';
import { type Imports, instantiate, Signature } from './module.js';

/** An entry is a key, which is a PC plus 1 so that 0 is empty, and a slot of the function table. */
const ENTRIES = 1 << 19;
const ENTRY_BYTES = 8;
const BYTE_MASK = ENTRIES * ENTRY_BYTES - 1;
/** Linear probing stays short up to here, and the host has mappings enough for the modules. */
const MOST_REGIONS = ENTRIES / 2;
const MOST_MODULES = 8000;
const TABLE_STEP = 1024;

function dispatchLoop(workspace: number): Uint8Array {
  const [pc, probe, key] = [0, 1, 2];
  const entries = workspace + Workspace.Regions;
  const code = new Assembler().open(Op.Loop, Type.None);
  code
    .indexed(Op.LocalGet, pc)
    .i32(2)
    .op(Op.I32Shl)
    .i32(BYTE_MASK + 1 - ENTRY_BYTES)
    .op(Op.I32And);
  code.indexed(Op.LocalSet, probe).open(Op.Loop, Type.None);
  code.indexed(Op.LocalGet, probe).access(Op.I32Load, entries).indexed(Op.LocalTee, key);
  code.indexed(Op.LocalGet, pc).i32(1).op(Op.I32Add).op(Op.I32Ne).open(Op.If, Type.None);
  code.indexed(Op.LocalGet, probe).i32(ENTRY_BYTES).op(Op.I32Add).i32(BYTE_MASK).op(Op.I32And);
  code.indexed(Op.LocalSet, probe).indexed(Op.LocalGet, key).indexed(Op.BrIf, 1);
  code.indexed(Op.LocalGet, pc).op(Op.Return).op(Op.End).op(Op.End);

  code.indexed(Op.LocalGet, probe).access(Op.I32Load, entries + 4);
  code.indexed(Op.CallIndirect, Signature.Region).op(0).indexed(Op.LocalSet, pc);
  code
    .i32(0)
    .access(Op.I64Load, workspace + Workspace.Counts)
    .i64(0)
    .op(Op.I64LtS)
    .indexed(Op.BrIf, 0);
  code.op(Op.End).indexed(Op.LocalGet, pc);
  return functionBody([Type.I32, Type.I32], code);
}

/** Goes from region to region without leaving WebAssembly. */
export class Dispatcher {
  private regions = 0;
  private modules = 0;
  /** Runs until the budget is spent or a PC has no region, and returns that PC. */
  readonly run: (pc: number) => number;
  private readonly entries: Int32Array;
  private readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: 0 });
  private readonly imports: Imports;

  constructor(memory: GuestMemory, callOut: Imports['callOut']) {
    this.entries = memory.cells(Workspace.Regions, 2 * ENTRIES);
    const imports = { memory: memory.backing, callOut, table: this.table };
    const [run, wrappedCallOut] = instantiate(Signature.Dispatch, [dispatchLoop(memory.workspace)], imports);
    this.run = run;
    this.imports = { memory: memory.backing, callOut: wrappedCallOut };
  }

  hasRoomFor(regions: number): boolean {
    return this.regions + regions <= MOST_REGIONS && this.modules < MOST_MODULES;
  }

  /** Compiles regions, given their bodies by the PCs at which they start. */
  install(bodies: ReadonlyMap<number, Uint8Array>): void {
    const { entries, table } = this;
    this.modules++;
    const functions = instantiate(Signature.Region, [...bodies.values()], this.imports);
    for (const [index, pc] of [...bodies.keys()].entries()) {
      if (this.regions === table.length) table.grow(TABLE_STEP + this.regions);
      table.set(this.regions, functions[index]);
      let entry = (pc >>> 1) % ENTRIES;
      while (entries[2 * entry] !== 0) entry = (entry + 1) % ENTRIES;
      entries[2 * entry] = pc + 1;
      entries[2 * entry + 1] = this.regions++;
    }
  }

  clear(): void {
    if (this.regions > 0) this.entries.fill(0);
    this.regions = this.modules = 0;
  }
}
