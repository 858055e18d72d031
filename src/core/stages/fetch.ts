import { log2 } from '../../base/word.js';
import type { Instruction } from '../../isa/decoder.js';
import { Kind } from '../../isa/definition.js';
import { Access } from '../../mem/guest-memory.js';
import type { Shared } from '../pipeline.js';
import { frontEndOf } from '../state/front-end.js';
import type { Uop } from '../state/window.js';

type Uses = Shared<
  'counts' | 'window' | 'hierarchy' | 'trace' | 'branches' | 'backPressure' | 'config' | 'emulator'
>;

const NO_BLOCK = -1;

/** Follows the branch predictor through guest memory, on the correct path or off it. */
export class Fetch {
  private pc: number;
  private previous: Instruction;
  private isOnPath = true;
  /** It waits to be redirected or resumed. */
  private isStopped = false;
  private resumeAt = 0;
  /** The aligned block that the fetch buffer holds, and when it arrives. */
  private block = NO_BLOCK;
  private blockReadyAt = 0;
  /** 2 while it holds the first half of an instruction that ends in the next block, else 0. */
  private heldBytes = 0;
  private readonly blockBits: number;
  private readonly width: number;
  private readonly depth: number;
  private readonly capacity: number;
  private readonly blocksPerCycle: number;
  private readonly followsWrongPaths: boolean;
  private readonly refillLatency: number;

  constructor(private readonly pipeline: Uses) {
    const { core, l1i, speculation } = pipeline.config;
    this.pc = pipeline.emulator.pc;
    this.previous = pipeline.emulator.code.nowhere;
    this.blockBits = log2(Math.min(core.fetchBytes, l1i.lineBytes));
    this.width = core.fetchWidth;
    const { toDecode, fetchedCapacity } = frontEndOf(pipeline.config);
    this.depth = toDecode;
    this.capacity = fetchedCapacity;
    this.blocksPerCycle = core.fetchBlocks;
    this.followsWrongPaths = speculation.wrongPath;
    this.refillLatency = core.refillLatency;
  }

  readonly tick = (now: number): boolean => {
    if (this.isStopped || now < this.resumeAt) return false;
    const { window, backPressure } = this.pipeline;
    const queued = ((window.fetched - window.decoded) | 0) - backPressure.heldBeforeDecode();
    let room = Math.min(this.width, this.capacity - queued);
    if (room === 0) return false;
    for (let blocks = this.blocksPerCycle; blocks > 0 && room > 0 && !this.isStopped; blocks--) {
      if (!this.fillBuffer(now)) break;
      room -= this.fetchBlock(now, room);
    }
    return true;
  };

  /** The next cycle in which waiting alone lets it go on, or a past one. */
  nextCycle(): number {
    return this.resumeAt;
  }

  redirect(pc: number, isOnPath: boolean, cycle: number): void {
    // The buffer has been given the block that fetch would have taken next.
    const refill = (pc ^ this.pc) >>> this.blockBits === 0 ? 0 : this.refillLatency;
    this.pc = pc;
    this.heldBytes = 0;
    this.previous = this.pipeline.emulator.code.nowhere;
    this.isOnPath = isOnPath;
    this.resume(cycle + refill);
  }

  /** Decode has the target of the jump that fetch stopped at. */
  followJump(cycle: number): void {
    this.resume(this.pc >>> this.blockBits === this.block ? cycle : cycle + this.refillLatency);
  }

  private resume(cycle: number): void {
    this.isStopped = !this.isOnPath && !this.followsWrongPaths;
    this.resumeAt = cycle;
  }

  /** Returns whether the block at the PC is in the buffer; if not, waits for it. */
  private readonly fillBuffer = (now: number): boolean => {
    const pc = (this.pc + this.heldBytes) | 0;
    if (pc >>> this.blockBits !== this.block) {
      const { hierarchy, emulator } = this.pipeline;
      this.block = pc >>> this.blockBits;
      this.blockReadyAt = now;
      if (emulator.memory.allows(pc, 0, 1, Access.Execute)) {
        // A hit's latency is part of the depth to decode.
        this.blockReadyAt = hierarchy.fetch(pc, now) - hierarchy.l1i.latency;
      }
    }
    this.resumeAt = this.blockReadyAt;
    return this.blockReadyAt <= now;
  };

  /** Fetches up to `room` instructions in a row, and returns how many. */
  private readonly fetchBlock = (now: number, room: number): number => {
    const { window, emulator, trace, counts } = this.pipeline;
    const { block, blockBits } = this;
    let { pc, previous: instruction } = this;
    let isOnPath = this.isOnPath === true;
    let position = window.fetched;
    let uop = window.at(position);
    let fetched = 0;
    this.heldBytes = 0;
    do {
      const next = emulator.code.after(instruction, pc);
      if ((next.fallThrough - 1) >>> blockBits !== block) {
        this.heldBytes = 2;
        break;
      }
      instruction = next;

      uop.position = position;
      uop.instruction = instruction;
      uop.isOnPath = isOnPath;
      uop.stageAt = now + this.depth;
      uop.needsDecode = false;

      if (isOnPath) trace.reach(position);
      pc = instruction.kind < Kind.Branch ? instruction.fallThrough : this.steer(uop);
      if (!isOnPath) counts.wrongPathFetched++;
      else if (pc !== uop.effect.nextPc) {
        isOnPath = false;
        if (!this.followsWrongPaths) this.isStopped = true;
      }
      position = (position + 1) | 0;
      uop = uop.next;
      fetched++;
    } while (
      fetched < room &&
      pc === instruction.fallThrough &&
      pc >>> blockBits === block &&
      !this.isStopped
    );

    window.fetched = position;
    this.pc = pc;
    this.previous = instruction;
    this.isOnPath = isOnPath;
    return fetched;
  };

  /** Returns where to go after a branch, a jump, or an instruction that must run alone. */
  private readonly steer = (uop: Uop): number => {
    if (uop.instruction.kind >= Kind.System) {
      this.isStopped = true;
      return uop.instruction.fallThrough;
    }
    this.pipeline.branches.predict(uop);
    if (uop.needsDecode) this.isStopped = true;
    uop.predictedPc = uop.followedPc = uop.nextPc;
    return uop.nextPc;
  };
}
