/** `make tables`: puts each generated table between its two marks in the manual. */
import { readFileSync } from 'node:fs';
import { writeAtomically } from '../dist/host/output/atomic-file.js';
import { compare } from '../dist/index.js';
import { dependenceTables } from './dependence-tables.js';
import { findingsTables } from './findings-tables.js';
import { predictionTables } from './prediction-tables.js';
import { storageTables } from './storage-tables.js';

const PAGES = {
  dependence: ['dependence', dependenceTables],
  prediction: ['prediction', predictionTables],
  findings: ['reproduction', findingsTables],
  storage: ['reproduction', storageTables],
};
const MARKED = /(<!-- table: ([\w-]+) -->\n).*?(<!-- end -->)/gs;

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PAGES);
if (!chosen.every((name) => name in PAGES)) {
  console.error(`The pages with tables are: ${Object.keys(PAGES).join(', ')}.`);
  process.exit(1);
}

for (const name of chosen) {
  const [pageName, makeTables] = PAGES[name];
  const tables = await makeTables((options) => {
    console.error(options.study ?? `${options.programs.join(' ')} ${JSON.stringify(options.set)}`);
    return compare({ ...options, store: true, onWarning() {} });
  });
  const path = `docs/${pageName}.md`;
  const page = readFileSync(path, 'utf8').replace(MARKED, (whole, start, mark, end) =>
    mark in tables ? `${start}${tables[mark]}\n${end}` : whole,
  );
  writeAtomically(path, page);
}
