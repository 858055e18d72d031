/** `make tables`: measures the tables of docs/reference, and writes each page whole. */
import { writeAtomically } from '../dist/host/output/atomic-file.js';
import { compare } from '../dist/index.js';
import { dependencePage, dependenceTables } from './dependence-tables.js';
import { findingsPage, findingsTables } from './findings-tables.js';
import { predictionPage, predictionTables } from './prediction-tables.js';
import { suitePage, suiteTable } from './suite-table.js';

const PAGES = {
  dependence: ['dependence-results', dependenceTables, dependencePage],
  prediction: ['prediction-results', predictionTables, predictionPage],
  findings: ['findings', findingsTables, findingsPage],
  suite: ['wide-suite', suiteTable, suitePage],
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PAGES);
if (!chosen.every((name) => name in PAGES)) {
  console.error(`The pages with tables are: ${Object.keys(PAGES).join(', ')}.`);
  process.exit(1);
}

for (const name of chosen) {
  const [file, makeTables, pageOf] = PAGES[name];
  const tables = await makeTables((options) => {
    console.error(`Measuring ${options.study ?? name}`);
    return compare({ store: true, ...options, onWarning() {} });
  });
  writeAtomically(`docs/reference/${file}.md`, pageOf(tables));
}
