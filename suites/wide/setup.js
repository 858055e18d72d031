import { setUp } from '../setup/folders.js';

await setUp('wide');
