import type { DataEvents } from '../../predict/data-contract.js';
import { forwardEvents } from '../../predict/parts/forward-events.js';
import type { DataPredictors } from '../speculation/data-predictors.js';
import type { EarlyPort } from '../speculation/early-cache.js';

/** Gives predictors the L1D's ports that loads and stores have left idle. */
export class EarlyAccess {
  private readonly active: DataEvents;
  private readonly observers: DataEvents;

  constructor(
    dataPredictors: DataPredictors,
    private readonly earlyPort: EarlyPort,
    private readonly observerPorts: readonly EarlyPort[],
  ) {
    const { active, observers } = dataPredictors;
    this.active = forwardEvents(active.map(({ predictor }) => predictor));
    this.observers = forwardEvents(observers.map(({ predictor }) => predictor));
  }

  readonly tick = (idlePorts: number, now: number): boolean => {
    const { earlyPort, observerPorts } = this;
    let isBusy = earlyPort.serve(idlePorts, now);
    if (this.active.tick?.()) isBusy = true;
    // Each observer has the ports that it would have had as the only predictor.
    for (const port of observerPorts) if (port.serve(idlePorts, now)) isBusy = true;
    if (this.observers.tick?.()) isBusy = true;
    for (const port of observerPorts) port.idlePorts = 0;
    earlyPort.idlePorts = 0;
    return isBusy;
  };

  /** The next cycle in which a request arrives, or a past one. */
  nextCycle(now: number): number {
    let next = this.earlyPort.nextArrival;
    for (const { nextArrival } of this.observerPorts)
      if (nextArrival > now && (next <= now || nextArrival < next)) next = nextArrival;
    return next;
  }
}
