/** The exit status of any refusal or failure that is Specula's and not the guest's. */
export const REFUSAL_STATUS = 125;

/** A refusal or failure whose message names the cause and the remedy. */
export class SpeculaError extends Error {
  override readonly name = 'SpeculaError';
}

/** The operating system's reason for a failed file operation, in plain words. */
export function fileProblem(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  const reasons: Record<string, string> = {
    ENOENT: 'no such file or folder',
    EACCES: 'permission denied',
    EPERM: 'permission denied',
    EISDIR: 'it is a folder',
    ENOTDIR: 'part of the path is not a folder',
    EROFS: 'the file system is read-only',
    ENOSPC: 'the disk is full',
    EDQUOT: 'the disk quota is used up',
    EFBIG: 'the file is larger than this host allows (ulimit -f)',
    EMFILE: 'too many files are open (ulimit -n)',
  };
  return reasons[code ?? ''] ?? message;
}
