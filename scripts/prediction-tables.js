/** docs/reference/prediction-results.md: every address, value and renaming predictor against no prediction. */
import { kilobytes, percent } from '../dist/report/format.js';
import { gainsOf, methodText, namesOf, runsOn, sum, table } from './table-runs.js';

const KINDS = ['address', 'value', 'renaming'];
const RECOVERIES = ['squash', 'reissue'];
const SLICE = { prewarm: '20M', warmup: '500k', limit: '2M' };

/** `synthetic` is as good as it is told to be. */
const rowsOf = (kind) => namesOf(kind).filter((name) => name !== 'synthetic');

function figuresOf(kind, runs, baselines) {
  const [eligible, predicted, correct] = ['eligible', 'predicted', 'correct'].map((count) =>
    sum(runs, (run) => run[kind][count]),
  );
  return [...gainsOf(runs, baselines), percent(predicted, eligible), percent(correct, predicted)];
}

export async function predictionTables(compare) {
  const choices = [{}, ...KINDS.flatMap((kind) => rowsOf(kind).map((name) => ({ [kind]: name })))];
  const machines = RECOVERIES.flatMap((recovery) => choices.map((choice) => ({ recovery, ...choice })));
  const runsOf = await runsOn(compare, SLICE, machines);
  const headings = RECOVERIES.flatMap((recovery) => [`\`${recovery}\`: gain`, 'worst', 'best', 'cov', 'acc']);
  const tableOf = (kind) => {
    const rows = rowsOf(kind).map((name) => [
      `\`${name}\``,
      ...RECOVERIES.flatMap((recovery) =>
        figuresOf(kind, runsOf({ recovery, [kind]: name }), runsOf({ recovery })),
      ),
      kilobytes(runsOf({ recovery: 'reissue', [kind]: name })[0][kind].storageBits),
    ]);
    return table([`\`${kind}\``, ...headings, 'KB'], rows);
  };
  return Object.fromEntries(KINDS.map((kind) => [kind, tableOf(kind)]));
}

export const predictionPage = (tables) => `# Address, value and renaming predictors, measured

\`make tables PAGES=prediction\` writes this page, in about 20 minutes on two cores. [Address and value prediction](../prediction.md#measured) says what to make of it.

Each predictor runs alone, with its defaults, on the \`default\` machine.
${methodText(SLICE)}

A gain is in IPC, in percent, over no prediction under the same recovery. The first is the geometric mean, and then come the worst and the best program.
[Coverage](../results.md#coverage) (\`cov\`) and accuracy (\`acc\`) are over all the programs. \`KB\` is the storage under \`reissue\`.
That of \`dlvp\` leaves out its conflict detector, as its paper's does.

## Values

${tables.value}

## Addresses

${tables.address}

## Renaming

${tables.renaming}
`;
