/** `--html`: one page that needs no other file and no script. The command loads this folder only when asked for it. */
import { createHash } from 'node:crypto';
import { counted } from '../../base/words.js';
import type { AnyRun, Comparison } from '../../study/comparison.js';
import type { Verdict } from '../guard.js';
import { CHANGES_NOTE, CHANGES_TITLE, profileChanges } from '../profile-changes.js';
import { comparisonCaveats } from '../terminal/comparison.js';
import { CHECK_HEADINGS, checkRow, complaints, headline } from '../terminal/verdict.js';
import { SCRIPT, STYLE } from './assets.js';
import { coverageFigures } from './coverage.js';
import type { Figure } from './figure.js';
import { type Content, Markup, render, startTag, tag } from './markup.js';
import { folded, method } from './method.js';
import { speedupFigures } from './speedup.js';
import { programStackFigures, stackFigures, whyNoStacks } from './stacks.js';
import { storageFigures } from './storage.js';
import { type Subject, subjectOf } from './subject.js';
import { sweepFigures } from './sweep.js';
import { label, resultTables, table } from './tables.js';

const POLICY = [
  "default-src 'none'",
  "style-src 'unsafe-inline'",
  `script-src 'sha256-${createHash('sha256').update(SCRIPT).digest('base64')}'`,
].join('; ');

/** The link holds a copy, so that saving needs no script. */
function shown({ id, title, svg }: Figure): Content {
  const href = `data:image/svg+xml;base64,${Buffer.from(`${svg.source}\n`).toString('base64')}`;
  const link = tag(
    'a',
    { href, download: `${id}.svg`, 'aria-label': `Save as SVG: ${title}` },
    'Save as SVG',
  );
  return [tag('figure', { id }, svg, tag('figcaption', {}, link)), '\n'];
}

const list = (items: readonly string[]): Content =>
  items.length > 0 &&
  tag(
    'ul',
    {},
    items.map((item) => tag('li', {}, item)),
  );

function verdictBox(verdict: Verdict): Content {
  const rows = verdict.checks
    .map(checkRow)
    .map(([run, ...rest]) => [label(run), ...rest.slice(0, -1), label(rest[rest.length - 1])]);
  return tag(
    'div',
    { id: 'verdict', class: verdict.hasPassed ? 'passed' : 'trouble' },
    tag('p', {}, tag('strong', {}, headline(verdict)), ` The baseline is ${verdict.guard.path}.`),
    list([...complaints(verdict), ...verdict.notes]),
    folded('Each run against the baseline', table('checks', CHECK_HEADINGS, rows)),
  );
}

function profileParts(comparison: Comparison<AnyRun>, most: number | undefined): Content[] {
  const parts = profileChanges(comparison, most).map(({ title, summary, tables }, index) =>
    folded(
      `${title}: ${summary}`,
      tables.map(({ headings, rows }) =>
        table(
          `${headings.at(-1)}-changes-${index + 1}`,
          headings,
          rows.map((row) => [...row.slice(0, -1), label(row[row.length - 1])]),
        ),
      ),
    ),
  );
  return parts.length > 0 ? [tag('p', { class: 'note' }, `${CHANGES_TITLE}. ${CHANGES_NOTE}`), parts] : [];
}

function sectionsOf(
  subject: Subject,
  profileRows: number | undefined,
): [heading: string, content: Content[]][] {
  const { comparison } = subject;
  const lack = whyNoStacks(subject);
  const ofPrograms = programStackFigures(subject).map(shown);
  return [
    ['Speedup', [...speedupFigures(subject), ...sweepFigures(subject)].map(shown)],
    ['Predictors', [...coverageFigures(subject), ...storageFigures(subject)].map(shown)],
    [
      'Cycles',
      [
        ...stackFigures(subject).map(shown),
        ofPrograms.length > 0 && folded('The stacks of each program', ofPrograms),
        lack && tag('p', { class: 'note' }, lack),
      ],
    ],
    ['Profiles', profileParts(comparison, profileRows)],
    ['Tables', [resultTables(comparison)]],
    ['Method', [method(comparison)]],
  ];
}

export function comparisonPage(
  comparison: Comparison<AnyRun>,
  verdict?: Verdict,
  profileRows?: number,
): string {
  const subject = subjectOf(comparison);
  const { programs, names } = subject;
  const title =
    comparison.title ||
    `${counted(names.length, 'configuration')} on ${programs.length > 1 ? counted(programs.length, 'program') : programs[0][0].program}`;
  const caveats = comparisonCaveats(comparison);
  const sections = sectionsOf(subject, profileRows).filter(([, content]) => content.length > 0);
  const anchorOf = (heading: string): string => `section-${heading.toLowerCase()}`;
  const head = [
    startTag('meta', { charset: 'utf-8' }),
    startTag('meta', { 'http-equiv': 'Content-Security-Policy', content: POLICY }),
    startTag('meta', { name: 'viewport', content: 'width=device-width, initial-scale=1' }),
    tag('title', {}, title),
    tag('style', {}, new Markup(STYLE)),
  ];
  const body = [
    tag('h1', {}, title),
    comparison.description && tag('p', { class: 'description' }, comparison.description),
    tag(
      'nav',
      {},
      sections.map(([heading]) => tag('a', { href: `#${anchorOf(heading)}` }, heading)),
    ),
    verdict && verdictBox(verdict),
    caveats.length > 0 &&
      tag(
        'div',
        { id: 'warnings', class: 'trouble' },
        tag('p', {}, tag('strong', {}, 'Warnings')),
        list(caveats),
      ),
    sections.map(([heading, content]) => ['\n', tag('h2', { id: anchorOf(heading) }, heading), content]),
    tag('script', {}, new Markup(SCRIPT)),
  ];
  return `<!doctype html>\n${render(tag('html', { lang: 'en' }, tag('head', {}, head), tag('body', {}, body)))}\n`;
}
