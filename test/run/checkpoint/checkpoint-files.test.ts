/** What a restored guest's earlier changes do to the host's files. */
import { linkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { checkpoint, execute } from '../../../dist/index.js';
import { build, contentsOf, folderWith, GLIBC, underQemu } from '../../os/guests.js';
import { newFolder } from '../../support/tools.js';

let program = '';
beforeAll(() => {
  program = build(GLIBC, 'operations.c', ['-O1', '-static']);
});

function prepared(more = {}) {
  const folder = folderWith({ file: 'text', 'old/inner': 'inner', 'other/inner': 'other', ...more });
  linkSync(join(folder, 'file'), join(folder, 'twin'));
  return folder;
}

const linesOf = (steps) => `${steps.replaceAll(', ', '\n')}\n`;

/** Returns a function that restores, in a given folder, a guest that has taken all the steps. */
async function checkpointAfter(steps) {
  const guest = { program, stdin: linesOf(steps), onOutput() {} };
  const output = join(newFolder(), 'made.ckpt');
  await checkpoint({ ...guest, folder: prepared(), from: 'exit', output });
  return (folder) => execute({ ...guest, folder, restore: output });
}

it.each([
  'append file more, chmod file, unlink file',
  'unlink old/inner, rmdir old, mkdir old, create old/inner new',
  'rename old away, mkdir old, create old/inner new',
  'rename old away, rename other old, mkdir old/made, create old/made/inner new, create away/made new',
])('the folder is as QEMU leaves it after: %s', async (steps) => {
  const [folder, expected] = [prepared(), prepared()];
  await (await checkpointAfter(steps))(folder);
  const { stdout, files } = underQemu(program, [], { stdin: linesOf(steps), folder: expected });
  expect(stdout).toMatch(/^(ok\n)+$/);
  expect(contentsOf(folder)).toEqual(files);
  expect(statSync(join(folder, 'twin')).mode).toBe(statSync(join(expected, 'twin')).mode);
});

it.each([
  ['unlink old/inner, rmdir old', /old\/mine" has appeared.*removed its folder/],
  ['unlink old/inner, rmdir old, mkdir old, create old/mine new', /old\/mine" has appeared.*made its own/],
  ['rename old away, create away/mine new', /old\/mine" has appeared.*made its own/],
])('a file that has appeared is safe from: %s', async (steps, message) => {
  const folder = prepared({ 'old/mine': 'mine' });
  const before = contentsOf(folder);
  await expect((await checkpointAfter(steps))(folder)).rejects.toThrow(message);
  expect(contentsOf(folder)).toEqual(before);
});
