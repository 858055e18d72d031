/** The job behind `specula reproduce`: runs papers' studies, and judges their findings. */
import { firstRepeat } from '../../base/lists.js';
import { refuserIn } from '../../host/text/file-keys.js';
import { type AnyRun, type Comparison, pointLabel } from '../comparison.js';
import type { StudyCallbacks, StudyRequest } from '../design/request.js';
import { PlannedComparison } from '../runs/planned-comparison.js';
import type { Paper } from './paper-file.js';
import { Finding, type JudgedFinding, runsByLabel } from './verdict.js';

export const REPRODUCTION_FORMAT = 1;

export interface JudgedPaper {
  readonly name: string;
  readonly citation: string;
  readonly programs: readonly string[];
  readonly findings: readonly JudgedFinding[];
}

export interface Reproduction {
  readonly format: number;
  readonly mode: 'quick' | 'full';
  /** `--prewarm`, `--warmup` and `--limit`, if they were given. */
  readonly prewarm?: string | number;
  readonly warmup?: string | number;
  readonly limit?: string | number;
  readonly papers: readonly JudgedPaper[];
}

export interface PaperRequest {
  readonly paper: Paper;
  readonly studies: readonly StudyRequest[];
}

/** A paper of which every study and formula has been checked, and nothing has run yet. */
export class PlannedPaper {
  private constructor(
    readonly paper: Paper,
    readonly studies: readonly PlannedComparison[],
    private readonly findings: readonly Finding[],
    private readonly programs: readonly string[],
  ) {}

  static async of(
    { paper, studies: requests }: PaperRequest,
    callbacks: StudyCallbacks,
  ): Promise<PlannedPaper> {
    const studies: PlannedComparison[] = [];
    for (const request of requests) studies.push(await PlannedComparison.of(request, callbacks));

    const refuse = refuserIn(paper.path);
    const [programs, ...others] = studies.map((study) => [
      ...new Set(study.list().map(({ program }) => program)),
    ]);
    if (others.some((names) => names.join() !== programs.join()))
      refuse(
        'its studies have different programs, so their results cannot be paired. Give each the same, in the same order.',
      );
    const labels = studies.flatMap(({ points }) => points.map(pointLabel));
    const twin = firstRepeat(labels);
    if (twin !== undefined) refuse(`its studies have two points named "${twin}". Rename one.`);
    return new PlannedPaper(
      paper,
      studies,
      paper.findings.map((spec) => new Finding(spec, labels, paper.path)),
      programs,
    );
  }

  async run(): Promise<JudgedPaper> {
    const comparisons: Comparison<AnyRun>[] = [];
    for (const study of this.studies) comparisons.push(await study.run());
    const runsAt = runsByLabel(comparisons);
    const { name, citation } = this.paper;
    return {
      name,
      citation,
      programs: this.programs,
      findings: this.findings.map((finding) => finding.judge(runsAt)),
    };
  }
}
