/** The outside of a checkpoint file: a header, and compressed frames. docs/checkpoints.md defines it. */
import { SpeculaError } from '../../base/errors.js';
import { limitOf, MOST_BYTES } from '../../base/limits.js';
import { sha256OfStream } from '../../base/sha256.js';
import { requireLate } from '../../host/package-files.js';

const { brotliCompressSync, brotliDecompressSync, constants } = requireLate(
  'node:zlib',
) as typeof import('node:zlib');

const CHECKPOINT_FORMAT = 1;

const MAGIC = Buffer.from('specula checkpoint\r\n');
const enum Header {
  Format = 20,
  Checksum = 24,
  /** The checksum covers the file from here on. */
  FileBytes = 56,
  ManifestBytes = 64,
  DataBytes = 72,
  Bytes = 80,
}

const FRAME_BYTES = 4 << 20;
const LENGTH_BYTES = 4;
/** The next quality takes twice the time, for a few percent. */
const COMPRESSION = { params: { [constants.BROTLI_PARAM_QUALITY]: 3 }, chunkSize: 1 << 18 };

export interface Contents {
  readonly manifest: string;
  readonly data: SharedArrayBuffer;
}

/** Its message follows the file's name, and has the remedy. */
export class Unreadable extends Error {}

export const damaged = (why: string): Unreadable =>
  new Unreadable(`is damaged: ${why}. Copy it again, or make it again with "specula checkpoint".`);

function checksumOf(file: Buffer): string {
  const covered = file.subarray(Header.FileBytes);
  return sha256OfStream(covered.length, (into, at) => covered.copy(into, 0, at));
}

function framesOf(pieces: readonly Uint8Array[]): Buffer[] {
  const frames: Buffer[] = [];
  const plain = Buffer.allocUnsafe(FRAME_BYTES);
  let filled = 0;
  const flush = (): void => {
    const frame = brotliCompressSync(plain.subarray(0, filled), COMPRESSION);
    const length = Buffer.alloc(LENGTH_BYTES);
    length.writeUInt32LE(frame.length);
    frames.push(length, frame);
    filled = 0;
  };
  for (const piece of pieces) {
    for (let at = 0; at < piece.length; ) {
      const part = piece.subarray(at, at + FRAME_BYTES - filled);
      plain.set(part, filled);
      filled += part.length;
      at += part.length;
      if (filled === FRAME_BYTES) flush();
    }
  }
  if (filled > 0) flush();
  return frames;
}

const lengthOf = (pieces: readonly Uint8Array[]): number =>
  pieces.reduce((total, { length }) => total + length, 0);

function checkFits(part: string, bytes: number, most: number): void {
  if (bytes > most)
    throw new SpeculaError(`the checkpoint's ${part} would be larger than ${limitOf(most)}. Lower --skip.`);
}

export function pack(manifest: string, data: readonly Uint8Array[]): Buffer {
  const text = Buffer.from(manifest);
  const pieces = [Buffer.alloc(Header.Bytes), ...framesOf([text]), ...framesOf(data)];
  checkFits('file', lengthOf(pieces), MOST_BYTES.checkpoint);
  checkFits('manifest', text.length, MOST_BYTES.checkpointManifest);
  const file = Buffer.concat(pieces);
  MAGIC.copy(file);
  file.writeUInt32LE(CHECKPOINT_FORMAT, Header.Format);
  file.writeBigUInt64LE(BigInt(file.length), Header.FileBytes);
  file.writeBigUInt64LE(BigInt(text.length), Header.ManifestBytes);
  file.writeBigUInt64LE(BigInt(lengthOf(data)), Header.DataBytes);
  file.write(checksumOf(file), Header.Checksum, 'hex');
  return file;
}

function checkHeader(file: Buffer): void {
  if (file.length === 0 || !MAGIC.subarray(0, file.length).equals(file.subarray(0, MAGIC.length)))
    throw new Unreadable(
      'is not a checkpoint, or its start is damaged. Give a file that "specula checkpoint" wrote.',
    );
  if (file.length < Header.Bytes) throw damaged('it is cut short, within its header');
  const format = file.readUInt32LE(Header.Format);
  if (format > CHECKPOINT_FORMAT) {
    throw new Unreadable(
      `has format ${format}, and this Specula reads up to format ${CHECKPOINT_FORMAT}. Upgrade Specula, or make the checkpoint again with this one.`,
    );
  }
  if (format === 0) throw damaged('it has no format');
  const expected = file.readBigUInt64LE(Header.FileBytes);
  if (file.length < expected) throw damaged(`it is cut short, at ${file.length} of ${expected} bytes`);
  if (checksumOf(file) !== file.toString('hex', Header.Checksum, Header.FileBytes))
    throw damaged('its checksum does not match');
}

/** Nothing is allocated on the header's word alone. */
function checkLengths(file: Buffer): void {
  const [manifest, data] = [Header.ManifestBytes, Header.DataBytes].map((at) =>
    Number(file.readBigUInt64LE(at)),
  );
  let frames = 0;
  for (
    let at: number = Header.Bytes;
    at + LENGTH_BYTES <= file.length;
    at += LENGTH_BYTES + file.readUInt32LE(at)
  )
    frames++;
  if (
    manifest > MOST_BYTES.checkpointManifest ||
    data > MOST_BYTES.checkpointData ||
    manifest + data > frames * FRAME_BYTES
  )
    throw damaged('its header gives lengths that it cannot hold');
}

export function unpack(bytes: Uint8Array): Contents {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  checkHeader(file);
  checkLengths(file);
  let at: number = Header.Bytes;
  const readSection = (field: Header): SharedArrayBuffer => {
    const section = new SharedArrayBuffer(Number(file.readBigUInt64LE(field)));
    for (let filled = 0; filled < section.byteLength; ) {
      const start = at + LENGTH_BYTES;
      at = start + file.readUInt32LE(at);
      const plain = brotliDecompressSync(file.subarray(start, at), {
        maxOutputLength: FRAME_BYTES,
        chunkSize: COMPRESSION.chunkSize,
      });
      new Uint8Array(section, filled, plain.length).set(plain);
      filled += plain.length;
    }
    return section;
  };
  try {
    const manifest = Buffer.from(readSection(Header.ManifestBytes)).toString();
    return { manifest, data: readSection(Header.DataBytes) };
  } catch (error) {
    throw damaged(`it does not unpack (${(error as Error).message})`);
  }
}
