/** The verdicts of `specula reproduce`, for docs/reproduction.md. */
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
