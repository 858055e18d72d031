/** `make tables`: puts each generated table between its two marks in the manual. */
import { readFileSync } from 'node:fs';
import writeFileAtomic from 'write-file-atomic';
import { compare } from '../dist/index.js';
import { dependenceTables } from './dependence-tables.js';

const PAGE = 'docs/dependence.md';

const tables = await dependenceTables((options) => {
  console.error(options.programs.join(' '), JSON.stringify(options.set));
  return compare({ ...options, onWarning() {} });
});
const marked = /(<!-- table: ([\w-]+) -->\n).*?(<!-- end -->)/gs;
const page = readFileSync(PAGE, 'utf8').replace(
  marked,
  (_, start, name, end) => `${start}${tables[name]}\n${end}`,
);
writeFileAtomic.sync(PAGE, page);
