/** Puts functions in a WebAssembly module, and instantiates it. */
import { Assembler } from '../isa/translator/assembler.js';
import { type FinishedBody, WASM_TYPES } from './function-body.js';
import type { Import } from './host-calls.js';
import { moduleOf } from './module-cache.js';
import type { Signature } from './routine-writer.js';

export interface ImportedFunction {
  readonly signature: Signature;
  readonly fn: Import;
}

export interface OwnFunction {
  /** What a profiler shows. */
  readonly name: string;
  readonly signature: Signature;
  readonly body: FinishedBody;
}

const enum Section {
  Custom = 0,
  Type = 1,
  Import = 2,
  Function = 3,
  Export = 7,
  Code = 10,
}

const enum Kind {
  Function = 0,
  Memory = 2,
}

const HEADER = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);
const FUNCTION_TYPE = 0x60;
const FUNCTION_NAMES = 1;
const PAGE_BYTES = 2 ** 16;

function vector<T>(items: readonly T[], write: (out: Assembler, item: T, index: number) => void): Uint8Array {
  const out = new Assembler().unsigned(items.length);
  for (const [index, item] of items.entries()) write(out, item, index);
  return out.view();
}

function writeSignature(
  out: Assembler,
  { signature: { parameters, result } }: { signature: Signature },
): void {
  out.op(FUNCTION_TYPE);
  for (const widths of [parameters, result === undefined ? [] : [result]])
    out.sized(Uint8Array.from(widths, (width) => WASM_TYPES[width]));
}

const text = (name: string | number): Uint8Array => Buffer.from(String(name));

/** The imported functions are numbered first. Returns the last `exported` of its own. */
export function instantiate(
  memory: WebAssembly.Memory,
  imports: readonly ImportedFunction[],
  functions: readonly OwnFunction[],
  exported: number,
): Import[] {
  const module = new Assembler().append(HEADER);
  const indices = functions.map((_, at) => imports.length + at);
  const exports = indices.slice(indices.length - exported);
  const imported = [...imports.map(({ fn }) => fn), memory];
  const importSection = vector(imported, (out, item, at) => {
    out.sized(text('host')).sized(text(at));
    if (item !== memory) out.op(Kind.Function).unsigned(at);
    else
      out
        .op(Kind.Memory)
        .op(0)
        .unsigned(memory.buffer.byteLength / PAGE_BYTES);
  });
  const names = vector(functions, (out, { name }, at) => out.unsigned(indices[at]).sized(text(name)));
  const hints = vector(functions, (out, { body }, at) =>
    out
      .unsigned(indices[at])
      .append(
        vector(body.hints, (each, { offset, isLikely }) => each.unsigned(offset).op(1).op(Number(isLikely))),
      ),
  );

  module.op(Section.Type).sized(vector([...imports, ...functions], writeSignature));
  module.op(Section.Import).sized(importSection);
  module.op(Section.Function).sized(vector(indices, (out, index) => out.unsigned(index)));
  module
    .op(Section.Export)
    .sized(vector(exports, (out, index) => out.sized(text(index)).op(Kind.Function).unsigned(index)));
  module
    .op(Section.Custom)
    .sized(new Assembler().sized(text('metadata.code.branch_hint')).append(hints).view());
  module.op(Section.Code).sized(vector(functions, (out, { body }) => out.sized(body.bytes)));
  module.op(Section.Custom).sized(new Assembler().sized(text('name')).op(FUNCTION_NAMES).sized(names).view());
  const instance = new WebAssembly.Instance(moduleOf(module.view()), {
    host: Object.fromEntries(imported.entries()),
  });
  return exports.map((index) => instance.exports[index]);
}
