import { PAGE_BYTES } from '../../../wasm/sections.js';
import { Refusal } from '../../refusal.js';

/** All of it is reserved, and only what is touched costs anything. It cannot grow, which would detach its views. */
const ARENA_PAGES = 2 ** 15 - 1;
const ARENA_BYTES = ARENA_PAGES * PAGE_BYTES;
/** Objects are below this, close together, and the contents of arrays above. */
const OBJECT_BYTES = 2 ** 28;
const HOST_PAGE = 4096;
const ZEROS = Buffer.alloc(HOST_PAGE);

/** An array of any kind is the address of these two words. */
export const enum Header {
  Data = 0,
  Length = 4,
  Bytes = 8,
}

/** Undefined: an address beyond the memory, so that any use of it traps. */
export const NULL_ADDRESS = -0x10000;

function reserve(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: ARENA_PAGES });
  } catch {
    throw new Refusal('there is no address space for it');
  }
}

/** The memory of compiled code. Nothing in it is freed. */
export class Arena {
  readonly memory = reserve();
  readonly buffer = this.memory.buffer;
  readonly bytes = new Uint8Array(this.buffer);
  readonly words = new Int32Array(this.buffer);
  readonly doubles = new Float64Array(this.buffer);
  private objectEnd = 0;
  private dataEnd = OBJECT_BYTES;

  allocateObject(size: number): number {
    const address = this.objectEnd;
    this.objectEnd += 8 * Math.ceil(Math.max(1, size) / 8);
    if (this.objectEnd > OBJECT_BYTES) throw new Refusal('it has too many objects');
    return address;
  }

  allocateData(size: number): number {
    const address = this.dataEnd;
    this.dataEnd += 8 * Math.ceil(size / 8);
    if (this.dataEnd > ARENA_BYTES) throw new Refusal('its tables are too large');
    return address;
  }

  /** To a part that is still all zeros, which stays untouched where the bytes are zeros too. */
  copySparsely(address: number, bytes: Uint8Array): void {
    for (let offset = 0; offset < bytes.length; offset += HOST_PAGE) {
      const end = Math.min(bytes.length, offset + HOST_PAGE);
      if (ZEROS.compare(bytes, offset, end, 0, end - offset) !== 0)
        this.bytes.set(bytes.subarray(offset, end), address + offset);
    }
  }

  /** Copies one element over those that follow it, to make `count` in all. */
  repeat(address: number, size: number, count: number): void {
    const element = this.bytes.slice(address, address + size);
    Buffer.from(this.buffer, address, size * count).fill(element);
  }

  readLong(address: number): number {
    const lo = this.words[address >> 2];
    const hi = this.words[(address >> 2) + 1];
    return hi === lo >> 31 ? lo : hi * 2 ** 32 + (lo >>> 0);
  }

  writeLong(address: number, value: number): void {
    this.words[address >> 2] = value;
    this.words[(address >> 2) + 1] = Math.floor(value / 2 ** 32);
  }
}
