/** `make tables`: puts each generated table between its two marks in the manual. */
import { readFileSync } from 'node:fs';
import { compare } from '../dist/index.js';
import { publish } from '../dist/study/store/publish.js';
import { dependenceTables } from './dependence-tables.js';
import { predictionTables } from './prediction-tables.js';

const PAGES = { dependence: dependenceTables, prediction: predictionTables };
const MARKED = /(<!-- table: ([\w-]+) -->\n).*?(<!-- end -->)/gs;

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PAGES);
if (!chosen.every((name) => name in PAGES)) {
  console.error(`The pages with tables are: ${Object.keys(PAGES).join(', ')}.`);
  process.exit(1);
}

for (const name of chosen) {
  const tables = await PAGES[name]((options) => {
    console.error(options.programs.join(' '), JSON.stringify(options.set));
    return compare({ ...options, onWarning() {} });
  });
  const path = `docs/${name}.md`;
  const page = readFileSync(path, 'utf8').replace(
    MARKED,
    (_, start, mark, end) => `${start}${tables[mark]}\n${end}`,
  );
  publish(path, page);
}
