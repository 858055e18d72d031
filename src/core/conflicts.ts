import type { MachineConfig } from './settings.js';

/** Why settings that are each in range make no machine together, and what to change, if that is so. */
export function coreConflict({ window, lsq, lsu, recovery, speculation }: MachineConfig): string | undefined {
  if (speculation.wrongStoreAddress === 'squash-all' && recovery === 'reissue') {
    return 'speculation.wrongStoreAddress = squash-all is a kind of squash. Use recovery = squash, or wrongStoreAddress = conflict';
  }
  if (speculation.verify === 'speculative' && speculation.chooser !== 'check-load') {
    return `speculation.verify = speculative needs a load to have both a value and an address, and the ${speculation.chooser} chooser gives it one. Use speculation.chooser = check-load`;
  }
  if (!lsu.splitStores && lsu.schedulerLatency > 0) {
    return 'lsu.schedulerLatency needs an address scheduler, and with lsu.splitStores off there is none. Turn it on, or set the latency to 0';
  }
  if ((lsq.name === 'store-queue' || lsq.name === 'dependence-matrix') && window.name !== 'continuous') {
    return `lsq = ${lsq.name} must see every store enter one window in program order, and a ${window.name} window has no such place. Use lsq = queues or arb, or window = continuous`;
  }
  if (lsq.name !== 'arb') return undefined;
  if (lsq.levels === 2 && speculation.verify === 'commit') {
    return 'speculation.verify = commit checks one instruction at a time, and with lsq.levels = 2 a group commits only when all of it is done. Use lsq.levels = 1, or another speculation.verify';
  }
  if (lsq.levels === 2 && speculation.branchResolve === 'commit') {
    return 'speculation.branchResolve = commit waits for a branch to be the oldest, and with lsq.levels = 2 a group commits only when all of it is done. Use lsq.levels = 1, or another speculation.branchResolve';
  }
  if (lsq.preEnter && !lsu.splitStores) {
    return "lsq.preEnter needs a store's address ahead of its data. Turn lsu.splitStores on";
  }
  if (lsu.violationCheck === 'value') {
    return 'lsu.violationCheck = value needs what each load has read, and an ARB keeps only a mark. Set it to address';
  }
  if (lsu.partialOverlap === 'wait') {
    return "lsu.partialOverlap = wait is a limit of a store queue's search, and an ARB merges the stores to a word. Set it to merge";
  }
  if (lsq.subWord === 'words' && recovery === 'reissue') {
    return 'lsq.subWord = words lets a store violate another store, which only a squash repairs. Use recovery = squash, or lsq.subWord = bytes';
  }
  return undefined;
}

/** The settings that others leave without effect on this machine, each with the one that does so. */
export function unusedCoreSettings({ units, targets, lsu, lsq }: MachineConfig): Map<string, string> {
  const unused = new Map<string, string>();
  for (const unit of ['divide', 'floatDivide'] as const)
    if (units[unit].usesMultipliers)
      unused.set(`units.${unit}.count`, `units.${unit}.usesMultipliers = true`);
  if (targets.indirectScheme === 'target-cache')
    unused.set('targets.indirectPathLength', 'targets.indirectScheme = target-cache');
  if (lsq.name === 'arb' && lsu.violationCheck === 'overlap') unused.set('lsu.violationCheck', 'lsq = arb');
  return unused;
}
