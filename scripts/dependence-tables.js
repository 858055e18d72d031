/** docs/reference/dependence-results.md: every dependence predictor against the oracle. */
import { geometricMean } from '../bench/measure.js';
import { list } from '../dist/index.js';
import { kilobytes, perThousand } from '../dist/report/format.js';
import { COLD_START, CONTROL, describe, gapsOf, percent, Runs, sliceText, sum, table } from './table-runs.js';

const BUNDLED = { skip: '1M', warmup: '500k', limit: '2M' };
const DEBIAN = { warmup: '1M', limit: '4M' };
const MACHINES = [
  ['split', {}],
  ['whole', { 'lsu.splitStores': false }],
];
const PREDICTORS = [
  ...list()
    .predictors.filter(({ kind }) => kind === 'dependence')
    .map(({ name }) => [`\`${name}\``, { dependence: name }]),
  ['`mascot`, no bypass', { dependence: 'mascot', 'dependence.bypass': false }],
];
/** How many losses go with longer delays of loads than blind's, and how many of the rest with more mispredictions. */
function causesOf(losses, ours, blind) {
  const delayOf = ({ dependence }) => dependence.falseDependenceCycles + dependence.violationCycles;
  const rest = losses.filter(({ index }) => delayOf(ours[index]) <= delayOf(blind[index]));
  const mispredicting = rest.filter(
    ({ index }) => ours[index].branches.mispredicted > blind[index].branches.mispredicted,
  );
  return [losses.length - rest.length, mispredicting.length];
}

function figuresOf(bySuite, oracle) {
  const runs = bySuite.flat();
  const shares = bySuite.map((suite, at) =>
    geometricMean(suite.map((run, index) => oracle[at][index].cycles / run.cycles)),
  );
  const rates = ['violations', 'falseDependences'].map((count) =>
    perThousand(
      sum(runs, (run) => run.dependence[count]),
      sum(runs, (run) => run.loads),
    ),
  );
  return [...shares.map(percent), ...rates];
}

export async function dependenceTables(compare) {
  const runs = new Runs(compare, BUNDLED, DEBIAN);
  const figures = PREDICTORS.map(([label]) => [label]);
  const [above, below, storage] = [[], [], []];

  for (const [stores, machine] of MACHINES) {
    const oracle = await runs.bySuite({ ...machine, dependence: 'oracle' });
    const blind = await runs.bySuite({ ...machine, dependence: 'blind' });
    for (const [index, [label, set]] of PREDICTORS.entries()) {
      const bySuite = { oracle, blind }[set.dependence] ?? (await runs.bySuite({ ...machine, ...set }));
      const ours = bySuite.flat();
      figures[index].push(...figuresOf(bySuite, oracle));
      storage[index] = kilobytes(ours[0].dependence.storageBits);

      const wins = gapsOf(ours, oracle.flat());
      if (wins.length > 0) {
        const control = (choice) =>
          runs.some(
            wins.map(({ program }) => program),
            { ...machine, ...CONTROL, ...choice },
          );
        const remaining = gapsOf(await control(set), await control({ dependence: 'oracle' }));
        above.push([label, stores, ...describe(wins), ...describe(remaining)]);
      }

      const losses = gapsOf(blind.flat(), ours);
      if (losses.length > 0) {
        below.push([label, stores, ...describe(losses), ...causesOf(losses, ours, blind.flat())]);
      }
    }
  }

  const figureHeadings = MACHINES.flatMap(([stores]) => [
    `Stores ${stores}: bundled`,
    'Debian',
    'viol',
    'false',
  ]);
  const exceptionHeadings = ['Predictor', 'Stores', 'Programs', 'Largest gap'];
  return {
    predictors: table(
      ['Predictor', ...figureHeadings, 'KB'],
      figures.map((row, index) => [...row, storage[index]]),
    ),
    aboveOracle: table([...exceptionHeadings, 'Programs, in the control', 'Largest gap'], above),
    belowBlind: table([...exceptionHeadings, 'Loads wait longer', 'Else, more mispredictions'], below),
  };
}

export const dependencePage = ({ predictors, aboveOracle, belowBlind }) => `# Dependence predictors, measured

\`make tables PAGES=dependence\` writes this page, in 30 to 50 minutes on two cores. [Memory dependence](../dependence.md#measured) says what to make of it.

Each predictor runs with its defaults on the \`default\` machine.
Each bundled program ${sliceText(BUNDLED)}.
Each [Debian program](../suites.md) ${sliceText(DEBIAN)}.
${COLD_START}

Stores are first split, as on \`default\`, and then whole (\`lsu.splitStores = false\`). The columns \`bundled\` and \`Debian\` give
the geometric mean of IPC, as a percentage of the oracle's. The columns \`viol\` and \`false\` give the violations and
false dependences in 1000 loads, over all the programs.

${predictors}

## Above the oracle

These are all the runs that beat the oracle by more than 0.1%. Each is run again, with the oracle, on a control machine
where no load can help another. That machine has perfect branch prediction, no prefetcher and no slow misses.

${aboveOracle}

## Below \`blind\`

These are all the runs that take over 0.1% more cycles than \`blind\` does. The last two columns count them by cause.
Loads wait longer if they lose more cycles to false dependences and violations than they do under \`blind\`.

${belowBlind}
`;
