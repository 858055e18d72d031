import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';

/** Where Specula keeps what it can make again. */
export function cacheFolder(): string {
  const { SPECULA_CACHE, XDG_CACHE_HOME = '' } = process.env;
  if (SPECULA_CACHE) return resolve(SPECULA_CACHE);
  return join(isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), '.cache'), 'specula');
}
