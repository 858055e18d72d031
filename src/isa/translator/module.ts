/** Puts functions in a module and instantiates it. All modules have the same signatures and imports. */
import { Type } from '../../wasm/opcodes.js';
import { External, FUNCTION_TYPE, ModuleWriter, Section } from '../../wasm/sections.js';

export const enum Signature {
  /** Returns the next PC. */
  Region,
  /** Takes a PC. */
  CallOut,
  /** Takes a PC, and returns the one at which it stopped. */
  Dispatch,
}

/** The index of the one imported function, which interprets an instruction. */
export const CALL_OUT = 0;

export interface Imports {
  readonly memory: WebAssembly.Memory;
  readonly callOut: (pc: number) => void;
  /** Only the dispatcher has it, since V8 copies a table into every instance that does. */
  readonly table?: WebAssembly.Table;
}

const SIGNATURES = [
  [0, 1, Type.I32],
  [1, Type.I32, 0],
  [1, Type.I32, 1, Type.I32],
];
/** Each import's kind and type. The memory has all 65536 pages, and the table at least none. */
const IMPORT_TYPES: Record<keyof Imports, number[]> = {
  callOut: [External.Function, Signature.CallOut],
  table: [External.Table, 0x70, 0, 0],
  memory: [External.Memory, 0, 0x80, 0x80, 0x04],
};

/** Returns the functions, in order, and then the imported one as WebAssembly sees it. */
export function instantiate(
  signature: Signature,
  bodies: readonly Uint8Array[],
  imports: Imports,
): WebAssembly.Instance['exports'][string][] {
  const module = new ModuleWriter();
  module.section(Section.Type, SIGNATURES, (out, bytes) =>
    out.op(FUNCTION_TYPE).append(Uint8Array.from(bytes)),
  );
  module.imports(Object.keys(imports) as (keyof Imports)[], (out, name) =>
    out.append(Uint8Array.from(IMPORT_TYPES[name])),
  );
  module.section(Section.Function, bodies, (out) => out.op(signature));
  module.exports([...bodies.map((_, index) => CALL_OUT + 1 + index), CALL_OUT]);
  module.section(Section.Code, bodies, (out, body) => out.sized(body));
  return module.instantiate({ ...imports });
}
