import { onHost } from '../../../../base/compilable.js';
import { overlap } from '../../../../base/overlap.js';
import { isBefore } from '../../../../base/position.js';
import { log2 } from '../../../../base/word.js';
import type { Load, Store } from '../../entries.js';

/** The most rows that one access can touch: 8 bytes, unaligned. */
export const mostRows = (wordBytes: number): number => 1 + 8 / wordBytes;

/** A load or store from dispatch until it leaves the ARB. */
export class Reference {
  isStore = false;
  position = 0;
  queuePosition = 0;
  storeNumber = 0;
  /** Its stage, the position of that stage's first reference, and how many more may join. */
  group = 0;
  groupStart = 0;
  placesLeft = 0;
  segment = 0;
  hasStalled = false;
  /** One for each row that it has marked. */
  readonly marks: Mark[] = Array.from({ length: mostRows(4) }, () => new Mark(this));
  markCount = 0;

  start(op: Load | Store, isStore: boolean): void {
    this.isStore = isStore;
    this.position = op.instructionNumber;
    this.queuePosition = op.uop.queuePosition;
    this.storeNumber = op.storeNumber;
    this.hasStalled = false;
  }
}

/** A load bit or a store bit of one stage of one row. A row's marks are linked in program order. */
export class Mark {
  row: Row | undefined = undefined;
  /** A bit for each byte of the row's word. */
  bytes = 0;
  older: Mark | undefined = undefined;
  younger: Mark | undefined = undefined;

  constructor(readonly reference: Reference) {}
}

export class Row {
  word = 0;
  oldest: Mark | undefined = undefined;
  youngest: Mark | undefined = undefined;
  /** In its bank. */
  next: Row | undefined = undefined;
}

const newRow = onHost(() => new Row(), { returns: () => [new Row()] });

/** The ARB's banks of fully associative rows, interleaved by word. A row is in use while it has a mark. */
export class Rows {
  /** The first row of each. */
  readonly banks: Row[];
  readonly wordBits: number;

  constructor(
    banks: number,
    private readonly rowsInBank: number,
    readonly wordBytes: number,
  ) {
    this.banks = Array.from({ length: banks }, () => new Row());
    this.wordBits = log2(wordBytes);
  }

  firstWord({ address }: Load | Store): number {
    return address >>> this.wordBits;
  }

  lastWord({ address, size }: Load | Store): number {
    return (address + size - 1) >>> this.wordBits;
  }

  /** A bit for each byte of the word that the access covers. */
  bytesOf(word: number, { address, size }: Load | Store): number {
    return overlap(word << this.wordBits, this.wordBytes, address, size);
  }

  find(word: number): Row | undefined {
    for (let row: Row | undefined = this.bankOf(word); row !== undefined; row = row.next)
      if (row.word === word && row.oldest !== undefined) return row;
    return undefined;
  }

  /** One of the access's words whose bank has too few free rows for it, or -1. */
  wordWithoutRoom(op: Load | Store): number {
    const first = this.firstWord(op);
    const last = this.lastWord(op);
    for (let word = first; word <= last; word++) {
      const bank = this.bankOf(word);
      let needed = 0;
      for (let other = first; other <= last; other++) if (this.bankOf(other) === bank) needed++;
      for (let row: Row | undefined = bank; row !== undefined; row = row.next)
        if (row.oldest !== undefined && (row.word < first || row.word > last)) needed++;
      if (needed > this.rowsInBank) return word;
    }
    return -1;
  }

  /** Of the rows in a word's bank that this access does not use, the one whose first mark is youngest: that mark's reference. */
  youngestHolder(word: number, op: Load | Store): Reference | undefined {
    let youngest: Reference | undefined;
    for (let row: Row | undefined = this.bankOf(word); row !== undefined; row = row.next) {
      const { word: held, oldest } = row;
      if (oldest === undefined || (held >= this.firstWord(op) && held <= this.lastWord(op))) continue;
      if (youngest === undefined || isBefore(youngest.position, oldest.reference.position))
        youngest = oldest.reference;
    }
    return youngest;
  }

  /** There must be room. */
  mark(reference: Reference, op: Load | Store): void {
    for (let word = this.firstWord(op); word <= this.lastWord(op); word++) {
      const mark = reference.marks[reference.markCount++];
      const row = this.find(word) ?? this.claim(word);
      mark.row = row;
      mark.bytes = this.bytesOf(word, op);
      const older = markBefore(row, reference);
      const younger = older === undefined ? row.oldest : older.younger;
      link(row, older, mark);
      link(row, mark, younger);
    }
  }

  unmark(reference: Reference): void {
    while (reference.markCount > 0) {
      const { row, older, younger } = reference.marks[--reference.markCount];
      if (row !== undefined) link(row, older, younger);
    }
  }

  private bankOf(word: number): Row {
    return this.banks[word & (this.banks.length - 1)];
  }

  /** Rows are made as they are first needed, so that large banks cost nothing to search. */
  private claim(word: number): Row {
    let row = this.bankOf(word);
    while (row.oldest !== undefined) {
      row.next ??= newRow();
      row = row.next;
    }
    row.word = word;
    return row;
  }
}

/** The youngest of a row's marks that is older than a reference. */
export function markBefore(row: Row | undefined, { position }: Reference): Mark | undefined {
  let mark = row?.youngest;
  while (mark !== undefined && !isBefore(mark.reference.position, position)) mark = mark.older;
  return mark;
}

function link(row: Row, older: Mark | undefined, younger: Mark | undefined): void {
  if (older === undefined) row.oldest = younger;
  else older.younger = younger;
  if (younger === undefined) row.youngest = older;
  else younger.older = older;
}

/** Where a squash starts. The global ARB knows only the victim's group. */
export function restartOf(victim: Reference, cause: Reference): number {
  return victim.group === cause.group ? victim.position : victim.groupStart;
}
