import { bytes, capacity, choice, count, flag, powerOfTwo, type ValuesOf } from '../base/setting.js';

const KB = 1024;
const MB = 1024 * KB;

function cache(size: number, ways: number, latency: number, mshrs: number, optional = false) {
  return {
    size: bytes(size, optional ? 0 : 8, 256 * MB, `Capacity${optional ? '; 0 leaves this level out' : ''}`),
    ways: capacity(ways, 1, 1024, 'Associativity; replacement is LRU'),
    lineBytes: powerOfTwo(64, 8, 4096, 'Line size'),
    latency: count(latency, 1, 1000, 'Cycles that this level adds to an access, hit or miss'),
    fillLatency: count(0, 0, 1000, 'Cycles that a miss adds after its line has arrived and freed its MSHR'),
    mshrs: capacity(mshrs, 1, 1024, 'Lines that may be missing at once'),
  };
}

function bandwidth(bytesPerCycle: number) {
  return {
    bytesPerCycle: count(
      bytesPerCycle,
      1,
      4096,
      'Width of the bus to the level above, for fills and write-backs',
    ),
    headerCycles: count(0, 0, 100, 'Cycles for which each message takes that bus, besides its data'),
    duplex: flag(false, 'Whether fills come up on wires of their own, apart from requests and write-backs'),
  };
}

function tlb(entries: number, ways: number, absent: string) {
  return {
    entries: capacity(entries, 0, 65536, `4 KiB pages held; 0 ${absent}`),
    ways: capacity(ways, 1, 65536, 'Associativity; more than the entries means fully associative'),
  };
}

export const MEMORY_SETTINGS = {
  l1i: cache(64 * KB, 4, 1, 8),
  l1d: {
    ...cache(64 * KB, 4, 3, 16),
    ports: count(3, 1, 64, 'Accesses a cycle; loads go before committed stores'),
    allocateOn: choice(
      ['miss', 'fill'],
      'A line takes the place of another when it is asked for, or when it arrives',
    ),
    takesDirtyLines: flag(
      false,
      'Whether a line that is dirty in the L2 comes up dirty and leaves a clean copy, if their lines are of one size',
    ),
    mshrTargets: count(0, 0, 1024, 'Accesses that may wait in one MSHR; 0 for any number'),
    blocksWhenFull: flag(
      false,
      'Whether it refuses hits too while every MSHR is taken, or one has all its targets',
    ),
    restOfLineLatency: count(
      0,
      0,
      1000,
      'Cycles by which the rest of a line follows the address that missed',
    ),
    promptReplies: count(
      0,
      0,
      64,
      'Replies that are on time in one cycle, the rest being a cycle late; 0 for all',
    ),
  },
  l2: { ...cache(1 * MB, 8, 10, 48), ...bandwidth(64) },
  l3: { ...cache(8 * MB, 16, 30, 64, true), ...bandwidth(32) },
  memory: { latency: count(200, 1, 10000, 'Cycles that a miss in the last cache adds'), ...bandwidth(16) },
  itlb: tlb(48, 48, 'makes translation free'),
  dtlb: tlb(64, 8, 'makes translation free'),
  l2tlb: {
    ...tlb(2048, 8, 'leaves this level out'),
    latency: count(5, 0, 1000, 'Cycles that a miss in the ITLB or DTLB spends here'),
    walkLatency: count(30, 0, 10000, 'Cycles of a page walk, after a miss in the last TLB'),
  },
};

export type MemoryConfig = { [K in keyof typeof MEMORY_SETTINGS]: ValuesOf<(typeof MEMORY_SETTINGS)[K]> };
export type CacheConfig = MemoryConfig['l1i'];
export type BusConfig = Omit<MemoryConfig['memory'], 'latency'>;
export type TlbConfig = MemoryConfig['dtlb'];

/** What is wrong with settings that are each in range, if anything. */
export function memoryConflict(config: MemoryConfig): string | undefined {
  for (const level of ['l1i', 'l1d', 'l2', 'l3'] as const) {
    const { size, ways, lineBytes } = config[level];
    if (size % (ways * lineBytes) !== 0) {
      return `${level}.size (${size}) must be a multiple of ${level}.ways x ${level}.lineBytes (${ways} x ${lineBytes})`;
    }
  }
  for (const [upper, lower] of [
    ['l1i', 'l2'],
    ['l1d', 'l2'],
    ['l2', 'l3'],
  ] as const) {
    if (config[lower].size > 0 && config[upper].lineBytes > config[lower].lineBytes) {
      return `${lower}.lineBytes (${config[lower].lineBytes}) must be at least ${upper}.lineBytes (${config[upper].lineBytes})`;
    }
  }
  for (const level of ['itlb', 'dtlb', 'l2tlb'] as const) {
    const { entries, ways } = config[level];
    if (entries > ways && entries % ways !== 0) {
      return `${level}.entries (${entries}) must be a multiple of ${level}.ways (${ways})`;
    }
  }
  return undefined;
}
