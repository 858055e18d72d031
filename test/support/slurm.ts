/** A real Slurm of one node, on the loopback address, in a folder of its own. */
import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname, userInfo } from 'node:os';
import { join } from 'node:path';
import { until } from './study.js';
import { newFolder, ROOT } from './tools.js';

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

export class LoopbackSlurm {
  folder = newFolder();
  env = { SLURM_CONF: join(this.folder, 'slurm.conf'), PATH: `${process.env.PATH}:/usr/sbin` };
  daemons = [];

  /** `lines` are added to its configuration. */
  async start(lines) {
    const { folder } = this;
    const { username } = userInfo();
    const [controllerPort, nodePort] = await freePorts(2);
    const base = readFileSync(join(ROOT, 'test/fixtures/slurm-loopback.conf'), 'utf8')
      .replaceAll('@DIR@', folder)
      .replaceAll('@HOST@', hostname().split('.')[0])
      .replaceAll('@USER@', username);
    const own = [`SlurmctldPort=${controllerPort}`, `SlurmdPort=${nodePort}`, `SlurmdUser=${username}`];
    writeFileSync(this.env.SLURM_CONF, [...own, base, ...lines, ''].join('\n'));
    for (const name of ['state', 'spool']) mkdirSync(join(folder, name));
    writeFileSync(join(folder, 'key'), randomBytes(1024), { mode: 0o600 });

    const files = { 'key-file': 'key', socket: 'munge.sock', 'pid-file': 'munge.pid', 'seed-file': 'seed' };
    this.daemon('munged', [
      '--foreground',
      '--force',
      ...Object.entries(files).map(([flag, name]) => `--${flag}=${join(folder, name)}`),
    ]);
    await this.once(() => existsSync(join(folder, 'munge.sock')));
    this.daemon('slurmctld', ['-D']);
    this.daemon('slurmd', ['-D', '-N', 'n1']);
    await this.once(() => this.run('sinfo', '--noheader', '--format=%T').trim() === 'idle');
  }

  daemon(name, args) {
    const child = spawn(name, args, {
      env: { ...process.env, ...this.env },
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    const daemon = {
      name,
      child,
      log: '',
      closed: new Promise((resolve) => child.on('exit', resolve).on('error', resolve)),
    };
    child.stderr.on('data', (data) => (daemon.log += data));
    this.daemons.push(daemon);
  }

  /** It fails as soon as a daemon has. */
  once(condition) {
    return until(() => {
      const dead = this.daemons.find(({ child }) => child.exitCode !== null || child.pid === undefined);
      if (dead) throw new Error(`${dead.name} is not running. "make tools" installs it.\n${dead.log}`);
      return condition();
    });
  }

  run(command, ...args) {
    return execFileSync(command, args, {
      env: { ...process.env, ...this.env },
      encoding: 'utf8',
      stdio: 'pipe',
    });
  }

  /** Every task that a partition has had. */
  tasks(partition) {
    const lines = this.run(
      'squeue',
      '-h',
      '--array',
      '--states=all',
      `--partition=${partition}`,
      '--format=%i|%F|%T|%l|%m|%k',
    ).split('\n');
    return lines.filter(Boolean).map((line) => {
      const [id, array, state, time, memory, comment] = line.split('|');
      return { id, array, state, time, memory, comment };
    });
  }

  async stop() {
    try {
      this.run('scancel', '--nodelist=n1');
      await this.once(() => this.run('squeue', '-h', '--states=RUNNING,COMPLETING') === '');
    } finally {
      for (const { child, closed } of this.daemons.reverse()) {
        child.kill();
        await closed;
      }
    }
  }
}
