/** Plain data as compressed bytes, for files that the same build of Specula reads back. */
import { deserialize, serialize } from 'node:v8';
import { gunzipSync, gzipSync } from 'node:zlib';

export const pack = (value: unknown): Buffer => gzipSync(serialize(value), { level: 1 });
export const unpack = <T>(bytes: Uint8Array): T => deserialize(gunzipSync(bytes));
