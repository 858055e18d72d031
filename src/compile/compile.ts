/** Compiles a live function, with the objects that it works on, to WebAssembly. docs/compiler.md says how. */
import { CallGraph } from './emit/call-graph.js';
import { Heap } from './emit/heap/heap.js';
import { HostCalls, type Import } from './emit/heap/host-calls.js';
import { Linker } from './emit/linker.js';
import { solveRanges } from './specialise/ranges/range-solver.js';
import type { Value } from './specialise/residual.js';
import { specialise } from './specialise/specialiser.js';

/** While there is one of these, its objects live in its own memory, and those in JavaScript are out of date. */
export class Compiled {
  private readonly heap: Heap;
  private readonly entry: Import;
  private readonly result: Value;
  private readonly firstObjects: number;

  /** A DataView of the `foreign` memory is used in place. It throws a `Refusal` if the code cannot be compiled. */
  constructor(fn: () => boolean, foreign: WebAssembly.Memory) {
    const { entry, objectGraph, constants } = specialise(fn);
    const graph = new CallGraph(entry);
    solveRanges(objectGraph, graph.routines);
    this.heap = new Heap(objectGraph, constants, foreign);
    this.entry = new Linker(graph, objectGraph, this.heap).link(
      new HostCalls(this.heap, objectGraph, constants),
    );
    this.result = entry.result;
    this.firstObjects = this.heap.objectCount;
  }

  /** The objects that it has been given since it was made. It frees none. */
  get growth(): number {
    return this.heap.objectCount - this.firstObjects;
  }

  run(): boolean {
    const word = this.entry();
    return this.result.op === 'known' ? this.result.value === true : word !== 0;
  }

  /** Brings the fields of one object up to date. */
  refresh(object: object): void {
    this.heap.pull(object);
  }

  /** Brings everything up to date, so that JavaScript can go on. */
  finish(): void {
    this.heap.pullAll();
  }
}
