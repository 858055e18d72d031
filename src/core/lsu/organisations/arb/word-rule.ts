import type { Counts } from '../../../stats/counts.js';
import type { Store } from '../../entries.js';
import type { StoreQueue } from '../../store-queue.js';
import type { Squasher } from '../contract.js';
import { type Mark, markBefore, type Reference, type Rows, restartOf } from './rows.js';

/** The paper's rule, section 4.1: a row knows only whole words, so a partial store loads its word and stores it again. */
export class WordRule {
  private readonly wholeWord: number;

  constructor(
    private readonly stores: StoreQueue,
    private readonly counts: Counts,
    private readonly rows: Rows,
  ) {
    this.wholeWord = (1 << rows.wordBytes) - 1;
  }

  /** The load, if it is one, that is next to touch a store's word. */
  readerAfter(storeMark: Mark): Reference | undefined {
    const reader = this.nextAccess(storeMark)?.reference;
    return reader?.isStore ? undefined : reader;
  }

  /** A partial store that is next to touch the word has loaded it too early. */
  squashPartialStores(reference: Reference, store: Store, squasher: Squasher): void {
    for (let index = 0; index < reference.markCount; index++) {
      const mark = this.nextAccess(reference.marks[index]);
      if (!mark?.reference.isStore || mark.bytes === this.wholeWord) continue;
      this.counts.arb.subWordSquashes++;
      squasher.squashFrom(restartOf(mark.reference, reference), store.uop);
    }
  }

  /** A pre-entered store whose data a partial store needs, to load the rest of a word. */
  pendingUnder(reference: Reference, store: Store): Store | undefined {
    const { rows } = this;
    for (let word = rows.firstWord(store); word <= rows.lastWord(store); word++) {
      if (rows.bytesOf(word, store) === this.wholeWord) continue;
      let mark = markBefore(rows.find(word), reference);
      while (mark !== undefined && !mark.reference.isStore) mark = mark.older;
      if (mark !== undefined && !this.storeOf(mark).hasIssued) return this.storeOf(mark);
    }
    return undefined;
  }

  /** A partial store that is only pre-entered has not touched its word yet. */
  private nextAccess({ younger }: Mark): Mark | undefined {
    let mark = younger;
    while (mark?.reference.isStore && mark.bytes !== this.wholeWord && !this.storeOf(mark).hasIssued)
      mark = mark.younger;
    return mark;
  }

  private storeOf({ reference }: Mark): Store {
    return this.stores.at(reference.storeNumber);
  }
}
