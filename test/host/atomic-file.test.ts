import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { AtomicFile, writeAtomically } from '../../src/host/output/atomic-file.js';
import { contentsOf, folderWith } from '../os/guests.js';

it.each([
  [true, 'later'],
  [false, 'earlier'],
])('the old file stays until a commit (%s), and no part is left', (commits, expected) => {
  const folder = folderWith({ out: 'earlier' });
  const file = new AtomicFile(join(folder, 'out'));
  writeFileSync(file.descriptor, 'later');
  expect(readdirSync(folder).sort()).toEqual(['out', expect.stringMatching(/^out\.partial-/)]);
  expect(contentsOf(folder).out).toBe('earlier');
  if (commits) file.commit({ fsync: true });
  file.close();
  expect(contentsOf(folder)).toEqual({ out: expected });
});

it('of two writers at once, the last to commit wins whole', () => {
  const folder = folderWith({});
  const slow = new AtomicFile(join(folder, 'out'));
  writeFileSync(slow.descriptor, 'slow');
  writeAtomically(join(folder, 'out'), 'the quick one');
  slow.commit({ fsync: false });
  slow.close();
  expect(contentsOf(folder)).toEqual({ out: 'slow' });
});

it("a failure keeps the host's code, for the caller to word, and leaves no part", () => {
  const folder = folderWith({});
  mkdirSync(join(folder, 'out'));
  expect(() => writeAtomically(join(folder, 'out'), 'text')).toThrow(
    expect.objectContaining({ code: 'EISDIR' }),
  );
  expect(readdirSync(folder)).toEqual(['out']);
});
