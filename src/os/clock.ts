export interface Time {
  readonly seconds: number;
  readonly nanoseconds: number;
}

export const NANOSECONDS_PER_SECOND = 1e9;
/** Every guest starts at midnight UTC on 1 January 2025. */
export const EPOCH: Time = { seconds: 1_735_689_600, nanoseconds: 0 };

export const timeOf = (nanoseconds: number, from = 0): Time => ({
  seconds: from + Math.floor(nanoseconds / NANOSECONDS_PER_SECOND),
  nanoseconds: nanoseconds % NANOSECONDS_PER_SECOND,
});

/** Guest time, in nanoseconds: one for each instruction, and whatever the guest has slept. */
export class Clock {
  slept = 0;

  constructor(private readonly instructions: () => number) {}

  get busy(): number {
    return this.instructions();
  }

  get elapsed(): number {
    return this.instructions() + this.slept;
  }

  get now(): Time {
    return timeOf(this.elapsed, EPOCH.seconds);
  }

  sleepUntil(elapsed: number): void {
    this.slept += Math.max(0, elapsed - this.elapsed);
  }
}
