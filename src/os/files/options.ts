/** Which of the host's files a guest may use. It is plain data, so that it can be sent to a worker. */
export interface GuestFileOptions {
  /** The absolute host path of the working folder. */
  readonly folder: string;
  /** More folders that the guest may read and write. A relative path starts at `folder`. */
  readonly allow: readonly string[];
  /** Read-only. If undefined, a dynamic program gets the cross toolchain's. */
  readonly sysroot: string | undefined;
  /** Changes go to an overlay in memory, which this guest alone sees. */
  readonly isPrivate: boolean;
  /** The program on the host, for libraries that it looks for beside itself. */
  readonly programPath?: string;
}
