import { SpeculaError } from '../../src/base/errors.js';
import { resolveConfig } from '../../src/config/options.js';
import { FIXED_SETTINGS, MECHANISM_KINDS } from '../../src/config/schema.js';
import { BRANCH_PREDICTORS } from '../../src/predict/branch/registry.js';

/** Values for each setting, by the end of its key. The first is the least that is allowed. */
const CHOICES = [
  [
    /squashWidth|redirectLatency|writebackToCommit|compareLatency|schedulerLatency|returnStackEntries/,
    [0, 1, 2, 5],
  ],
  [
    /squashDelay|(fill|replay|drain|restOfLine)Latency|headerCycles|mshrTargets|promptReplies/,
    [0, 0, 1, 2, 5],
  ],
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

const QUEUEING_KEYS = [
  'allocateOn',
  'takesDirtyLines',
  'mshrTargets',
  'blocksWhenFull',
  'restOfLineLatency',
  'promptReplies',
];

const numbersFor = (key) => CHOICES.find(([pattern]) => pattern.test(key))[1];

/** Small tables fill and alias, and short intervals end. */
const SMALL_NUMBERS = [0, 1, 2, 3, 4, 8, 16, 50, 64, 2000];

/** Making a schema is slow, so each setting's are kept. */
const ACCEPTED = new Map();

function acceptedBy(setting, values) {
  if (!ACCEPTED.has(setting))
    ACCEPTED.set(
      setting,
      values.filter((value) => setting.schema().safeParse(value).success),
    );
  return ACCEPTED.get(setting);
}

/** A mechanism of a kind, with each of its parameters at random: so every variant is tried. */
function randomMechanism({ pick, chance }, kind, name, usualShare = 0) {
  const { parameters } = MECHANISM_KINDS.get(kind).choices.find((each) => each.name === name);
  const set = { [kind]: name };
  for (const [parameter, setting] of Object.entries(parameters)) {
    const others = setting.choices ?? (typeof setting.default === 'boolean' ? [true, false] : SMALL_NUMBERS);
    const accepted = acceptedBy(setting, others);
    const isUsual = (others === SMALL_NUMBERS && chance(0.5)) || (usualShare > 0 && chance(usualShare));
    set[`${kind}.${parameter}`] = isUsual || accepted.length === 0 ? setting.default : pick(accepted);
  }
  return set;
}

/** Low thresholds make predictions frequent, and often wrong. It is redrawn until its parameters agree. */
function randomDataPredictor(random, kind, name) {
  for (let attempt = 0; ; attempt++) {
    const set = randomMechanism(random, kind, name, Math.min(0.95, 0.6 + attempt / 50));
    const eager = {
      confidenceThreshold: random.pick([0, 0, 1, 2]),
      confidenceOdds: random.pick(['1', '1/2']),
    };
    for (const [parameter, value] of Object.entries(eager))
      if (`${kind}.${parameter}` in set && random.chance(0.8)) set[`${kind}.${parameter}`] = value;
    if (name === 'hybrid' && random.chance(0.7)) {
      const names = MECHANISM_KINDS.get(kind).choices.map((choice) => choice.name);
      set[`${kind}.components`] = [random.pick(names), random.pick(names)].join('+');
    }
    if (isAccepted(set, attempt)) return set;
  }
}

function isAccepted(set, attempt) {
  try {
    resolveConfig({ set, onWarning() {} });
    return true;
  } catch (error) {
    if (!(error instanceof SpeculaError) || attempt === 1000) throw error;
    return false;
  }
}

/**
 * Every setting at random, but for those `chosen`, and drawn again until the machine is one that is
 * not refused. With `least`, the core's numbers are as small as they can be.
 */
export function randomMachine(random, chosen = {}, least = false) {
  const nameOf = (kind) => chosen[kind] ?? random.pick(MECHANISM_KINDS.get(kind).choices).name;
  for (let attempt = 0; ; attempt++) {
    const mechanisms = [
      ...['dependence', 'window', 'lsq'].map((kind) => randomMechanism(random, kind, nameOf(kind))),
      ...['address', 'value', 'renaming'].map((kind) =>
        randomDataPredictor(random, kind, chosen[kind] ?? 'none'),
      ),
    ];
    const set = Object.assign(randomCore(random, least), ...mechanisms, chosen);
    if (isAccepted(set, attempt)) return set;
  }
}

function randomCore({ pick, chance }, least) {
  const set = { branch: pick(BRANCH_PREDICTORS).name, prefetch: pick(['none', 'stride', 'stream', 'ampm']) };
  // A machine with one tiny queue hardly speculates, so half of them keep the default sizes.
  const isRoomy = !least && chance(0.5);
  for (const [key, setting] of FIXED_SETTINGS) {
    if (key === 'observers' || key === 'core.countSystemCalls') continue;
    if (setting.choices) set[key] = pick(setting.choices);
    else if (typeof setting.default === 'boolean') set[key] = chance(key.endsWith('wrongPath') ? 0.8 : 0.5);
    else if (!(isRoomy && /^core\..*(Entries|Registers|Width)$/.test(key)))
      set[key] = least ? numbersFor(key)[0] : pick(numbersFor(key));
  }
  // Any of these makes the L1D a cache of another class.
  if (chance(0.5)) for (const key of QUEUEING_KEYS) delete set[`l1d.${key}`];
  return set;
}
