/** Which of the host's files a guest may use, checked before it runs. */
import { accessSync, constants, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileProblem, SpeculaError } from '../../base/errors.js';
import type { GuestOptions } from '../../config/options.js';
import type { GuestFileOptions } from '../../os/files/options.js';
import { findSysroot } from '../../os/sysroot.js';
import type { Program } from '../program.js';

const REMEDIES = {
  folder: 'Give the folder in which the guest is to work.',
  allow: 'Give a folder that exists; the guest may then use everything in it.',
  sysroot: "Give the folder that holds the program's loader and libraries, in lib/.",
};

/** The folder's absolute path. `label` is the option as the user wrote it. */
function checkedFolder(option: keyof typeof REMEDIES, path: string, label: string): string {
  try {
    if (path === '') throw new Error('the path is empty');
    if (!statSync(path).isDirectory()) throw new Error('it is not a folder');
    accessSync(path, constants.X_OK);
    return resolve(path);
  } catch (error) {
    throw new SpeculaError(`cannot use "${path}" for ${label}: ${fileProblem(error)}. ${REMEDIES[option]}`);
  }
}

/** With `isPrivate`, the guest's writes never reach the host. */
export function guestFilesOf(
  { folder = '.', allow = [], sysroot }: GuestOptions,
  isPrivate: boolean,
): GuestFileOptions {
  return {
    folder: checkedFolder('folder', folder, 'the working folder'),
    allow: allow.map((path) => checkedFolder('allow', path, '--allow')),
    sysroot: sysroot === undefined ? undefined : checkedFolder('sysroot', sysroot, '--sysroot'),
    isPrivate,
  };
}

/** Refuses a dynamic program whose loader is missing, before anything has run. */
export function filesFor({ executable, path }: Program, files: GuestFileOptions): GuestFileOptions {
  return { ...files, sysroot: findSysroot(executable, files.sysroot), programPath: path };
}
