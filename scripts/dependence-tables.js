/** docs/reference/dependence-results.md: every dependence predictor against the oracle. */
import { geometricMean } from '../bench/measure.js';
import { kilobytes, perThousand } from '../dist/report/format.js';
import { methodText, namesOf, runsOn, speedupsOf, sum, table } from './table-runs.js';

/** Only the core trains a dependence predictor, so it gets longer there. */
const SLICE = { prewarm: '30M', warmup: '1M', limit: '2M' };
const STORES = { split: {}, whole: { 'lsu.splitStores': false } };
const PREDICTORS = [
  ...namesOf('dependence').map((name) => [`\`${name}\``, { dependence: name }]),
  ['`mascot`, no bypass', { dependence: 'mascot', 'dependence.bypass': false }],
];

function figuresOf(runs, oracle) {
  const speedups = speedupsOf(runs, oracle);
  const shares = [geometricMean(speedups), Math.min(...speedups)].map((ratio) => (100 * ratio).toFixed(1));
  const rates = ['violations', 'falseDependences'].map((count) =>
    perThousand(
      sum(runs, (run) => run.dependence[count]),
      sum(runs, (run) => run.loads),
    ),
  );
  return [...shares, ...rates];
}

export async function dependenceTables(compare) {
  const machines = Object.values(STORES);
  const all = machines.flatMap((machine) => PREDICTORS.map(([, set]) => ({ ...machine, ...set })));
  const runsOf = await runsOn(compare, SLICE, all);
  const rows = PREDICTORS.map(([label, set]) => [
    label,
    ...machines.flatMap((machine) =>
      figuresOf(runsOf({ ...machine, ...set }), runsOf({ ...machine, dependence: 'oracle' })),
    ),
    kilobytes(runsOf({ ...STORES.whole, ...set })[0].dependence.storageBits),
  ]);
  const headings = Object.keys(STORES).flatMap((stores) => [
    `Stores ${stores}: IPC`,
    'worst',
    'viol',
    'false',
  ]);
  return table(['Predictor', ...headings, 'KB'], rows);
}

export const dependencePage = (predictors) => `# Dependence predictors, measured

\`make tables PAGES=dependence\` writes this page, in about 10 minutes on two cores. [Memory dependence](../dependence.md#measured) says what to make of it.

Each predictor runs with its defaults on the \`default\` machine.
${methodText(SLICE)}

Stores are first split, as on \`default\`, and then whole (\`lsu.splitStores = false\`). \`IPC\` is the geometric mean, as a percentage
of the oracle's, and \`worst\` is the same for the worst program. The columns \`viol\` and \`false\` give the violations and
false dependences in 1000 loads, over all the programs.

${predictors}
`;
