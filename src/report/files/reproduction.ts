/** Papers' findings beside ours, for a terminal and in Markdown. */
import { printable } from '../../base/printable.js';
import type { JudgedPaper, Reproduction } from '../../study/reproduce/reproduce.js';
import { type JudgedFinding, VERDICTS } from '../../study/reproduce/verdict.js';
import { columns, wrap } from '../format.js';
import { oneLine } from '../terminal/table.js';
import { code, paragraph, prose } from './markdown-text.js';

const PAGE_WIDTH = 100;

/** Three digits, or a whole number's all. */
const figureText = (value: number): string =>
  Math.abs(value) >= 100 ? value.toFixed(0) : String(Number(value.toPrecision(3)));

function tally(papers: readonly JudgedPaper[]): string {
  const findings = papers.flatMap((paper) => paper.findings);
  const counts = VERDICTS.map(
    (wanted) => [wanted, findings.filter(({ verdict }) => verdict === wanted).length] as const,
  );
  const parts = counts.filter(([, count]) => count > 0).map(([verdict, count]) => `${verdict}: ${count}`);
  return `Findings: ${findings.length}; ${parts.join('; ')}.`;
}

function methodOf({ mode, prewarm, warmup, limit, papers }: Reproduction): string {
  const programs = [...new Set(papers.flatMap((paper) => paper.programs))];
  const slice = Object.entries({ prewarm, warmup, limit }).flatMap(([flag, count]) =>
    count === undefined ? [] : `, with --${flag} ${count}`,
  );
  return `The ${mode} mode${slice.join('')}, on ${programs.join(', ')}.`;
}

/** What follows a finding's figures. */
function remarksOn({
  rules,
  omitted,
  reason,
  verdict,
}: JudgedFinding): [heading: string, items: string[], isFormula: boolean][] {
  const whose = (wanted: boolean): string[] =>
    rules.filter(({ holds }) => holds === wanted).map(({ rule }) => rule);
  const remarks: [string, string[], boolean][] = [
    ['Holds', whose(true), true],
    ['Fails', whose(false), true],
    ['Not tested', omitted ? [omitted] : [], false],
    [verdict === 'differs' ? 'Cause, as found in the quick mode' : 'Why', reason ? [reason] : [], false],
  ];
  return remarks.filter(([, items]) => items.length > 0);
}

function findingLines(finding: JudgedFinding, width: number): string[] {
  const { id, verdict, source, claim, figures } = finding;
  const indented = (text: string): string[] => wrap(oneLine(text), width - 2).map((line) => `  ${line}`);
  const rows = figures.map(({ name, label, paper, ours }) => [
    oneLine(`${name}: ${label}`),
    oneLine(paper),
    figureText(ours),
  ]);
  const colWidths = [Math.floor((width - 14) * 0.65), Math.floor((width - 14) * 0.35), 10];
  const table = columns([['', 'paper', 'ours'], ...rows], {
    colWidths,
    wordWrap: true,
    colAligns: ['left', 'right', 'right'],
  });
  return [
    printable(`${id} ${verdict}`),
    ...indented(`${claim} (${source})`),
    ...(rows.length > 0 ? table.map((line) => `  ${line}`) : []),
    ...remarksOn(finding).flatMap(([heading, items]) => indented(`${heading}: ${items.join('; ')}`)),
    '',
  ];
}

export function reproductionText(reproduction: Reproduction, terminalWidth: number): string {
  const width = Math.max(40, Math.min(terminalWidth, PAGE_WIDTH));
  const lines = reproduction.papers.flatMap(({ name, citation, findings }) => [
    ...wrap(oneLine(`${name}: ${citation}`), width),
    '',
    ...findings.flatMap((finding) => findingLines(finding, width)),
  ]);
  return `${[...lines, ...wrap(oneLine(methodOf(reproduction)), width), tally(reproduction.papers)].join('\n')}\n`;
}

function findingRow(finding: JudgedFinding): string {
  const { id, verdict, source, claim, figures } = finding;
  const pairs = figures.map(
    ({ name, label, paper, ours }) =>
      `${code(name)}, ${prose(label)}: ${prose(paper)} → **${figureText(ours)}**`,
  );
  const remarks = remarksOn(finding).map(
    ([heading, items, isFormula]) => `${heading}: ${items.map(isFormula ? code : prose).join('; ')}`,
  );
  const cells = [
    prose(id),
    `${prose(claim)} (${prose(source)})`,
    pairs.join('<br>'),
    [`**${verdict}**`, ...remarks].join('<br>'),
  ];
  return `| ${cells.join(' | ')} |`;
}

export function reproductionMarkdown(reproduction: Reproduction): string {
  const sections = reproduction.papers.map(({ name, citation, findings }) =>
    [
      `### ${prose(name)}\n\n${paragraph(citation)}\n`,
      "| | Claim | The paper's figure → **ours** | Verdict |\n|---|---|---|---|",
      ...findings.map(findingRow),
    ].join('\n'),
  );
  return `${[`${prose(methodOf(reproduction))} ${tally(reproduction.papers)}`, ...sections].join('\n\n')}\n`;
}
