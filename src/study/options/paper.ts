/** Turns a paper's name, and the options for each of its studies, into a request. */
import type { StudyRequest } from '../design/request.js';
import { readPaper } from '../reproduce/paper-file.js';
import type { PaperRequest } from '../reproduce/reproduce.js';
import { type CompareOptions, studyRequestOf } from './compare.js';
import { readStudyFile, type StudyFile } from './study-file.js';

/** Such a study stays at the start, and cold, in every mode. */
const isOfStartUp = ({ programs }: StudyFile): boolean => programs.every(({ skip }) => skip === 0);

/** The Debian suite at its own slices. */
function readInFull(path: string): StudyFile {
  const study = readStudyFile(path);
  const start = isOfStartUp(study) ? { skip: 0, warmup: 0 } : {};
  return { ...study, programs: [{ program: 'suite:debian', ...start }] };
}

export function paperRequestOf(given: string, isFull: boolean, options: CompareOptions): PaperRequest {
  const paper = readPaper(given);
  const defaults = { keepsRuns: true, readStudy: isFull ? readInFull : readStudyFile } as const;
  const requestOf = (study: string): StudyRequest => {
    const prewarm = isOfStartUp(readStudyFile(study)) ? undefined : options.prewarm;
    return studyRequestOf({ ...options, study, prewarm }, defaults);
  };
  return { paper, studies: paper.studies.map(requestOf) };
}
