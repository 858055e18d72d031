/** docs/reference/equal-storage.md: every predictor at equal storage, and the best stacks. */
import { isDeepStrictEqual } from 'node:util';
import { kilobytes, perThousand } from '../dist/report/format.js';
import { pointLabel } from '../dist/study/comparison.js';
import { runsByLabel } from '../dist/study/reproduce/verdict.js';
import { COLD_START, gainOf, percent, speedupOf, sum, table } from './table-runs.js';

const SIZES = 'studies/equal-storage.toml';
const STACKS = 'studies/best-stacks.toml';
const KINDS = ['dependence', 'address', 'value', 'renaming'];
const BUDGETS = [1, 8, 32];

function runsByPoint(comparison) {
  const runsAt = runsByLabel([comparison]);
  return new Map(comparison.points.map(pointLabel).map((label) => [label, runsAt(label)]));
}

/** Errors in 1000 loads for a dependence predictor, and else the percentage of loads that are predicted right. */
function scoreOf(kind, runs) {
  const loads = sum(runs, (run) => run.loads);
  if (kind !== 'dependence') return percent(sum(runs, (run) => run[kind].correct) / loads);
  return perThousand(
    sum(runs, ({ dependence }) => dependence.violations + dependence.falseDependences),
    loads,
  );
}

function kindTable(kinds, results, scoreHeading) {
  const sized = [...results.keys()].filter((label) => kinds.some((kind) => label.startsWith(kind)));
  const rows = [...new Set(sized.map((label) => label.split(',')[0]))].map((predictor) => {
    const [kind, name] = predictor.split(' ');
    const cells = BUDGETS.flatMap((budget) => {
      const runs = results.get(`${predictor}, ${budget} KB`) ?? results.get(predictor);
      if (!runs) return ['-', '-', '-'];
      return [
        gainOf(runs, results.get('default')),
        scoreOf(kind, runs),
        kilobytes(runs[0][kind].storageBits),
      ];
    });
    return [kinds.length > 1 ? `${kind} \`${name}\`` : `\`${name}\``, ...cells];
  });
  return table(
    ['Predictor', ...BUDGETS.flatMap((budget) => [`${budget} KB: gain`, scoreHeading, 'KB'])],
    rows,
  );
}

/** A stack must hold the predictor of each kind that gains most alone. */
function checkBest(stacks, results) {
  const baseline = results.get('default');
  for (const budget of BUDGETS) {
    for (const kind of KINDS) {
      const [[best, [{ config }]]] = [...results]
        .filter(([label]) => label.startsWith(kind) && label.endsWith(`, ${budget} KB`))
        .sort(([, a], [, b]) => speedupOf(b, baseline) - speedupOf(a, baseline));
      if (!isDeepStrictEqual(config[kind], stacks.get(`best at ${budget} KB`)[0].config[kind]))
        throw new Error(`the best is now "${best}". Put it in ${STACKS}.`);
    }
  }
}

function stackTable(stacks, choosers) {
  const halves = [true, false].map(
    (chose) => (runs) => runs.filter(({ program }) => choosers.includes(program) === chose),
  );
  const rows = [...stacks].map(([name, runs]) => [
    name,
    ...KINDS.map((kind) => `\`${runs[0].config[kind].name}\``),
    kilobytes(sum(KINDS, (kind) => runs[0][kind].storageBits)),
    ...halves.map((half) => gainOf(half(runs), half(stacks.get('default')))),
  ]);
  return table(['Stack', ...KINDS, 'KB', 'Gain on the five that chose', 'On the other five'], rows);
}

export async function storageTables(compare) {
  const results = runsByPoint(await compare({ study: SIZES }));
  const stacks = runsByPoint(await compare({ study: STACKS }));
  checkBest(stacks, results);
  return {
    dependence: kindTable(KINDS.slice(0, 1), results, 'errors'),
    data: kindTable(KINDS.slice(1), results, 'right'),
    stacks: stackTable(
      stacks,
      results.get('default').map(({ program }) => program),
    ),
  };
}

export const storagePage = ({ dependence, data, stacks }) => `# Every predictor at equal storage

\`make tables PAGES=storage\` writes this page, in about 25 CPU minutes. [The papers' findings](../reproduction.md#at-equal-storage) says what to make of it.

\`${SIZES}\` runs each predictor alone at about 1, 8 and 32 KB, on the \`default\` machine with \`recovery = reissue\`.
All of a predictor's tables are scaled by the one power of two that comes nearest to the budget, and nothing is tuned. So read each
gain beside its \`KB\`, which is within a factor of 1.41 of the budget. A dash means that the predictor's fixed parts are too large.

The programs are \`ncompress\`, \`gnugo\`, \`perl\`, \`tinyscheme\` and \`bzip2\` of the [Debian suite](../suites.md).
Each skips as many instructions as the suite says, warms up for 1M and is measured for 1M.
${COLD_START}

A gain is the geometric mean of the gain in IPC, in percent, over the \`default\` machine's store sets with no other predictor.

## Dependence

The column \`errors\` gives the violations and false dependences in 1000 loads.

${dependence}

## Addresses, values and renaming

The column \`right\` gives the percentage of loads that are predicted right.

${data}

## The best of each kind together

\`${STACKS}\` joins the predictor of each kind that gains most alone, and gives each of the four the whole budget.
Other combinations are not searched. It also runs the five programs that had no say in the choice. The value oracle stands for renaming's too.

${stacks}
`;
