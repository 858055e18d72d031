/**
 * Access map pattern matching: a map marks the lines of a zone that have been accessed, in whatever order.
 * An access to line t prefetches t + k if t - k and either t - 2k or t - 2k - 1 are marked, and likewise
 * downwards, nearest first.
 *
 * Ishii, Inaba and Hiraki, "Access Map Pattern Matching for Data Cache Prefetch", ICS 2009. Only the abstract
 * was at hand: rules and sizes are from third parties' ports of the authors' entry in the first Data
 * Prefetching Championship. Unlike the entry, it has full tags, and no queue that sends one prefetch a
 * cycle: they start at once, and one that finds no MSHR is left for a later access.
 * The entry fills the L2. Orosa, Azevedo and Mutlu, TACO 2018, section 7.10, put it at the L1D and give no
 * sizes; theirs takes load queue entries, and this one takes none, nor a port.
 */
import { capacity, flag, mechanism, powerOfTwo, type ValuesOf } from '../../base/setting.js';
import { log2 } from '../../base/word.js';
import type { Cache } from '../cache.js';
import { Lookup, LruTable } from '../lru-table.js';
import { AccessMap, LineState } from './access-map.js';
import { AmpmModes } from './ampm-modes.js';
import { LEVEL, type PrefetchedCaches, type Prefetcher, placeAt } from './contract.js';

const PARAMETERS = {
  level: LEVEL,
  sets: capacity(4, 1, 64, 'Sets of access maps'),
  ways: capacity(13, 3, 64, 'Access maps in a set; replacement is LRU'),
  zoneLines: powerOfTwo(
    256,
    8,
    1024,
    'Lines in a map. A line is prefetched once while its map lasts, so maps that cover more than the cache miss repeated walks',
  ),
  adaptive: flag(
    true,
    'Whether it switches its aggressive, map-saving and conflict-avoiding modes on and off',
  ),
};

/** Prefetches in each direction, to which a zone in fast use adds. */
const BASE_DEGREE = 2;
const NO_LINE = -1;

class AmpmPrefetcher implements Prefetcher {
  private readonly zones: LruTable;
  private readonly maps: AccessMap[];
  private readonly modes: AmpmModes;
  private readonly zoneLines: number;
  private readonly zoneBits: number;
  /** The cache's prefetch bits: by its entry, the line that was prefetched there and has not been used. */
  private readonly unusedLines: Int32Array;
  /** The accessed zone and its neighbours. Positions count from its first line. */
  private below: AccessMap | undefined = undefined;
  private middle: AccessMap;
  private above: AccessMap | undefined = undefined;

  constructor(
    private readonly cache: Cache,
    { sets, ways, zoneLines, adaptive }: ValuesOf<typeof PARAMETERS>,
  ) {
    this.zones = new LruTable(sets, ways);
    this.maps = Array.from({ length: sets * ways }, () => new AccessMap(zoneLines));
    this.modes = new AmpmModes(adaptive);
    this.zoneLines = zoneLines;
    this.zoneBits = log2(zoneLines);
    this.unusedLines = new Int32Array(cache.lines).fill(NO_LINE);
    this.middle = this.maps[0];
  }

  observe(_pc: number, address: number, now: number, isMiss: boolean): void {
    const { modes } = this;
    const line = address >>> this.cache.lineBits;
    const position = line & (this.zoneLines - 1);
    modes.advanceTo(now);
    const staysInZone = modes.savesMaps || modes.avoidsConflicts;
    const zoneBytes = this.zoneLines << this.cache.lineBits;
    this.below = staysInZone ? undefined : this.mapOf((address - zoneBytes) | 0, now);
    this.above = staysInZone ? undefined : this.mapOf((address + zoneBytes) | 0, now);
    const map = this.mapOf(address, now);
    this.middle = map;

    const isOnMap = map.states[position] !== LineState.Untouched;
    if (this.takePrefetchBit(address) && !isMiss && !isOnMap) modes.forgotten++;
    if (isMiss && isOnMap) modes.conflicts++;

    const degree = BASE_DEGREE + (modes.avoidsConflicts ? 0 : map.extraDegree(now));
    map.access(position, now);
    this.match(line, 1, degree, now);
    this.match(line, -1, degree, now);
  }

  private match(line: number, direction: number, degree: number, now: number): void {
    const { zoneLines } = this;
    const position = line & (zoneLines - 1);
    const matchingBits = this.modes.isAggressive ? LineState.Success : LineState.Accessed;
    for (let distance = 1, left = degree; distance < zoneLines >> 1 && left > 0; distance++) {
      const stride = direction * distance;
      const target = this.mapAt(position + stride);
      if (target === undefined) return;
      const at = (position + stride) & (zoneLines - 1);
      if (target.states[at] !== LineState.Untouched || (this.stateAt(position - stride) & matchingBits) === 0)
        continue;
      const twoBack = position - 2 * stride;
      if (((this.stateAt(twoBack) | this.stateAt(twoBack - direction)) & matchingBits) === 0) continue;
      if (!this.prefetch((line + stride) << this.cache.lineBits, now)) return;
      target.states[at] = LineState.Prefetched;
      left--;
    }
  }

  private mapAt(position: number): AccessMap | undefined {
    return position < 0 ? this.below : position < this.zoneLines ? this.middle : this.above;
  }

  private stateAt(position: number): number {
    return this.mapAt(position)?.states[position & (this.zoneLines - 1)] ?? LineState.Untouched;
  }

  private mapOf(address: number, now: number): AccessMap {
    const zone = address >>> (this.cache.lineBits + this.zoneBits);
    const entry = this.zones.find(zone);
    if (entry !== Lookup.Miss) return this.maps[entry];
    const map = this.maps[this.zones.claim(zone)];
    this.modes.retire(map);
    map.clear(now);
    return map;
  }

  private prefetch(address: number, now: number): boolean {
    const { cache } = this;
    if (cache.lineOf(address) !== Lookup.Miss) return true;
    if (!cache.prefetch(address, now)) return false;
    this.unusedLines[cache.lineOf(address)] = address >>> cache.lineBits;
    return true;
  }

  private takePrefetchBit(address: number): boolean {
    const entry = this.cache.lineOf(address);
    if (entry === Lookup.Miss || this.unusedLines[entry] !== address >>> this.cache.lineBits) return false;
    this.unusedLines[entry] = NO_LINE;
    return true;
  }
}

export const ampm = mechanism({
  name: 'ampm',
  description: 'Finds strides in maps of the lines that have been accessed, whatever their order',
  paper:
    "Ishii, Inaba and Hiraki, ICS 2009; the rules are from third parties' ports of their championship entry",
  parameters: PARAMETERS,
  create: (parameters, caches: PrefetchedCaches) =>
    placeAt(parameters.level, (level) => new AmpmPrefetcher(caches[level], parameters)),
});
