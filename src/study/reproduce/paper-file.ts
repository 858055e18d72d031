/** A paper's findings, as data. docs/reproduction.md defines the keys. */
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { unknownName } from '../../base/suggest.js';
import { packageNames, packagePath } from '../../host/package-files.js';
import { type Key, type Keys, parseKeys, refuserIn } from '../../host/text/file-keys.js';
import {
  checkFormat,
  type FileKind,
  isTable,
  readTable,
  TABLE_FILE,
  type Table,
} from '../../host/text/table-file.js';

const PAPER_FORMAT = 1;
const PAPER_FILE: FileKind = { noun: 'file of findings', example: 'studies/findings has examples.' };

export interface FigureSpec {
  /** What the rules, and later figures, call it. */
  readonly name: string;
  readonly label: string;
  /** In words, since papers give ranges and several means. */
  readonly paper: string;
  /** A formula. */
  readonly ours: string;
}

export interface FindingSpec {
  readonly id: string;
  readonly source: string;
  readonly claim: string;
  readonly figures?: readonly FigureSpec[];
  /** Formulas, all of which hold if it agrees. */
  readonly rules?: readonly string[];
  /** Why it has no rules. */
  readonly untestable?: string;
  /** The part of the claim that the rules leave out, and why. */
  readonly omitted?: string;
  /** What was measured to explain a difference. */
  readonly cause?: string;
}

export interface Paper {
  readonly name: string;
  readonly path: string;
  readonly citation: string;
  /** Their paths. */
  readonly studies: readonly string[];
  readonly findings: readonly FindingSpec[];
}

export const paperNames = (): string[] => packageNames('studies/findings', '.toml');

function keysOfFormat(): Record<'file' | 'finding' | 'figure', Keys> {
  const text: Key = [z.string().min(1), 'text in quotes'];
  const texts: Key = [z.array(text[0]).min(1), 'a list of text in quotes'];
  const tables: Key = [z.array(z.custom(isTable)).min(1), 'a list of tables'];
  return {
    file: { format: [z.unknown(), 'a number'], citation: text, studies: texts, findings: tables },
    finding: {
      id: text,
      source: text,
      claim: text,
      figures: tables,
      rules: texts,
      untestable: text,
      omitted: text,
      cause: text,
    },
    figure: { name: [z.string().regex(/^[a-z]\w*$/i), 'one word'], label: text, paper: text, ours: text },
  };
}

function checkTable(table: Table, keys: Keys, needed: readonly string[], place: string): void {
  parseKeys(table, keys, refuserIn(place));
  const missing = needed.find((key) => table[key] === undefined);
  if (missing) refuserIn(place)(`"${missing}" is missing. ${PAPER_FILE.example}`);
}

function locate(given: string): string {
  if (paperNames().includes(given)) return packagePath(`studies/findings/${given}.toml`);
  if (TABLE_FILE.test(given)) return given;
  throw new SpeculaError(`${unknownName('paper', given, paperNames())} A file of findings will do too.`);
}

/** `given` is a bundled paper's name, or a path. */
export function readPaper(given: string): Paper {
  const path = locate(given);
  const table = readTable(path, path, PAPER_FILE);
  const keys = keysOfFormat();
  checkFormat(table.format ?? PAPER_FORMAT, PAPER_FORMAT, path);
  checkTable(table, keys.file, ['citation', 'studies', 'findings'], path);
  for (const [index, finding] of (table.findings as Table[]).entries()) {
    const place = `${path}, finding ${typeof finding.id === 'string' ? finding.id : index + 1}`;
    const needed = finding.untestable === undefined ? ['figures', 'rules'] : [];
    checkTable(finding, keys.finding, ['id', 'source', 'claim', ...needed], place);
    if (finding.untestable !== undefined && finding.rules)
      refuserIn(place)('it has rules, and is said to be untestable. Drop one.');
    for (const figure of (finding.figures ?? []) as Table[])
      checkTable(figure, keys.figure, Object.keys(keys.figure), place);
  }
  const { citation, studies, findings } = table as unknown as Paper;
  return {
    name: given,
    path,
    citation,
    findings,
    studies: studies.map((study) => resolve(dirname(path), study)),
  };
}
