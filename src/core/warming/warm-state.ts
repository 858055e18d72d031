/** What warming leaves in a machine that has no data predictor. Machines that differ only in their pipelines can share it. */
import { ObjectStates, type States } from '../../base/object-states.js';
import { DATA_KINDS } from '../../predict/data-contract.js';
import type { Shared } from '../pipeline.js';
import type { MachineConfig } from '../settings.js';

type Uses = Shared<'clock' | 'hierarchy' | 'branches' | 'branchSlots'>;

export interface WarmState {
  readonly now: number;
  /** The branch predictor must be built for so many instructions in flight, to take the state. */
  readonly branchSlots: number;
  readonly states: States;
}

/** Warming never comes to these parts. */
const OF_PIPELINE = ['core', 'units', 'lsu', 'speculation', 'window', 'lsq', 'dependence', 'recovery'];

/** Machines with the same key are warmed to the same state. Undefined if the state cannot be shared. */
export function warmingKeyOf(config: MachineConfig): string | undefined {
  if (config.observers.trim() !== '' || DATA_KINDS.some((kind) => config[kind].name !== 'none'))
    return undefined;
  return JSON.stringify(Object.entries(config).filter(([key]) => !OF_PIPELINE.includes(key)));
}

export function saveWarmState(
  { clock, hierarchy, branches, branchSlots }: Uses,
  warm: () => void,
): WarmState {
  const objects = new ObjectStates([hierarchy, branches]);
  warm();
  return { now: clock.now, branchSlots, states: objects.save() };
}

export function restoreWarmState({ clock, hierarchy, branches }: Uses, { now, states }: WarmState): void {
  new ObjectStates([hierarchy, branches]).restore(states);
  clock.now = now;
}
