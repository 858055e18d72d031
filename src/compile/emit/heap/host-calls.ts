import type { Constants } from '../../specialise/assumptions.js';
import type { ObjectGraph } from '../../specialise/object-graph.js';
import type { HostCall } from '../../specialise/residual.js';
import { Shape, type Type } from '../../specialise/shapes.js';
import type { Mirror } from './buffers.js';
import { failAssumption, type Heap } from './heap.js';

export type Import = (...words: number[]) => number;

/** Serves compiled code's calls to JavaScript, with the objects that they share up to date on both sides. */
export class HostCalls {
  private readonly mirrors = new WeakMap<object, Mirror[]>();

  constructor(
    private readonly heap: Heap,
    private readonly objectGraph: ObjectGraph,
    private readonly constants: Constants,
  ) {}

  /** Every object that the code refers to must be in the heap by now. */
  serve({ fn, terms, args, resultType }: HostCall): Import {
    const { heap } = this;
    const listed = terms.shares?.() ?? [];
    for (const object of listed) {
      const shape = this.objectGraph.shapeOf(object);
      heap.buffers.move(
        object,
        Object.keys(object).filter((key) => shape.field(key).isReadonly),
      );
    }
    const passesObjects = args.some((arg) => (arg.op === 'known' ? arg.value : arg.type) instanceof Object);
    return (...words) => {
      let next = 0;
      const values = args.map((arg) =>
        arg.op === 'known' ? arg.value : heap.decode(arg.type, words[next++]),
      );
      const shared = passesObjects
        ? [...listed, ...values.filter((value) => value instanceof Object)]
        : listed;
      if (terms.readsAll) heap.pullAll();
      else for (const object of shared) this.pull(object);
      const result = Reflect.apply(fn, undefined, values);
      if (terms.readsAll) heap.pushAll();
      else for (const object of shared) this.push(object);
      const key = this.constants.changedKey(shared);
      if (key !== undefined) failAssumption(String(key));
      const word = this.encode(resultType, result);
      heap.flush();
      return word;
    };
  }

  private encode(type: Type, result: unknown): number {
    if (type instanceof Shape) return this.heap.wordOf(type, result);
    if (type === 'nothing') return 0;
    const word = Number(result);
    return typeof result === type && word === (word | 0) ? word : failAssumption('the type of a result');
  }

  private pull(object: object): void {
    this.heap.pull(object);
    for (const mirror of this.mirrorsOf(object)) mirror.pull();
  }

  private push(object: object): void {
    this.heap.push(object);
    for (const mirror of this.mirrorsOf(object)) mirror.push();
  }

  private mirrorsOf(object: object): Mirror[] {
    const mirrors = this.mirrors.get(object) ?? this.heap.buffers.mirrorsOf(object);
    this.mirrors.set(object, mirrors);
    return mirrors;
  }
}
