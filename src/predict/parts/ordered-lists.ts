import { isBefore } from '../../base/position.js';

export const enum Member {
  None = -1,
}

/** Doubly linked lists of small numbers, such as slots or entries. A member is in at most one. */
export class OrderedLists {
  private readonly firsts: Int32Array;
  private readonly lasts: Int32Array;
  private readonly nexts: Int32Array;
  private readonly previouses: Int32Array;
  private readonly lists: Int32Array;
  private readonly positions: Int32Array;

  constructor(lists: number, members: number) {
    this.firsts = new Int32Array(lists).fill(Member.None);
    this.lasts = new Int32Array(lists).fill(Member.None);
    this.nexts = new Int32Array(members);
    this.previouses = new Int32Array(members);
    this.lists = new Int32Array(members).fill(Member.None);
    this.positions = new Int32Array(members);
  }

  first(list: number): number {
    return this.firsts[list];
  }

  last(list: number): number {
    return this.lasts[list];
  }

  next(member: number): number {
    return this.nexts[member];
  }

  previous(member: number): number {
    return this.previouses[member];
  }

  positionOf(member: number): number {
    return this.positions[member];
  }

  /** Moves a member to a list, which is kept in order of wrapping position, and of arrival among equals. */
  put(list: number, member: number, position = 0): void {
    this.remove(member);
    let next: number = Member.None;
    let previous = this.lasts[list];
    while (previous !== Member.None && isBefore(position, this.positions[previous])) {
      next = previous;
      previous = this.previouses[previous];
    }
    this.lists[member] = list;
    this.positions[member] = position;
    this.join(list, previous, member);
    this.join(list, member, next);
  }

  /** Does nothing if it is in no list. */
  remove(member: number): void {
    const list = this.lists[member];
    if (list === Member.None) return;
    this.lists[member] = Member.None;
    this.join(list, this.previouses[member], this.nexts[member]);
  }

  private join(list: number, previous: number, next: number): void {
    if (previous === Member.None) this.firsts[list] = next;
    else this.nexts[previous] = next;
    if (next === Member.None) this.lasts[list] = previous;
    else this.previouses[next] = previous;
  }
}
