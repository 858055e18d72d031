import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: (() => void) | undefined;

/** Only a collection gives a guest's memory back to the host, and V8 does not know how much of it is in use. */
export function collectGarbage(): void {
  if (collect === undefined) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  // The second waits until the buffers that the first found dead have been freed.
  collect();
  collect();
}
