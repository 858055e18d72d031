import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cSource } from './c-source.js';
import { landscape } from './landscape.js';
import { prose } from './prose.js';

/** Each reader gets as much text as makes one to two billion instructions of its work. */
const TEXT_BYTES = { 'compress.txt': 30e6, 'bzip2.txt': 4e6, 'xz.txt': 8e5, 'perl.txt': 3e5 };

export function writeInputs(folder) {
  const write = (name, contents) => writeFileSync(join(folder, name), contents);
  for (const [index, [name, bytes]] of Object.entries(TEXT_BYTES).entries())
    write(name, prose(1 + index, bytes));
  write('landscape.ppm', landscape(1, 2304, 1728));
  write('objectdb.c', cSource('objectdb'));
}
