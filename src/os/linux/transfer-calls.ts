/** The calls that move bytes to and from open files. */
import { Errno, fail } from '../errno.js';
import { type OpenFile, OpenRegularFile } from '../files/open-file.js';
import type { Guest } from '../guest.js';
import type { Arguments, Handlers } from './call.js';

const MOST_VECTORS = 1024;
/** As in Linux. Vectors may overlap, so their sum is not bounded by the guest's memory. */
const MOST_VECTORED_BYTES = 0x7fff_f000;
const MOST_COPIED_BYTES = 1 << 16;

const positionIn = (args: Arguments): number => (args.long(3) < 0 ? fail(Errno.EINVAL) : args.long(3));

export function transferCalls({ files: { descriptors }, bytes }: Guest): Handlers {
  const vectorsOf = (args: Arguments): [address: number, length: number][] => {
    const count = args.int(2);
    if (count < 0 || count > MOST_VECTORS) fail(Errno.EINVAL);
    const words = bytes.readWords(args.unsigned(1), 2 * count);
    if (words.some((word) => word < 0)) fail(Errno.EINVAL);
    let room = MOST_VECTORED_BYTES;
    return Array.from({ length: count }, (_, index) => {
      const length = Math.min(words[2 * index + 1], room);
      room -= length;
      return [words[2 * index], length];
    });
  };

  // Each is one transfer, so that a pipe or a short file behaves as it does for a single buffer.
  const scatter = (args: Arguments, position?: number): number => {
    const file = descriptors.readable(args.int(0));
    const pieces = vectorsOf(args).map(([address, length]) => bytes.output(address, length));
    const whole = Buffer.allocUnsafe(pieces.reduce((total, { length }) => total + length, 0));
    const count = file.read(whole, position);
    pieces.reduce((at, piece) => at + whole.copy(piece, 0, at, count), 0);
    return count;
  };
  const gather = (args: Arguments, position?: number): number => {
    const file = descriptors.writable(args.int(0));
    return file.write(
      Buffer.concat(vectorsOf(args).map(([address, length]) => bytes.input(address, length))),
      position,
    );
  };

  /** A pointer that is not null holds the position to use, and is advanced. */
  const copy = (from: OpenFile, fromAt: number, to: OpenFile, toAt: number, length: number): number => {
    if (!(from instanceof OpenRegularFile)) fail(Errno.EINVAL);
    const [source, target] = [fromAt, toAt].map((at) => (at === 0 ? undefined : bytes.readWords(at, 1)[0]));
    if ((source ?? 0) < 0 || (target ?? 0) < 0) fail(Errno.EINVAL);
    const buffer = Buffer.allocUnsafe(Math.min(length, MOST_COPIED_BYTES));
    const count = to.write(buffer.subarray(0, from.read(buffer, source ?? from.position)), target);
    if (source === undefined) from.position += count;
    else bytes.writeWords(fromAt, [source + count]);
    if (target !== undefined) bytes.writeWords(toAt, [target + count]);
    return count;
  };

  const output = (args: Arguments): Buffer => bytes.output(args.unsigned(1), args.unsigned(2));
  const input = (args: Arguments): Buffer => bytes.input(args.unsigned(1), args.unsigned(2));
  return {
    read: (args) => descriptors.readable(args.int(0)).read(output(args)),
    write: (args) => descriptors.writable(args.int(0)).write(input(args)),
    pread64: (args) => descriptors.readable(args.int(0)).read(output(args), positionIn(args)),
    pwrite64: (args) => descriptors.writable(args.int(0)).write(input(args), positionIn(args)),
    readv: (args) => scatter(args),
    writev: (args) => gather(args),
    preadv: (args) => scatter(args, positionIn(args)),
    pwritev: (args) => gather(args, positionIn(args)),
    lseek: (args) => descriptors.get(args.int(0)).seek(args.long(1), args.int(2)),
    sendfile: (args) =>
      copy(
        descriptors.readable(args.int(1)),
        args.unsigned(2),
        descriptors.writable(args.int(0)),
        0,
        args.unsigned(3),
      ),
    copy_file_range(args) {
      const [from, to] = [descriptors.readable(args.int(0)), descriptors.writable(args.int(2))];
      return copy(from, args.unsigned(1), to, args.unsigned(3), args.unsigned(4));
    },
  };
}
