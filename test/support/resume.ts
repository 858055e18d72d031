/** The program that builds up every kind of state before `halfway`, with what it needs. */
import { join } from 'node:path';
import { ROOT } from './tools.js';

const FIXTURES = join(ROOT, 'test/fixtures/checkpoint-format-1');

export const RESUME = {
  program: join(FIXTURES, 'resume.elf'),
  args: ['in.txt'],
  stdin: 'from standard input',
};
export const RESUME_CHECKPOINT = join(FIXTURES, 'resume.ckpt');
export const RESUME_FILES = {
  'in.txt': 'first second line\n',
  'log.txt': 'first ',
  a: 'A',
  b: 'B',
  'doomed/file': 'x',
  'old/inner': 'inner',
  'old/stays': 'stays',
};
