import { resolveConfig } from '../../config/options.js';
import { catalogText } from '../../report/terminal/catalog.js';
import { configToml } from '../../report/terminal/config.js';
import { list } from '../../study/catalog.js';
import { type Command, MACHINE_FLAGS, machineOptions } from '../options/flags.js';

export const listCommand: Command = {
  usage: 'list',
  description: 'List the predictors, machines, programs, suites and papers',
  flags: { json: { type: 'boolean', describe: "Print JSON, with each parameter's range and meaning" } },
  examples: [
    ['specula list', 'Names and descriptions'],
    ['specula list --json', 'The same for a script'],
  ],
  run(flags, { terminal }) {
    terminal.print(
      flags.json ? `${JSON.stringify(list(), undefined, 2)}\n` : catalogText(list(), terminal.width),
    );
    return 0;
  },
};

export const configCommand: Command = {
  usage: 'config',
  description: 'Print the resolved configuration as TOML',
  flags: MACHINE_FLAGS,
  examples: [
    ['specula config --machine small --value stride > mine.toml', 'Start a machine file'],
    ['specula config --value eves', "See a predictor's parameters"],
  ],
  run(flags, channels) {
    channels.terminal.print(configToml(resolveConfig(machineOptions(flags, channels))));
    return 0;
  },
};
