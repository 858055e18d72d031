/** Turns a paper's name, and the options for each of its studies, into a request. */
import { readPaper } from '../reproduce/paper-file.js';
import type { PaperRequest } from '../reproduce/reproduce.js';
import { type CompareOptions, studyRequestOf } from './compare.js';
import { readStudyFile, type StudyFile } from './study-file.js';

/** The Debian suite at its own slices. A study that says `skip = 0` is about start-up, and stays there. */
function readInFull(path: string): StudyFile {
  const study = readStudyFile(path);
  const start = study.programs.every(({ skip }) => skip === 0) ? { skip: 0, warmup: 0 } : {};
  return { ...study, programs: [{ program: 'suite:debian', ...start }] };
}

export function paperRequestOf(given: string, isFull: boolean, options: CompareOptions): PaperRequest {
  const paper = readPaper(given);
  const defaults = { keepsRuns: true, readStudy: isFull ? readInFull : readStudyFile } as const;
  return { paper, studies: paper.studies.map((study) => studyRequestOf({ ...options, study }, defaults)) };
}
