/** What the guest and the user are told of a path that the guest may not use. */
import { posix } from 'node:path';
import { Errno, fail } from '../errno.js';
import { Reach } from './nodes.js';
import { pathForUser } from './paths.js';

const MOST_WARNINGS = 5;

/** Where loaders, C libraries, compilers and interpreters look for what they can do without. */
const PROBED = [
  /^\/(proc|sys|dev|run|selinux|s?bin|lib(32|64)?)(\/|$)/,
  /^\/usr(?!\/(share\/dict|src|local\/src)\/)(\/|$)/,
  /^\/var\/(run|tmp|db|lib\/sss)(\/|$)/,
  /^\/etc(\/(ld[.-].*|localtime|TZ|locale.*|passwd|group|\w+\.conf|hosts|(perl|python|terminfo|ssl|selinux).*))?$/,
];

export const isProbe = (path: string): boolean =>
  PROBED.some((pattern) => pattern.test(posix.normalize(path)));

export class Denials {
  readonly paths = new Set<string>();

  constructor(private readonly warn: (message: string) => void) {}

  check(path: string, reach: Reach, needed: Reach): void {
    if (reach >= needed) return;
    if (reach === Reach.ReadOnly) this.readOnly(path);
    this.outside(path);
  }

  outside(path: string): never {
    return this.deny(path, 'it is outside the working folder. Name its folder with --allow');
  }

  readOnly(path: string): never {
    return this.deny(
      path,
      'it may only be read. A guest writes in the working folder and in --allow folders',
    );
  }

  special(path: string): never {
    return this.deny(
      path,
      'it is a device, pipe or socket, which not even --allow opens. Use stdin or a file',
    );
  }

  /** Says once for each path, and a few times in all. */
  tell(path: string, why: string): void {
    if (this.paths.has(path) || this.paths.size > MOST_WARNINGS) return;
    this.paths.add(path);
    if (this.paths.size > MOST_WARNINGS) this.warn('the guest was denied more paths, which are not listed');
    else this.warn(`the guest was denied "${pathForUser(path)}": ${why}`);
  }

  private deny(path: string, why: string): never {
    this.tell(path, why);
    return fail(Errno.EACCES);
  }
}
