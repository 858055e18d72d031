/** docs/reference/findings.md: the report of `specula reproduce`, under a table of its verdicts. */
import { execFileSync } from 'node:child_process';
import { COMMAND } from '../bench/measure.js';
import { reproductionMarkdown } from '../dist/report/files/reproduction.js';
import { VERDICTS } from '../dist/study/reproduce/verdict.js';
import { table } from './table-runs.js';

export function findingsTables() {
  const reproduction = JSON.parse(
    execFileSync(process.execPath, [COMMAND, 'reproduce', '--json', '-'], {
      stdio: ['ignore', 'pipe', 'inherit'],
    }),
  );
  // With an undecided finding, the command has failed.
  const verdicts = VERDICTS.filter((verdict) => verdict !== 'undecided');
  const rows = reproduction.papers.map(({ name, findings }) => [
    `[${name}](#${name})`,
    ...verdicts.map((wanted) =>
      findings
        .filter(({ verdict }) => verdict === wanted)
        .map(({ id }) => id)
        .join(' '),
    ),
  ]);
  return {
    verdicts: table(['Paper', 'Agrees', 'Differs', 'Cannot be tested here'], rows),
    findings: reproductionMarkdown(reproduction).trimEnd(),
  };
}

export const findingsPage = ({ verdicts, findings }) => `# Each finding of the papers

\`make tables PAGES=findings\` writes this page from \`specula reproduce\`. [The papers' findings](../reproduction.md) gives the method,
and says what a verdict means. Each run starts from a cold machine, so the caches and predictors have only the warm-up to learn from.

## Verdicts

Ids that start with C or D are about dependence, those with A about addresses and recovery, and those with V about values.

${verdicts}

## Claims, figures and causes

${findings}
`;
