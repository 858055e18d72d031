import { BRANCH_PREDICTORS } from '../../src/predict/branch/registry.js';
import { FIXED_SETTINGS } from '../../src/study/config/schema.js';

/** Values for each setting, by the end of its key. The first is the least that is allowed. */
const CHOICES = [
  [/squashWidth|redirectLatency|writebackToCommit|compareLatency|returnStackEntries/, [0, 1, 2, 5]],
  [/intRegisters/, [32, 33, 40, 64, 256]],
  [/floatRegisters/, [33, 34, 40, 256]],
  [/deadlockCycles/, [100_000]],
  [/fetchBytes/, [4, 16, 64]],
  [/l1[id]\.lineBytes/, [8, 16, 64]],
  [/l2\.lineBytes/, [64, 128]],
  [/l3\.lineBytes/, [128]],
  [/l3\.size/, [0, 4096]],
  [/l1[id]\.size/, [256, 1024, 32768]],
  [/size/, [512, 65536]],
  [/tlb\.entries|indirectEntries/, [0, 1, 4, 64]],
  [/[wW]ays|btbEntries/, [1, 2, 4]],
  [/memory\.latency/, [1, 20, 100, 1100]],
  [/bytesPerCycle/, [1, 16, 64]],
  [/Entries/, [1, 2, 3, 8, 32, 64, 200, 200]],
  [/[lL]atency|To[A-Z]/, [1, 1, 2, 3, 9]],
  [/./, [1, 2, 3, 4, 8, 8]],
];

const numbersFor = (key) => CHOICES.find(([pattern]) => pattern.test(key))[1];

/** Every setting at random, or with `least`, every number as small as it can be. */
export function randomMachine({ pick, chance }, least = false) {
  const set = { branch: pick(BRANCH_PREDICTORS).name, prefetch: pick(['none', 'stride']) };
  // A machine with one tiny queue hardly speculates, so half of them keep the default sizes.
  const isRoomy = !least && chance(0.5);
  for (const [key, setting] of FIXED_SETTINGS) {
    if (setting.choices) set[key] = pick(setting.choices);
    else if (typeof setting.default === 'boolean') set[key] = chance(key.endsWith('wrongPath') ? 0.8 : 0.5);
    else if (!(isRoomy && /^core\..*(Entries|Registers|Width)$/.test(key)))
      set[key] = least ? numbersFor(key)[0] : pick(numbersFor(key));
  }
  // Small tables and low thresholds make guesses frequent, and often wrong.
  for (const kind of ['address', 'value']) {
    set[`${kind}.entries`] = pick([1, 16, 1024]);
    set[`${kind}.patternEntries`] = pick([2, 1024]);
    set[`${kind}.confidenceThreshold`] = pick([0, 0, 1, 2]);
  }
  set['dependence.entries'] = pick([1, 16, 1024]);
  set['dependence.sets'] = pick([1, 64]);
  set['dependence.clearInterval'] = pick([0, 50, 2000]);
  return set;
}
