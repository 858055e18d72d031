/** The verdicts of `specula reproduce`, for docs/reproduction.md. */
import { execFileSync } from 'node:child_process';
import { COMMAND } from '../bench/measure.js';
import { reproductionMarkdown } from '../dist/report/reproduction.js';
import { table } from './table-runs.js';

export function findingsTables() {
  const reproduction = JSON.parse(
    execFileSync(process.execPath, [COMMAND, 'reproduce', '--json', '-'], {
      stdio: ['ignore', 'pipe', 'inherit'],
    }),
  );
  const verdicts = ['agrees', 'differs', 'cannot be tested here'];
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
