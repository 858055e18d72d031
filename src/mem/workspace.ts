/**
 * Translated code sees one memory, the guest's. So what it needs besides lives in a part of the
 * guest's space that the guest is never granted. These are offsets within it.
 */
export const enum Workspace {
  /** Eight bytes for each register, and then `fcsr`. */
  Registers = 0,
  Fcsr = 0x200,
  /** The address that `lr` has reserved. */
  Reservation = 0x208,
  /** Where translated code leaves what it has counted. */
  Counts = 0x240,
  /** For what watches the translator: the path's cursor, any one table, and the path's steps. */
  PathCursor = 0x800,
  Probe = 0x1000,
  PathRing = 3 << 20,

  /**
   * For each page, the address up to which a read or a write that starts in it is allowed, looking
   * no further than the next page; or 0. One comparison then checks an access of any alignment.
   */
  ReadLimits = 4 << 20,
  WriteLimits = 8 << 20,
  /** A hash table from PCs to translated regions. */
  Regions = 12 << 20,
}

/** No atomic is at an odd address. */
export const NO_RESERVATION = 1;

export const WORKSPACE_BYTES = 16 << 20;
