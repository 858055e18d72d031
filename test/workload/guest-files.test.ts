/** The options that give a guest its files, from the library and the command. */
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { compare, execute } from '../../dist/index.js';
import { fileWith, newFolder, specula } from '../support/tools.js';

/** Adds the digit on stdin to the one in count.txt, in place, and exits with what it reads back. */
const counter = fileWith(
  'counter.c',
  `#include <stdio.h>
  static int digit(FILE *file) { return file ? fgetc(file) - '0' : 50; }
  int main(void) {
    int sum = digit(fopen("count.txt", "r")) + digit(stdin);
    FILE *out = fopen("count.txt", "w");
    fputc('0' + sum, out);
    fclose(out);
    fclose(fopen("new.txt", "w"));
    return digit(fopen("count.txt", "r"));
  }`,
);
const dynamic = join(newFolder(), 'counter.elf');
execFileSync('riscv64-linux-gnu-gcc', [counter, '-o', dynamic]);

const workplace = () => dirname(fileWith('count.txt', '3'));
const contentsOf = (folder) =>
  readdirSync(folder).map((name) => `${name}:${readFileSync(join(folder, name))}`);

it('fopen in a compiled source reads and writes the working folder', async () => {
  const folder = workplace();
  expect(await execute({ program: counter, folder, stdin: '2' })).toMatchObject({ exitCode: 5 });
  expect(contentsOf(folder)).toEqual(['count.txt:5', 'new.txt:']);
});

it("parallel runs see their own writes alone, and leave the user's files as they were", async () => {
  const folder = workplace();
  const vary = { value: ['none', 'last'] };
  const { runs } = await compare({
    programs: [counter, dynamic],
    vary,
    jobs: 2,
    from: 'main',
    folder,
    stdin: '2',
  });
  expect(runs.map(({ exitCode }) => exitCode)).toEqual([5, 5, 5, 5]);
  expect(contentsOf(folder)).toEqual(['count.txt:3']);
});

it('a member works in its own folder, and --allow adds to the folders that it is allowed', () => {
  const [inside, listed, added] = ['1', '2', '4'].map((digit) => fileWith('digit', digit));
  const reader = fileWith(
    'reader.c',
    `#include <stdio.h>
    static int digit(const char *path) { FILE *file = fopen(path, "r"); return file ? fgetc(file) - '0' : 0; }
    int main(void) { return digit("digit") + digit("${listed}") + digit("${added}"); }`,
  );
  const member = { program: reader, folder: dirname(inside), allow: [dirname(listed)] };
  const program = `suite:${fileWith('s.json', JSON.stringify({ format: 1, programs: [member] }))}/reader`;
  expect(specula(['exec', program])).toMatchObject({ status: 3, stderr: expect.stringContaining('--allow') });
  expect(specula(['exec', program, '--allow', '.'], { cwd: dirname(added) }).status).toBe(7);
});

it('a sysroot without the loader is refused before any run', async () => {
  await expect(
    compare({ programs: ['lzw', dynamic], sysroot: newFolder(), skip: '1G', jobs: 1 }),
  ).rejects.toThrow(/its loader .* is not in/);
});
