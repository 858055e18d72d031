/** Paths in this folder are strings of bytes, one to a character, since a guest's need not be UTF-8. */
import { printable } from '../../base/printable.js';

export const pathFromText = (text: string): string => Buffer.from(text).toString('latin1');

export const bytesOf = (path: string): Buffer => Buffer.from(path, 'latin1');

export const pathForUser = (path: string): string => printable(bytesOf(path).toString());

export const componentsOf = (path: string): string[] => path.split('/').filter((name) => name !== '');
