/** Bundling deletes this file's output. So while it is there, tsc has run since, and any bundle is stale. */
export { main } from './main.js';
