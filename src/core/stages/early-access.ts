import type { DataEvents } from '../../predict/data-contract.js';
import { relay } from '../../predict/parts/relay.js';
import type { Pipeline } from '../pipeline.js';

/** Gives predictors the L1D's ports that loads and stores have left idle. */
export class EarlyAccess {
  private readonly active: DataEvents;
  private readonly observers: DataEvents;

  constructor(private readonly pipeline: Pipeline) {
    const { active, observers } = pipeline.dataPredictors;
    this.active = relay(active.map(({ predictor }) => predictor));
    this.observers = relay(observers.map(({ predictor }) => predictor));
  }

  readonly tick = (idlePorts: number, now: number): boolean => {
    const { earlyPort, phantomPorts } = this.pipeline;
    let isBusy = earlyPort.serve(idlePorts, now);
    if (this.active.tick?.()) isBusy = true;
    // Each observer has the ports that it would have had as the only predictor.
    for (const phantom of phantomPorts) if (phantom.serve(idlePorts, now)) isBusy = true;
    if (this.observers.tick?.()) isBusy = true;
    for (const phantom of phantomPorts) phantom.idlePorts = 0;
    earlyPort.idlePorts = 0;
    return isBusy;
  };

  /** The next cycle in which a request arrives, or a past one. */
  nextCycle(now: number): number {
    let next = this.pipeline.earlyPort.nextArrival;
    for (const { nextArrival } of this.pipeline.phantomPorts)
      if (nextArrival > now && (next <= now || nextArrival < next)) next = nextArrival;
    return next;
  }
}
