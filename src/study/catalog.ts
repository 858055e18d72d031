/** The job behind `specula list`. */
import type { SettingValue } from '../base/setting.js';
import { listMachines } from '../config/layers/machine-file.js';
import { MECHANISM_KINDS } from '../config/schema.js';
import { listPrograms } from '../workload/program.js';
import { listSuites, type SuiteEntry } from '../workload/suite/selection.js';
import { paperNames, readPaper } from './reproduce/paper-file.js';

export interface Catalog {
  predictors: {
    name: string;
    /** The setting that selects it. */
    kind: string;
    description: string;
    paper: string | null;
    parameters: { name: string; default: SettingValue; range: string; help: string }[];
  }[];
  machines: { name: string; description: string }[];
  programs: { name: string; description: string }[];
  suites: SuiteEntry[];
  /** For `specula reproduce`. */
  papers: { name: string; description: string }[];
}

/** The predictors, preset machines, bundled programs, suites and papers that there are. */
export function list(): Catalog {
  const predictors = [...MECHANISM_KINDS].flatMap(([kind, { choices }]) =>
    choices.map(({ name, description, paper, parameters }) => ({
      name,
      kind,
      description,
      paper: paper ?? null,
      parameters: Object.entries(parameters).map(([parameter, { default: initial, range, help }]) => ({
        name: parameter,
        default: initial,
        range,
        help,
      })),
    })),
  );
  const papers = paperNames().map((name) => ({ name, description: readPaper(name).citation }));
  return { predictors, machines: listMachines(), programs: listPrograms(), suites: listSuites(), papers };
}
