import type { Command } from '../options/flags.js';
import { checkpointCommand } from './checkpoint.js';
import { compareCommand } from './compare.js';
import { completionCommand } from './completion.js';
import { configCommand, listCommand } from './inspect.js';
import { newCommand } from './new.js';
import { profilePatternsCommand } from './profile-patterns.js';
import { reportCommand } from './report.js';
import { reproduceCommand } from './reproduce.js';
import { execCommand, runCommand } from './run.js';

/** In the order of `--help`. */
export const COMMANDS: readonly Command[] = [
  runCommand,
  execCommand,
  compareCommand,
  reportCommand,
  reproduceCommand,
  checkpointCommand,
  profilePatternsCommand,
  listCommand,
  configCommand,
  newCommand,
  completionCommand(() => COMMANDS),
];
