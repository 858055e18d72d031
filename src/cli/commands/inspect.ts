import { catalogText } from '../../report/catalog.js';
import { configToml } from '../../report/config.js';
import { list } from '../../study/catalog.js';
import { resolveConfig } from '../../study/options.js';
import { type Command, MACHINE_FLAGS, machineOptions } from '../options.js';

export const listCommand: Command = {
  usage: 'list',
  description: 'List the predictors, machines, programs, suites and papers',
  flags: { json: { type: 'boolean', describe: "Print JSON, with each parameter's range and meaning" } },
  example: 'specula list --json',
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
  example: 'specula config --machine small --value stride > mine.toml',
  run(flags, channels) {
    channels.terminal.print(configToml(resolveConfig(machineOptions(flags, channels))));
    return 0;
  },
};
