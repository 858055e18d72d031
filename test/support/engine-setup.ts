// As the command does. Without it, V8 spends a third of a short run on optimising the core's compiler.
import { tuneEngine } from '../../src/cli/engine-flags.js';

tuneEngine();
