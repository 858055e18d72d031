/** What the caller, a study file or a suite file says about a guest. Each gives a part, and `overlay` joins them. */
import { overlayDefined } from '../../base/overlay.js';
import { prewarmWithin, type SliceSpec } from '../slice.js';
import { checkedFolder } from './folders.js';

/** Counts are numbers, and the paths from a file are absolute. Whatever was not given is undefined. */
export interface GuestSpec extends SliceSpec {
  /** Names it in results, in place of its file's name. */
  readonly name?: string;
  readonly args?: readonly string[];
  /** A file's path. Null says that the caller gives the input itself, so that no file is read. */
  readonly stdin?: string | null;
  readonly folder?: string;
  readonly allow?: readonly string[];
  readonly sysroot?: string;
  /** A checkpoint's path. */
  readonly restore?: string;
}

export interface ProgramSpec extends GuestSpec {
  /** A bundled program's name, a path, a suite, or a member of one. */
  readonly program: string;
}

/**
 * `over` wins key by key, except that no arguments count as not given, that allowed folders add up, and that a
 * shorter skip shortens the warming. It must have come through here already.
 * The folders that `under` adds are checked and made absolute, and one that is replaced
 * need not exist. So each is checked once, and a bad one is blamed on whoever gave it.
 */
export function overlay<Spec extends GuestSpec>(under: Spec, over: GuestSpec = {}): Spec {
  const { folder, allow = [], sysroot } = under;
  const whole = overlayDefined(under, over);
  return {
    ...whole,
    prewarm: over.prewarm ?? (over.skip === undefined ? under.prewarm : prewarmWithin(under.prewarm, whole)),
    args: over.args?.length ? over.args : under.args,
    folder: over.folder ?? (folder === undefined ? undefined : checkedFolder('folder', folder)),
    allow: [...allow.map((path) => checkedFolder('allow', path)), ...(over.allow ?? [])],
    sysroot: over.sysroot ?? (sysroot === undefined ? undefined : checkedFolder('sysroot', sysroot)),
  };
}

/** A checkpoint has passed the fast-forward already, so that must not count again from it. */
export const withoutStart = <Spec extends GuestSpec>(spec: Spec): Spec => ({
  ...spec,
  from: undefined,
  skip: undefined,
  prewarm: undefined,
});
