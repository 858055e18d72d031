import { randomBytes } from 'node:crypto';
import { renameSync, rmSync, writeFileSync } from 'node:fs';

/**
 * Gives a file its name only once it is whole. write-file-atomic will not do: it takes a write that a full disk has
 * cut short for a success, and swallows a Ctrl-C that comes meanwhile.
 */
export function publish(path: string, contents: string | Uint8Array): void {
  const temporary = `${path}.${randomBytes(6).toString('hex')}.part`;
  try {
    writeFileSync(temporary, contents);
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}
