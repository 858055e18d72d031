import { type Process, startProcess } from '../../os/process.js';
import { restoreProcess } from '../../os/snapshot.js';
import type { Job } from '../../workload/job.js';
import type { ProgressHandler } from './fast-forward.js';
import type { HostConsole } from './host-console.js';

export function startGuest({ program, args, files, snapshot }: Job, console: HostConsole): Process {
  const argv = [program.argv0, ...args];
  return snapshot
    ? restoreProcess(program.executable, argv, console, files, snapshot)
    : startProcess(program.executable, argv, console, files);
}

/** Starts the guest, and sees that its output comes out as `body` goes and however it ends. */
export function withGuest<T>(
  job: Job,
  console: HostConsole,
  onProgress: ProgressHandler,
  body: (emulator: Process, report: ProgressHandler) => T,
): [Process, T] {
  const emulator = startGuest(job, console);
  const report: ProgressHandler = (instructions) => {
    console.flush();
    onProgress(instructions);
  };
  try {
    return [emulator, body(emulator, report)];
  } finally {
    emulator.close();
    console.flush();
  }
}
