/**
 * Format 1 of a checkpoint's manifest. Its names and numbers are permanent: when the types of a snapshot
 * change, convert here. Objects are strict, so a field that this lacks cannot be dropped unnoticed.
 */
import { z } from 'zod';
import { Marker } from '../../isa/m5ops.js';
import { Register } from '../../isa/registers.js';
import { GUEST_SPACE_BYTES, WORKSPACE_BYTES } from '../../mem/guest-memory.js';
import { MOST_DESCRIPTORS } from '../../os/files/descriptors.js';
import { CHUNK_BYTES } from '../../os/files/overlay.js';
import { PIPE_BYTES } from '../../os/files/pipe.js';
import { LAST_SIGNAL } from '../../os/linux/signals.js';
import {
  bytesIn,
  COUNT,
  type DataSection,
  DEADLINE,
  memoryIn,
  SHA256,
  WHOLE,
  WIDE,
} from './stored-values.js';

const { strictObject: object, array, tuple, literal, boolean, string } = z;

const ADDRESS = COUNT.max(GUEST_SPACE_BYTES);
const RANGE = { start: ADDRESS, end: ADDRESS };
const MARKER = COUNT.max(Marker.Dump | Marker.Reset);
const TIME = object({ seconds: WHOLE, nanoseconds: WHOLE });
/** One component of a path. */
const NAME = string().regex(/^(?!\.\.?$)[^/\0]+$/);
const HOST_PLACE = object({ anchor: string(), path: string().regex(/^(?!\/)[^\0]*$/) });
const NAME_IN_DIRECTORY = object({ directory: COUNT, name: NAME });

const FLOORPLAN = object({
  workspace: object(RANGE).refine(({ start, end }) => start % 4096 === 0 && end - start === WORKSPACE_BYTES),
  heapStart: ADDRESS,
  stackBytes: ADDRESS,
});

const HART = object({
  pc: ADDRESS.multipleOf(2),
  registers: array(WIDE).length(Register.Count),
  fcsr: COUNT.max(0xff),
  reservation: ADDRESS,
  csrs: array(tuple([COUNT.max(0xfff), WIDE])),
  traps: object({
    isMachineMode: boolean(),
    hasHandler: boolean(),
    unreturned: object({ count: COUNT, pc: ADDRESS, signal: COUNT, cause: string() }).nullable(),
  }),
  instructions: COUNT,
  loads: COUNT,
  stores: COUNT,
  interruptAt: DEADLINE,
  pastMarkers: tuple([MARKER, MARKER]),
});

const BACKING = object({
  file: COUNT,
  path: string(),
  offset: COUNT,
  isShared: boolean(),
  mayWrite: boolean(),
});
const SPACE = object({ heapEnd: ADDRESS, regions: array(object({ ...RANGE, backing: BACKING.nullable() })) });

const ENVIRONMENT = object({
  signals: object({
    pending: WIDE,
    blocked: WIDE,
    suspendedMask: WIDE.nullable(),
    actions: array(tuple([COUNT.max(LAST_SIGNAL), object({ handler: ADDRESS, flags: COUNT, blocks: WIDE })])),
    timers: array(object({ due: DEADLINE, interval: WHOLE })).length(3),
    alternateStack: object({ start: WHOLE, bytes: WHOLE }),
    returnCode: ADDRESS.nullable(),
  }),
  attributes: object({ limits: array(tuple([COUNT, array(WHOLE).length(2)])), threadName: string() }),
  semihosting: object({ errno: COUNT, readsPastEnd: COUNT }),
});

const OPEN = {
  node: COUNT,
  flags: z.int(),
  readOnlyPath: string().nullable(),
  descriptors: array(tuple([COUNT.lt(MOST_DESCRIPTORS), boolean()])).min(1),
};
const OPEN_FILE = z.discriminatedUnion('kind', [
  object({ ...OPEN, kind: literal(['plain', 'stream', 'device', 'pipe']) }),
  object({ ...OPEN, kind: literal('regular'), path: string(), position: COUNT }),
  object({
    ...OPEN,
    kind: literal('directory'),
    position: WHOLE.min(0),
    listing: array(tuple([string(), COUNT])).nullable(),
  }),
]);

function filesIn(data: DataSection) {
  const needs = object({ size: COUNT, sha256: SHA256.nullable() }).nullable();
  const origin = z.discriminatedUnion('kind', [
    object({ kind: literal('own'), name: string() }),
    object({ kind: literal('host'), places: array(HOST_PLACE).min(1), needs }),
    object({ kind: literal(['file', 'directory']) }),
    object({ kind: literal('link'), target: string() }),
    object({ kind: literal('pipe'), waiting: bytesIn(data, PIPE_BYTES) }),
  ]);
  const chunk = bytesIn(data).refine(({ length }) => length === CHUNK_BYTES);
  const node = object({
    origin,
    type: COUNT,
    inode: COUNT,
    links: z.int(),
    accessed: TIME,
    modified: TIME,
    permissions: COUNT,
    hasNewPermissions: boolean(),
    overlay: object({ size: COUNT, baseSize: COUNT, chunks: array(tuple([COUNT, chunk])) }).nullable(),
    parent: NAME_IN_DIRECTORY.nullable(),
  });
  return object({
    nodes: array(node),
    entries: array(
      object({
        place: z.union([HOST_PLACE, NAME_IN_DIRECTORY]),
        node: COUNT.nullable(),
        displaces: boolean(),
      }),
    ),
    open: array(OPEN_FILE),
    currentDirectory: COUNT,
    umask: COUNT,
    lastInode: COUNT,
    denied: array(string()),
  });
}

export function manifestOver(data: DataSection) {
  return object({
    program: object({ name: string(), sha256: SHA256 }),
    args: array(string()),
    from: string().nullable(),
    skip: COUNT,
    snapshot: object({
      floorplan: FLOORPLAN,
      hart: HART,
      memory: memoryIn(data),
      space: SPACE,
      environment: ENVIRONMENT,
      files: filesIn(data),
      input: object({ taken: COUNT, fileSize: COUNT.nullable(), sha256: SHA256 }),
      transcript: array(
        z.union([object({ stream: literal([1, 2]), bytes: bytesIn(data) }), object({ warning: string() })]),
      ),
      slept: WHOLE.min(0),
      random: z.int32(),
    }),
  });
}
