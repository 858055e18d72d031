/** Checks the host's folders that a guest is to use. */
import { accessSync, constants, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileProblem, SpeculaError } from '../../base/errors.js';

const USES = {
  folder: ['the working folder', 'Give the folder in which the guest is to work.'],
  allow: ['--allow', 'Give a folder that exists; the guest may then use everything in it.'],
  sysroot: ['--sysroot', "Give the folder that holds the program's loader and libraries, in lib/."],
};

/** The folder's absolute path. */
export function checkedFolder(use: keyof typeof USES, path: string): string {
  try {
    if (path === '') throw new Error('the path is empty');
    if (!statSync(path).isDirectory()) throw new Error('it is not a folder');
    accessSync(path, constants.X_OK);
    return resolve(path);
  } catch (error) {
    const [label, remedy] = USES[use];
    throw new SpeculaError(`cannot use "${path}" for ${label}: ${fileProblem(error)}. ${remedy}`);
  }
}
