import { setUp } from '../setup/folders.js';

await setUp('debian');
