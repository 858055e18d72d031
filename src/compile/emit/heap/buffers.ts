import { read } from '../../specialise/shapes.js';
import type { Arena } from './arena.js';

/** A larger array that the host shares is moved into the arena, and not copied to and fro. */
const LARGEST_MIRRORED_BYTES = 1024;

/** Their views are taken one by one. Any other buffer is taken whole, so that views which overlap still do. */
const MEMORIES = new WeakSet<ArrayBufferLike>();

/** Bytes that JavaScript and compiled code each have a copy of. */
export class Mirror {
  isMoved = false;
  private readonly inner: Uint8Array;

  constructor(
    { bytes }: Arena,
    readonly address: number,
    readonly outer: Uint8Array,
  ) {
    this.inner = bytes.subarray(address, address + outer.length);
  }

  push(): void {
    if (!this.isMoved) this.inner.set(this.outer);
  }

  pull(): void {
    if (!this.isMoved) this.outer.set(this.inner);
  }
}

/** The contents of typed arrays and DataViews. */
export class Buffers {
  readonly mirrors = new Map<object, Mirror>();

  constructor(
    private readonly arena: Arena,
    readonly foreign: WebAssembly.Memory,
  ) {
    MEMORIES.add(arena.buffer).add(foreign.buffer);
  }

  /** A DataView of the foreign memory is used where it is. */
  isForeign(view: object): boolean {
    return view instanceof DataView && view.buffer === this.foreign.buffer && view.byteOffset === 0;
  }

  addressOf(view: ArrayBufferView): number {
    const key = keyOf(view);
    let mirror = this.mirrors.get(key);
    if (mirror === undefined) {
      const outer =
        key === view
          ? new Uint8Array(view.buffer, view.byteOffset, view.byteLength)
          : new Uint8Array(view.buffer);
      mirror = new Mirror(this.arena, this.arena.allocateData(outer.length), outer);
      this.arena.copySparsely(mirror.address, outer);
      this.mirrors.set(key, mirror);
    }
    return mirror.address + view.byteOffset - mirror.outer.byteOffset;
  }

  /** Those that compiled code has of a typed array, or of an object's own. */
  mirrorsOf(object: object): Mirror[] {
    const views = ArrayBuffer.isView(object) ? [object] : Object.values(object).filter(ArrayBuffer.isView);
    return views.flatMap((view) => this.mirrors.get(keyOf(view)) ?? []).filter(({ isMoved }) => !isMoved);
  }

  /** Points the given fields of an object at the arena, if they are large views. Nothing else may hold those. */
  move(object: object, keys: readonly string[]): void {
    for (const key of keys) {
      const view = read(object, key);
      if (!ArrayBuffer.isView(view) || view.byteLength <= LARGEST_MIRRORED_BYTES) continue;
      const mirror = this.mirrors.get(keyOf(view));
      if (mirror === undefined || view.buffer === this.foreign.buffer) continue;
      const length = read(view, 'length') ?? view.byteLength;
      Reflect.set(
        object,
        key,
        Reflect.construct(view.constructor, [this.arena.buffer, this.addressOf(view), length]),
      );
      mirror.isMoved = true;
    }
  }
}

function keyOf(view: ArrayBufferView): object {
  return MEMORIES.has(view.buffer) ? view : view.buffer;
}
