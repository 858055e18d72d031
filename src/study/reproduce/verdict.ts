/** Holds a finding to its rules. */
import { SpeculaError } from '../../base/errors.js';
import { firstRepeat } from '../../base/lists.js';
import { refuserIn } from '../../host/text/file-keys.js';
import { type AnyRun, type Comparison, hasFailed, pointLabel, runsByProgram } from '../comparison.js';
import { Formula, type Scope } from './formula.js';
import type { FindingSpec } from './paper-file.js';

export const VERDICTS = ['agrees', 'differs', 'cannot be tested here', 'undecided'] as const;

export interface JudgedFinding extends Pick<FindingSpec, 'id' | 'source' | 'claim' | 'omitted'> {
  readonly verdict: (typeof VERDICTS)[number];
  /** Why it cannot be tested or is undecided, or the known cause of a difference. */
  readonly reason?: string;
  readonly figures: readonly { name: string; label: string; paper: string; ours: number }[];
  readonly rules: readonly { rule: string; holds: boolean }[];
}

/** A run that did not do its program's work has no place in a figure. */
function checked(run: AnyRun, label: string): AnyRun {
  const problem = hasFailed(run)
    ? `failed: ${run.error}`
    : run.exitCode !== 0 && `ended with status ${run.exitCode}`;
  if (problem) throw new SpeculaError(`${run.program} at ${label} ${problem}`);
  return run;
}

export function runsByLabel(comparisons: readonly Comparison<AnyRun>[]): Scope['runsAt'] {
  const byLabel = new Map(
    comparisons.flatMap((comparison) =>
      comparison.points.map(
        (point, index) => [pointLabel(point), runsByProgram(comparison).map((runs) => runs[index])] as const,
      ),
    ),
  );
  return (label) => (byLabel.get(label) ?? []).map((run) => checked(run, label));
}

export class Finding {
  private readonly figures: Formula[];
  private readonly rules: Formula[];

  /** `points` has the labels of its paper's points. */
  constructor(
    private readonly spec: FindingSpec,
    points: readonly string[],
    path: string,
  ) {
    const names = (spec.figures ?? []).map(({ name }) => name);
    const parse = (text: string, figures: readonly string[]): Formula => {
      try {
        return new Formula(text, { points, figures });
      } catch (error) {
        return refuserIn(`${path}, finding ${spec.id}, "${text}"`)((error as Error).message);
      }
    };
    const twin = firstRepeat(names);
    if (twin) refuserIn(`${path}, finding ${spec.id}`)(`two figures are named ${twin}. Rename one.`);
    this.figures = (spec.figures ?? []).map(({ ours }, index) => parse(ours, names.slice(0, index)));
    this.rules = (spec.rules ?? []).map((rule) => parse(rule, names));
  }

  judge(runsAt: Scope['runsAt']): JudgedFinding {
    const { id, source, claim, omitted, untestable, cause, figures: specs = [] } = this.spec;
    const known = new Map<string, number>();
    const scope = { runsAt, figures: known };
    const heading = { id, source, claim, omitted };
    let latest = '';
    try {
      const figures = specs.map(({ name, label, paper, ours: text }, index) => {
        latest = text;
        const ours = this.figures[index].number(scope);
        known.set(name, ours);
        return { name, label, paper, ours };
      });
      if (untestable)
        return { ...heading, verdict: 'cannot be tested here', reason: untestable, figures, rules: [] };
      const rules = this.rules.map((formula) => {
        latest = formula.text;
        return { rule: formula.text, holds: formula.holds(scope) };
      });
      const agrees = rules.every(({ holds }) => holds);
      return {
        ...heading,
        verdict: agrees ? 'agrees' : 'differs',
        reason: agrees ? undefined : cause,
        figures,
        rules,
      };
    } catch (error) {
      if (!(error instanceof SpeculaError)) throw error;
      return {
        ...heading,
        verdict: 'undecided',
        reason: `${latest}: ${error.message}`,
        figures: [],
        rules: [],
      };
    }
  }
}
