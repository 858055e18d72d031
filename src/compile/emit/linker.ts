import { Refusal } from '../refusal.js';
import { BUFFER_FORMATS, type Format } from '../specialise/formats.js';
import type { ObjectGraph } from '../specialise/object-graph.js';
import { isDouble, Width } from '../specialise/ranges/range.js';
import type { HostCall, Routine } from '../specialise/residual.js';
import type { CallGraph } from './call-graph.js';
import { FunctionBody } from './function-body.js';
import type { Heap } from './heap/heap.js';
import type { HostCalls, Import } from './heap/host-calls.js';
import { type ImportedFunction, instantiate, type OwnFunction } from './module.js';
import { hostWidthOf, RoutineWriter, signatureOf } from './routine-writer.js';

const FOREIGN_FORMATS = BUFFER_FORMATS.filter(({ range }) => !isDouble(range));

/** A module has one memory, so the foreign one is reached through another module: a load and a store of each format. */
function foreignAccessors(memory: WebAssembly.Memory): ImportedFunction[] {
  const functions = FOREIGN_FORMATS.flatMap((format) =>
    [false, true].map((stores): OwnFunction => {
      const parameters = stores ? [Width.Word, Width.Word] : [Width.Word];
      const body = new FunctionBody(parameters);
      for (const at of parameters.keys()) body.get(at);
      body.code.access(stores ? format.store : format.load, 0);
      const signature = { parameters, result: stores ? undefined : Width.Word };
      return { name: `${stores ? 'set' : 'get'}${format.name}`, signature, body: body.finish() };
    }),
  );
  return instantiate(memory, [], functions, functions.length).map((fn, at) => ({
    fn,
    signature: functions[at].signature,
  }));
}

/** Numbers the functions of the module, has them written, and puts them together. */
export class Linker {
  private readonly hostCalls: HostCall[];
  private readonly functions: Routine[];

  constructor(
    readonly graph: CallGraph,
    readonly objectGraph: ObjectGraph,
    readonly heap: Heap,
  ) {
    this.hostCalls = graph.routines.flatMap(({ body }) =>
      body.flatMap((step) => (step.op === 'host' ? step.call : [])),
    );
    this.functions = graph.routines.filter((routine) => !graph.isInlined(routine));
  }

  foreignAccess(format: Format, stores: boolean): number {
    if (!FOREIGN_FORMATS.includes(format)) throw new Refusal('it keeps floats in the foreign memory');
    return 2 * FOREIGN_FORMATS.indexOf(format) + Number(stores);
  }

  hostIndexOf(call: HostCall): number {
    return 2 * FOREIGN_FORMATS.length + this.hostCalls.indexOf(call);
  }

  indexOf(routine: Routine): number {
    return 2 * FOREIGN_FORMATS.length + this.hostCalls.length + this.functions.indexOf(routine);
  }

  /** Returns the entry. The heap then has a copy of everything that it can reach. */
  link(host: HostCalls): Import {
    const { heap } = this;
    const functions = this.functions.map((routine) => ({
      name: routine.name,
      signature: signatureOf(routine),
      body: new RoutineWriter(routine, this).write(),
    }));
    heap.flush();
    const served = this.hostCalls.map((call) => ({
      signature: {
        parameters: call.args.filter(({ op }) => op !== 'known').map(hostWidthOf),
        result: Width.Word,
      },
      fn: host.serve(call),
    }));
    return instantiate(
      heap.arena.memory,
      [...foreignAccessors(heap.buffers.foreign), ...served],
      functions,
      1,
    )[0];
  }
}
