/** Two releases of an archive. Its files are compressed, so their bytes look random. */
import { below, seeded, shuffled } from '../../debian/generators/random.js';

/** The later release has changed a share of the files, and keeps the rest in another order. */
export function releases(seed, files, changedShare) {
  const random = seeded(seed);
  const anyFile = () => Buffer.alloc(1000 + below(random, 30_000)).map(() => below(random, 256));
  const earlier = Array.from({ length: files }, anyFile);
  const later = earlier.map((file) => (random() < changedShare ? anyFile() : file));
  return [earlier, shuffled(random, later)].map((release) => Buffer.concat(release));
}
