/**
 * A machine's module has the same bytes for every program, and V8 keeps the code that it has optimised for as long
 * as the module lives.
 */
const modules = new Map<string, WebAssembly.Module>();
const MOST_KEPT = 32;
/** A smaller one, such as each replay of branches has, is soon compiled, and would only crowd the cores out. */
const FEWEST_BYTES_KEPT = 32 << 10;
let latest = '';

export function moduleOf(bytes: Uint8Array): WebAssembly.Module {
  if (bytes.length < FEWEST_BYTES_KEPT) return new WebAssembly.Module(bytes);
  const key = Buffer.from(bytes).toString('latin1');
  const kept = modules.get(key);
  if (kept) return kept;
  // A study goes round its machines, so dropping the oldest would drop each just before its turn.
  if (modules.size >= MOST_KEPT) modules.delete(latest);
  const module = new WebAssembly.Module(bytes);
  modules.set(key, module);
  latest = key;
  return module;
}
